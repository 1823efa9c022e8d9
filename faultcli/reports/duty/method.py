"""How each method of duty is shown, in one configuration."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from faultcli.render.result import Column, View
from faultcli.studies.duty.study import BusDuties, DutyStudy


class MethodReport(ABC):
    text_columns: Sequence[Column]  # of the bus table

    def __init__(self, study: DutyStudy, found: BusDuties) -> None:
        self.study = study
        self.found = found
        self.case = found.case

    @abstractmethod
    def description(self) -> str:
        """The conditions, in a line."""

    @abstractmethod
    def notes(self) -> Iterator[str]:
        """On what the method had to assume."""

    @abstractmethod
    def explanation(self) -> list[View]:
        """Every factor that is applied. The first view is of the table `factors`."""

    def bus_breakers(self) -> str:
        return f"bus table for {self.found.sites.cycles[0]:g}-cycle breakers"


def method_report(study: DutyStudy, found: BusDuties) -> MethodReport:
    if study.request.method == "iec60909":
        from faultcli.reports.duty.iec import IecReport

        return IecReport(study, found)
    if study.request.method == "ansi":
        from faultcli.reports.duty.ansi import AnsiReport

        return AnsiReport(study, found)
    from faultcli.reports.duty.classical import ClassicalReport

    return ClassicalReport(study, found)
