"""A whole study, as a page with drawings or as its tables alone."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.render.numbers import figure
from faultcli.render.page import Callout, Facts, Page, PagePart, PageSection, Tile, Tiles, html_page
from faultcli.render.result import Heading, Part, Result, Table, View
from faultcli.reports.diagrams.figures import schematic_figure
from faultcli.reports.diagrams.one_line import levels_diagram
from faultcli.reports.diagrams.scope import Scope
from faultcli.reports.duty.result import duty_result
from faultcli.reports.levels import LevelViews
from faultcli.reports.pages.excerpts import excerpts
from faultcli.reports.pages.fault_sections import event_sections
from faultcli.reports.pages.provenance import METHOD_NAMES, assumptions, fingerprints
from faultcli.reports.pages.safety import SafetySections
from faultcli.reports.run.tables import RunTables
from faultcli.reports.show import bases_view, per_unit_view
from faultcli.reports.wording import counted, current_text, kind_text
from faultcli.studies.report import FullStudy
from faultcli.studies.verdicts import Verdict, worst
from faultcli.version import __version__

TABLES = ("levels", "buses", "breakers", "needed", "factors", "pairs", "clearing", "arcflash", "perunit", "bases")
_CURRENTS = {
    "classical": "largest symmetrical phase current",
    "iec60909": "initial symmetrical current Ik''",
    "ansi": "first-cycle symmetrical current",
}
_FINDINGS = {
    Verdict.FAIL: "Over its rating",
    Verdict.MARGINAL: "Within the margin of its rating",
    Verdict.UNSURE: "Unsure, until the case is settled (see the notes)",
}
_WORKBOOK = "-o study.xlsx gives every row."


class StudyReport:
    def __init__(self, study: FullStudy) -> None:
        self.study = study
        self.case = study.case
        self.request = study.request
        self.network = study.solver.network
        self.no_duty = _why_no_duty(study)
        if self.no_duty and study.margin is not None:
            raise FaultcliError(f"--margin is for breakers. {self.no_duty} Leave it out.")
        self.duty = duty_result(study.duty, explain=study.request.method != "classical") if study.duty else None
        self.levels = LevelViews(self.network, study.levels, _CURRENTS[study.request.method])
        if self.case.configurations:
            highest = np.nan_to_num(study.levels.current_pu).argmax(axis=0)
            worst_cases = np.take_along_axis(study.worst_configuration, highest[None], axis=0)[0]
            self.levels.configurations = [study.cases[k].configuration for k in worst_cases.tolist()]
        self.left_out = self.levels.left_out()
        self.verdicts = study.verdicts()
        self.safety = SafetySections(study)
        self.more_notes: list[str] = []

    def _warnings(self) -> Iterator[Callout]:
        for verdict, words in _FINDINGS.items():
            if names := [name for name, each in self.verdicts.items() if each == verdict]:
                yield Callout(f"{words}: breaker {listing(names, 40)}.", verdict)
        yield from self.safety.warnings()
        if self.left_out:
            yield Callout(self.left_out + (" No breaker there passes." if self.verdicts else ""))
        if self.no_duty and self.case.breakers.ids:
            yield Callout(f"The breakers are not judged. {self.no_duty}")
        elif self.request.minimum:
            yield Callout("These are minimum currents, for setting protection. Do not rate equipment from them.")

    def _notes(self) -> list[str]:
        of_solvers = [note for solver in self.study.solvers for note in solver.notes]
        of_duty = self.duty.notes() if self.duty else ()
        return [*self.case.notes, *of_solvers, *of_duty, *self.safety.notes(), *self.more_notes]

    def _tiles(self) -> Iterator[Tile]:
        case = self.case
        levels = self.levels
        kind, k = levels.highest()
        bus = int(levels.buses[k])
        size_pu = levels.current_pu[kind, k]
        yield Tile(
            "Highest fault current",
            current_text(case, bus, size_pu),
            f"{kind_text(levels.kinds[kind])} at bus {case.bus_ids[bus]}",
        )
        kind, k = divmod(int(np.nan_to_num(levels.current_pu, nan=-1).astype(np.float32).argmax()), len(levels.buses))
        place = f"{kind_text(levels.kinds[kind])} at bus {case.bus_ids[levels.buses[k]]}"
        yield Tile("Highest fault level", f"{figure(levels.current_pu[kind, k] * case.base_mva)} MVA", place)
        yield Tile("Buses studied", f"{len(levels.buses):,}", f"of {len(case.bus_ids):,}")
        if judged := [verdict for verdict in self.verdicts.values() if verdict]:
            unrated = len(self.verdicts) - len(judged)
            detail = "pass, for the faults studied" + (f"; {unrated} not judged" if unrated else "")
            yield Tile("Breakers", f"{judged.count(Verdict.PASS)} of {len(judged)}", detail, worst(judged))

    def _table_sections(self, for_page: bool = False) -> Iterator[PageSection]:
        yield PageSection("Fault levels", [self.levels.view()])
        parts = [part for part in self.duty.document() if not isinstance(part, Heading)] if self.duty else []
        factors = [part for part in parts if isinstance(part, View) and part.table.name not in TABLES[1:4]]
        parts = [part for part in parts if not any(part is view for view in factors)]
        yield PageSection(
            "Equipment duty",
            [*parts, *([Callout(self.left_out)] if self.left_out else [])] if parts else [self.no_duty],
        )
        if factors:
            yield PageSection("Factors of the method", factors)
        yield from self.safety.sections(for_page)
        yield PageSection(
            "Input on the common base", [per_unit_view(self.study.as_given.network), bases_view(self.case)]
        )

    def _assumptions(self) -> Facts:
        facts = list(assumptions(self.case, self.network, self.request).rows)
        if len(self.study.cases) > 1:
            names = ", ".join(case.configuration or "the case as written" for case in self.study.cases)
            facts.append(("Worst of", f"Levels and verdicts are each the worst of {names}. The first is drawn."))
        return Facts(facts)

    def result(self, names: Sequence[str]) -> Result:
        """The tables that are named, or all."""
        sections = list(self._table_sections())
        views = [part for section in sections for part in section.parts if isinstance(part, View)]
        present = list(dict.fromkeys(view.table.name for view in views))
        if absent := [name for name in names if name not in present]:
            raise FaultcliError(f"this report has no table {absent[0]}. Its tables are {', '.join(present)}.")

        def whole(name: str) -> Table:
            return Table(name, lambda: (b for view in views if view.table.name == name for b in view.table.blocks()))

        def notes() -> list[str]:
            return [*(warning.text for warning in self._warnings()), *self._notes()]

        def document() -> Iterator[Part]:
            yield Heading(f"Short-circuit study: {self.case.name}")
            yield from (f"{name}: {text}" for name, text in self._assumptions().rows)
            yield from (f"Note: {note}" for note in dict.fromkeys(notes()))
            for title, parts in sections:
                if not names or any(isinstance(part, View) and part.table.name in names for part in parts):
                    yield Heading(title)
                    yield from (
                        part
                        for part in parts
                        if isinstance(part, str) or (isinstance(part, View) and part.table.name in (names or present))
                    )
            yield Heading(f"Made with faultcli {__version__}")
            yield from (f"SHA-256 of {name}: {digest}" for name, digest in fingerprints(self.case))

        return Result(self.case.name, [whole(name) for name in names or present], document, notes)

    def page(self) -> Iterable[str]:
        case = self.case
        levels = self.levels
        scope = levels.scope(self.request.depth)
        diagram = levels_diagram(case, self.network.topology, scope, levels.labels(scope), levels.remark, self.verdicts)
        first, *others = self._table_sections(for_page=True)
        summary: list[PagePart] = [case.description] if case.description else []
        summary += [Tiles(list(self._tiles())), *self._warnings()]
        sections = [
            PageSection("", summary),
            PageSection("Assumptions", [self._assumptions()]),
            PageSection("One-line diagram", [schematic_figure(diagram, "One-line diagram")]),
            PageSection(first.title, [levels.chart(), *first.parts]),
            *self._lone_fault(scope),
            *(PageSection(title, excerpts(parts, case, scope, _WORKBOOK)) for title, parts in others),
        ]
        method = METHOD_NAMES[self.request.method] + (", minimum currents" if self.request.minimum else "")
        kinds = ", ".join(map(kind_text, itertools.compress(levels.kinds, ~np.isnan(levels.current_pu).all(axis=1))))
        lead = f"{method}: {kinds} faults at {counted(len(levels.buses), 'bus', 'buses')}"
        return html_page(Page("Short-circuit study", case.name, lead, sections, self._notes, fingerprints(case), True))

    def _lone_fault(self, scope: Scope) -> list[PageSection]:
        run = self.study.lone_fault()
        if run is None:
            return []
        tables = RunTables(run)
        (solved_event,) = tables.solved_events()
        self.more_notes = tables.notes()
        return event_sections(self.case, solved_event, scope)


def _why_no_duty(study: FullStudy) -> str:
    if study.is_later_period:
        return f"No duty is worked out: it rests on the subtransient currents, and these are {study.request.period}."
    return "No duty is worked out: it is in kA, and not every bus has a kV." if study.lacks_kv else ""
