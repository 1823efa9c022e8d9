"""What `report` says of protection and of arc flash, where a case has them."""

from collections.abc import Iterator

from faultcli.render.page import Callout, PagePart, PageSection
from faultcli.studies.report import FullStudy
from faultcli.studies.verdicts import Verdict


class SafetySections:
    def __init__(self, study: FullStudy) -> None:
        self.arc_flash = study.arc_flash
        self.protection = None
        if study.protection:
            from faultcli.reports.protection.gate import GateReport

            self.protection = GateReport(study.protection)

    def warnings(self) -> Iterator[Callout]:
        if self.protection and self.protection.failed:
            yield Callout(f"The protection does not pass. {self.protection.conclusion()}", Verdict.FAIL)

    def notes(self) -> Iterator[str]:
        if self.protection:
            yield from self.protection.notes()
        if self.arc_flash:
            from faultcli.reports.arc_flash.result import notes

            yield from notes(self.arc_flash)

    def sections(self, for_page: bool) -> Iterator[PageSection]:
        if report := self.protection:
            parts: list[PagePart] = [report.description(), *report.views(every_fault=not for_page)]
            yield PageSection("Protection", [*parts, *report.remedies(), report.conclusion()])
            if for_page:
                from faultcli.reports.protection.page import plot_sections

                yield from plot_sections(report.gate.scheme(0), report)
        if self.arc_flash:
            from faultcli.reports.arc_flash.result import view

            summary = view(self.arc_flash, "summary")
            method = "By IEEE 1584-2018, from a flat 1.0 pu. `faultcli arcflash` gives the working and the labels."
            yield PageSection("Arc flash", [method, summary._replace(table=summary.table._replace(name="arcflash"))])
