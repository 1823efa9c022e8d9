"""The page of `protect`, and the section that `report` gives to protection."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from faultcli.case import names
from faultcli.errors import FaultcliError, listing
from faultcli.model.faults import split_list
from faultcli.model.stages import Shape
from faultcli.render.page import Callout, Facts, Figure, Page, PagePart, PageSection, Tile, Tiles, html_page
from faultcli.render.result import Heading
from faultcli.reports.pages.provenance import assumptions, fingerprints
from faultcli.reports.protection.gate import GateReport
from faultcli.reports.protection.plots import Plots
from faultcli.reports.protection.result import ProtectionReport
from faultcli.reports.protection.settings import settings_view
from faultcli.studies.protection import paths
from faultcli.studies.protection.named import NamedFaults
from faultcli.studies.protection.pairs import NO_GAPS, Gaps
from faultcli.studies.protection.scheme import Scheme
from faultcli.studies.protection.withstand import Withstand
from faultcli.studies.verdicts import Verdict, worst

MOST_PLOTS = 30
_MOST_IN_A_PLOT = 6  # devices; a longer path shows those nearest to its load
_MOST_SPOTS = 200


def protection_page(report: ProtectionReport, breakers: Sequence[str]) -> Iterable[str]:
    case = report.cases[0]
    gate = report.gate
    named = report.named[0] if report.named else None
    scheme = gate.gate.scheme(0) if gate else report.named[0].scheme()
    sections = []
    if gate:
        sections += [PageSection("", summary(gate)), PageSection("Checks", list(gate.views(report.every_fault)))]
    if report.named_result:
        parts = [part for part in report.named_result.document() if part != Heading(f"Protection: {case.name}")]
        sections.append(PageSection("Faults", parts))
    sections += plot_sections(scheme, gate, named, _chosen(scheme, breakers))
    facts = [*assumptions(case, scheme.solver.network, report.request).rows, *_timing(scheme)]
    sections += [
        PageSection("Settings", [settings_view(case, scheme.devices)]),
        PageSection("Assumptions", [Facts(facts)]),
    ]
    lead = gate.conclusion() if gate else "The devices that pick up, and the order in which they open"
    return html_page(Page("Protection study", case.name, lead, sections, report.result.notes, fingerprints(case), True))


def _timing(scheme: Scheme) -> Iterator[tuple[str, str]]:
    if np.isfinite(scheme.late_from_s):
        text = "induction motors drop out, and machines take their transient reactance where they have one."
        yield "Decay", f"At {scheme.late_from_s:.3f} s, {text}"
    yield "Opening", "Every device opens all its poles. No device limits the current."


def summary(report: GateReport) -> list[PagePart]:
    tiles = []
    for name, verdicts in report.verdicts.items():
        judged = [verdict for verdict in verdicts if verdict]
        label, detail = ("Pairs", "are in the right order") if name == "pairs" else ("Faults", "are cleared in time")
        tiles.append(Tile(label, f"{judged.count(Verdict.PASS):,} of {len(judged):,}", detail, worst(judged)))
    tiles.append(Tile("Devices", f"{len(report.gate.devices):,}", f"with {len(report.gate.devices.of_stage):,} stages"))
    remedies = report.remedies()
    return [Tiles(tiles), *([Callout("\n".join(remedies), Verdict.FAIL)] if remedies else [])]


def _chosen(scheme: Scheme, breakers: Sequence[str]) -> list[int]:
    index = {name: device for device, name in enumerate(scheme.devices.ids)}
    words = split_list(breakers, index)
    for word in words:
        if names.find(index, word) < 0:
            advice = f"The breakers that have stages are {listing(list(index))}."
            raise FaultcliError(names.unknown("device", word, index, advice))
    return [names.find(index, word) for word in words]


def _failing(report: GateReport | None) -> Gaps:
    if report is None or "pairs" not in report.verdicts:
        return NO_GAPS
    return report.gate.pairs.gaps.take(
        np.array([verdict == Verdict.FAIL for verdict in report.verdicts["pairs"]], bool)
    )


def plot_sections(
    scheme: Scheme, report: GateReport | None, named: NamedFaults | None = None, chosen: Sequence[int] = ()
) -> Iterator[PageSection]:
    assert scheme.case.protection is not None
    devices = scheme.devices
    failing = _failing(report)
    plots = Plots(scheme, Withstand(scheme.solver, scheme.case.protection.frequent_faults), failing)
    wanted = [paths.path_of(scheme, chosen)] if chosen else _paths(scheme, failing)
    figures: dict[str, Figure] = {}  # a ground plot may serve several paths
    for path in wanted[:MOST_PLOTS]:
        figures |= {figure.caption: figure for figure in plots.time_current(path)}
    if figures:
        yield PageSection("Time against current", [*figures.values(), *_cut_short(len(wanted), "paths")])

    has_zones = devices.having(devices.stages.shape == Shape.MHO)
    relays = [device for device in chosen or range(len(devices)) if has_zones[device]]
    if relays:
        seen = _seen(named) if named else {}
        diagrams = [plots.distance(device, seen.get(device, ())) for device in relays[:MOST_PLOTS]]
        yield PageSection("Distance zones", [*diagrams, *_cut_short(len(relays), "relays")])


def _cut_short(count: int, what: str) -> list[Callout]:
    text = f"Only {MOST_PLOTS} of {count:,} {what} are drawn. Choose others with `faultcli protect --breaker`."
    return [Callout(text, "")] if count > MOST_PLOTS else []


def _paths(scheme: Scheme, failing: Gaps) -> list[paths.Path]:
    """Those with a gap that fails come first. A pair that fails, or a device, that is on no path gets its own."""
    found = [
        path._replace(devices=path.devices[-_MOST_IN_A_PLOT:], ways=path.ways[-_MOST_IN_A_PLOT:])
        for path in paths.paths(scheme)
    ]
    pairs = list(zip(failing.backup.tolist(), failing.primary.tolist(), strict=True))[:MOST_PLOTS]
    first = [
        next((path for path in found if set(pair) <= set(path.devices)), paths.path_of(scheme, pair)) for pair in pairs
    ]
    drawn = {device for path in found + first for device in path.devices}
    by_current = scheme.devices.having(scheme.devices.stages.shape != Shape.MHO) & scheme.zones.is_live
    alone = [paths.path_of(scheme, [device]) for device in np.flatnonzero(by_current).tolist() if device not in drawn]
    return list(dict.fromkeys(first + found + alone))


def _seen(named: NamedFaults) -> dict[int, list[tuple[str, complex]]]:
    """By device: the nearest loop of each fault."""
    seen: dict[int, list[tuple[str, complex]]] = {}
    for labels, found in named.impedances() if named.run.count <= _MOST_SPOTS else ():
        for fault, device, z_ohm in zip(found.fault.tolist(), found.device.tolist(), found.z_ohm, strict=True):
            if not np.isnan(z_ohm).all():
                name = f"{labels.kind[fault]} {labels.location[fault]}"
                seen.setdefault(device, []).append((name, complex(z_ohm[np.nanargmin(abs(z_ohm))])))
    return seen
