"""The tables of the gate: pairs and clearing."""

from collections.abc import Iterator, Sequence

import numpy as np

from faultcli.errors import listing, notes_naming
from faultcli.render.result import Block, Column, Heading, Part, Result, View, table, take
from faultcli.reports.configurations import CONFIGURATION
from faultcli.reports.notes import unsure_notes
from faultcli.reports.protection.remedies import clearing_remedy, overload_notes, pair_remedy
from faultcli.reports.wording import counted
from faultcli.studies.protection.clearing import Outcome
from faultcli.studies.protection.gate import Gate
from faultcli.studies.verdicts import Verdict

TABLES = ("pairs", "clearing")
_PAIRS = (
    Column("primary", "Primary"),
    Column("backup", "Backup"),
    Column("location", "Worst at"),
    Column("fault", "Fault"),
    Column("primary_ka", "kA", ".3f"),
    Column("clear_s", "Clears s", ".3f"),
    Column("backup_trip_s", "Backup trips s", ".3f"),
    Column("gap_s", "Gap s", ".3f"),
    Column("needed_s", "Needed s", ".3f"),
    Column("verdict", "Verdict"),
)
_CLEARING = (
    Column("location", "Location"),
    Column("fault", "Fault"),
    Column("fault_ka", "kA", ".3f"),
    Column("clear_s", "Cleared s", ".3f"),
    Column("limit_s", "Limit s", ".3f"),
    Column("breaker", "Last to open"),
    Column("verdict", "Verdict"),
)
_MOST_REMEDIES = 40


