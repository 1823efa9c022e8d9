"""Each element's symbol on a one-line diagram, with the few figures that identify it."""

import numpy as np

from faultcli.case.fields import NOUNS
from faultcli.model.case import Case
from faultcli.model.equipment import CONDUCTS, HV, SIDES
from faultcli.render.drawing.schematic import Piece, Winding
from faultcli.reports.diagrams.sketch import named
from faultcli.reports.phases import conductors_label
from faultcli.reports.wording import short_impedance


def nameplate(case: Case, element: int) -> Piece:
    section, row = case.place(element)
    name = case.element_ids[element]
    if (source := case.source_row(element)) is not None:
        return _source(case, source, NOUNS[section][0])
    conductors = conductors_label(case, element)
    phase_count = case.terminal_phases(case.terminals(element)[:1]).sum()
    phases = conductors and ("", "phase ", "phases ", "phases ")[phase_count] + conductors
    if section == "transformers" and conductors:
        return _single_phase_unit(case, name, row, conductors)
    if section == "transformers":
        return _transformer(case, name, row)
    if section == "lines":
        circuits = float(case.unit_count[element])
        length_km = case.lines.length_km[row]
        length = f"{1000 * length_km:.4g} m" if length_km < 1 else f"{length_km:.4g} km"
        length = "" if np.isnan(length_km) else length
        return named("label", name, length, f"{circuits:g} circuits" if circuits > 1 else "", phases)
    if section == "switches":
        if case.switches.closed[row]:
            return named("closed-switch", name, phases)
        return named("open-switch", name, "open", phases)
    if section == "groundings":
        zn = case.groundings.zn[row]
        piece = named("grounding", name, _neutral(case, case.groundings.bus[row], zn))
        return piece._replace(windings=(Winding("Z", _earth(zn)),))
    (load,) = np.flatnonzero(case.loads.element == element)
    mvar = case.loads.y[load].imag * case.base_mva
    if section == "shunts" and mvar != 0:
        return named("capacitor" if mvar > 0 else "reactor", name, f"{abs(mvar):.4g} Mvar")
    return named("load", name, _rating(case, element))


def _rating(case: Case, element: int) -> str:
    value = case.ratings.value[element]
    if np.isinf(value):
        return "infinite bus"
    return "" if np.isnan(value) else f"{float(f'{value:.4g}'):g} {case.ratings.unit[element]}"


def _earth(zn: complex) -> str:
    return "impedance" if zn else "solid"


def _neutral(case: Case, bus: int, zn: complex, prefix: str = "") -> str:
    if not zn:
        return ""
    base_ohm = case.base_ohm[bus]
    return prefix + (f"Zn {short_impedance(zn)} pu" if np.isnan(base_ohm) else f"Zn {short_impedance(zn * base_ohm)} Ω")


def _source(case: Case, row: int, symbol: str) -> Piece:
    sources = case.sources
    element = sources.element[row]
    name = case.element_ids[element]
    count = float(case.unit_count[element])
    rating = f"{count:g} × {_rating(case, element)}" if count > 1 else _rating(case, element)
    if not sources.is_motor[row] and not sources.is_generator[row]:
        return named(symbol, name, rating)
    if sources.zero_path[row] != CONDUCTS:
        return named(symbol, name, rating)._replace(windings=(Winding("Y", ""),))
    zn = sources.zn[row] * count
    piece = named(symbol, name, rating, _neutral(case, sources.bus[row], zn))
    return piece._replace(windings=(Winding("Y", _earth(zn)),))


def _single_phase_unit(case: Case, name: str, row: int, conductors: str) -> Piece:
    units = case.transformers
    count = float(case.unit_count[units.element[row]])
    rating = f"{1000 * units.mva[row, HV] / count:.5g} kVA" if units.has_rating[row] else ""
    if count > 1:
        rating = f"{count:g} × {rating}"
    windings = (Winding("", ""),) * int((units.bus[row] >= 0).sum())
    return named("transformer", name, rating, "single-phase", conductors)._replace(windings=windings)


def _transformer(case: Case, name: str, row: int) -> Piece:
    units = case.transformers
    sides = np.flatnonzero(units.bus[row] >= 0).tolist()
    kinds = [str(kind) for kind in units.winding[row, sides]]
    # An autotransformer has one neutral, which is drawn on its hv winding.
    earthed = [kind.endswith("N") and not (units.auto[row] and k == 1) for k, kind in enumerate(kinds)]
    windings = tuple(
        Winding(kind[:1], _earth(units.zn[row, side]) if earth else "")
        for side, kind, earth in zip(sides, kinds, earthed, strict=True)
    )
    group = kinds[0]
    for k, side in enumerate(sides[1:] if group else (), 1):
        letters = "a" if units.auto[row] and k == 1 else kinds[k].lower()
        group += f"{letters}{units.clock[row, side]}" if units.has_clocks[row] else letters
    count = float(case.unit_count[units.element[row]])
    mva = (units.mva[row, sides] / count).tolist() if units.has_rating[row] else []
    if len(set(mva)) == 1:
        mva = mva[:1]
    rating = f"{'/'.join(f'{figure:.5g}' for figure in mva)} MVA" if mva else ""
    if count > 1:
        rating = f"{count:g} × {rating}"
    neutrals = [
        _neutral(
            case, units.bus[row, side], units.zn[row, side] * count, (f"{SIDES[side]} " if sum(earthed) > 1 else "")
        )
        for side, earth in zip(sides, earthed, strict=True)
        if earth
    ]
    shifts = [f"shift {shift:g}°" for shift in units.shift_deg[row, HV + 1 :] if shift]
    return named("transformer", name, rating, group, *neutrals, *shifts)._replace(windings=windings)