class GateReport:
    def __init__(self, gate: Gate, names: Sequence[str] = TABLES) -> None:
        self.gate = gate
        self.case = gate.case
        self.phases_vary = self.case.phasing is not None or len({fault.kind for fault in gate.types}) < len(gate.types)
        self.is_tried = np.any([gate.allowed(case, gate.sites) for case in gate.cases], axis=0).ravel()
        self.blocks = {name: self._pairs() if name == "pairs" else self._clearing() for name in names}
        self.verdicts = {name: getattr(gate, name).verdicts for name in names}
        self.failed = bool(gate.trips_on_load.any()) or any(
            verdict.fails_the_run for verdicts in self.verdicts.values() for verdict in set(verdicts)
        )

    def _supply_columns(self, supply: np.ndarray) -> Block:
        supplies = self.gate.supplies
        block: Block = {"supply": np.array([each.weaker_by for each in supplies])[supply].tolist()}
        if self.case.configurations:
            block[CONFIGURATION.key] = np.array([each.case.configuration for each in supplies])[supply].tolist()
        return block

    def _phases(self, kinds: np.ndarray) -> Block:
        return {"phases": [self.gate.types[kind].phases for kind in kinds.tolist()]} if self.phases_vary else {}

    def _rows(self, name: str) -> Block:
        """Without the faults that their place lacks the phases for."""
        block = self.blocks[name]
        return take(block, np.flatnonzero(self.is_tried)) if name == "clearing" and self.case.phasing else block

    def _pairs(self) -> Block:
        gate = self.gate
        devices = gate.devices
        checks = gate.pairs
        gaps = checks.gaps
        notes = np.where(checks.lacks_data, "its ground faults lack zero-sequence data", "").tolist()
        for row, verdict in enumerate(checks.verdicts):
            if verdict == Verdict.FAIL:
                notes[row] = pair_remedy(devices, gaps, row, checks.needed_s[row])
        return {
            "location": gate.pair_sites.take(gaps.site).locations(self.case),
            "fault": [gate.types[kind].kind for kind in gaps.kind.tolist()],
            **self._phases(gaps.kind),
            "primary": devices.names(gaps.primary),
            "backup": devices.names(gaps.backup),
            "clear_s": gaps.clear_s,
            "backup_trip_s": gaps.backup_trip_s,
            "gap_s": gaps.gap_s,
            "needed_s": checks.needed_s,
            "verdict": [verdict.value for verdict in checks.verdicts],
            "primary_ka": gaps.primary_a / 1000,
            "backup_ka": gaps.backup_a / 1000,
            "primary_stage": devices.stages.name[gaps.primary_stage].tolist(),
            "backup_stage": devices.stages.name[gaps.backup_stage].tolist(),
            "note": notes,
        } | self._supply_columns(checks.supply)

    def _clearing(self) -> Block:
        gate = self.gate
        checks = gate.clearing
        found = checks.clearings
        kinds = [fault.kind for fault in gate.types]
        return {
            "location": [name for name in gate.sites.locations(self.case) for _ in kinds],
            "fault": kinds * len(gate.sites.bus),
            **self._phases(np.arange(len(found.outcome)) % len(kinds)),
            "clear_s": found.clear_s,
            "limit_s": found.limit_s,
            "breaker": gate.devices.names(found.last_device),
            "damaged": [
                listing(self.case.element_names(np.array(each, int))) if each else "" for each in found.damaged
            ],
            "verdict": [verdict.value for verdict in checks.verdicts],
            "fault_ka": found.fault_pu * np.repeat(self.case.base_ka[gate.sites.bus], len(kinds)),
            "note": [clearing_remedy(gate, found, row) for row in range(len(found.outcome))],
        } | self._supply_columns(checks.supply)

    def _columns(self, name: str) -> list[Column]:
        columns = list(_PAIRS if name == "pairs" else _CLEARING)
        if self.phases_vary:
            columns.insert([column.key for column in columns].index("fault") + 1, Column("phases", "Phases"))
        if self.case.configurations:
            columns.append(CONFIGURATION)
        if any(self.blocks[name]["supply"]):
            columns.append(Column("supply", "Supply"))
        return columns

    def _worst_of_each_place(self) -> np.ndarray:
        found = self.gate.clearing.clearings
        kinds = len(self.gate.types)
        severity = np.array([verdict.severity for verdict in self.verdicts["clearing"]])
        place = np.arange(len(severity)) // kinds
        return np.lexsort((-found.loading.astype(np.float32), -severity, ~self.is_tried, place))[::kinds]

    def views(self, every_fault: bool) -> Iterator[View]:
        if "pairs" in self.blocks:
            title = "Each primary against its backups, at their worst fault"
            yield View(title, table("pairs", self.blocks["pairs"]), self._columns("pairs"))
        if "clearing" in self.blocks:
            block = self.blocks["clearing"]
            title = "Clearing" if every_fault else "Clearing, for the worst kind of fault at each place"
            shown = self._rows("clearing") if every_fault else take(block, self._worst_of_each_place())
            yield View(title, table("clearing", shown), self._columns("clearing"))

    def remedies(self) -> list[str]:
        """One for each pair that fails, and for each place."""
        lines = []
        for name, block in self.blocks.items():
            rows = range(len(block["verdict"])) if name == "pairs" else self._worst_of_each_place().tolist()
            for row in (row for row in rows if block["verdict"][row] == Verdict.FAIL):
                who = f"{block['primary'][row]} under {block['backup'][row]}, " if name == "pairs" else ""
                lines.append(f"{who}{block['fault'][row]} at {block['location'][row]}: {block['note'][row]}.")
        more = len(lines) - _MOST_REMEDIES
        return lines[:_MOST_REMEDIES] + ([f"And {more:,} more: CSV has each in its note column."] if more > 0 else [])

    def conclusion(self) -> str:
        sentences = []
        for name, verdicts in self.verdicts.items():
            nouns = ("pair", "pairs") if name == "pairs" else ("fault", "faults")
            counts = {verdict: verdicts.count(verdict) for verdict in (Verdict.PASS, Verdict.UNSURE, Verdict.FAIL)}
            parts = [f"{count:,} {verdict.value}" for verdict, count in counts.items() if count]
            judged = f"{counted(sum(counts.values()), *nouns)} judged"
            sentences.append(f"{judged}: {', '.join(parts)}." if parts else f"{judged}.")
        return " ".join(sentences)

    def description(self) -> str:
        gate = self.gate
        also = dict.fromkeys(filter(None, (each.weaker_by for each in gate.supplies[len(gate.cases) :])))
        return gate.scheme(0).solver.description + (f"; also {' and '.join(also)}" if also else "")

    def notes(self) -> Iterator[str]:
        gate = self.gate
        yield from (*self.case.notes, *gate.solver_notes, *overload_notes(gate.overloads))
        if "pairs" in self.blocks:
            block = self.blocks["pairs"]
            doubts = gate.pairs.doubts.items()
            yield from unsure_notes(
                (f"{block['primary'][row]} under {block['backup'][row]}", own) for row, own in doubts
            )
            yield from notes_naming(
                list(dict.fromkeys(gate.devices.names(gate.pairs.gaps.primary[gate.pairs.lacks_data]))),
                "ground faults beyond {} lack zero-sequence data, so no pair of it passes.",
            )
        if "clearing" in self.blocks:
            locations = np.array(self.blocks["clearing"]["location"])
            yield from unsure_notes((f"a fault at {locations[row]}", own) for row, own in gate.clearing.doubts.items())
            for outcome, text in (
                (Outcome.UNPROTECTED, "no device stands between {} and a source, so a fault there gets no verdict."),
                (Outcome.INFINITE_BUS, "a fault at {} has no limit, and so no verdict. Give the grid its sc_mva."),
                (Outcome.NO_DATA, "ground faults at {} lack zero-sequence data. `faultcli check` says which."),
            ):
                names = dict.fromkeys(locations[gate.clearing.clearings.outcome == outcome].tolist())
                yield from notes_naming(list(names), text)
            names = dict.fromkeys(locations[gate.clearing.clearings.fault_pu == 0].tolist())
            text = "some faults at {} draw no current, and get no verdict. `faultcli check` says what is ungrounded."
            yield from notes_naming(list(names), text)

    def result(self, every_fault: bool) -> Result:
        def document() -> Iterator[Part]:
            yield Heading(f"Protection: {self.case.name}")
            yield self.description()
            yield from self.views(every_fault)
            if remedies := self.remedies():
                yield Heading("What fails, and why")
                yield from remedies
            yield Heading(self.conclusion())

        tables = [table(name, self._rows(name)) for name in self.blocks]
        return Result(self.case.name, tables, document, self.notes, self.failed)
