"""One fault worked out by hand from its Thevenin equivalents, with the numbers put in.

The arithmetic is done again here, by the formulas that are printed, and is then held against the solver's result.
Sequence phasors are referred to the special phase, the one that differs from the other two.
"""

import cmath
import math
import re
from typing import NamedTuple

import numpy as np

from faultcli.errors import listing
from faultcli.model.case import Case
from faultcli.render.numbers import figure
from faultcli.render.page import Step
from faultcli.reports.wording import NOTHING_PU, impedance_text, phasor_text
from faultcli.solver.phasors import A
from faultcli.studies.run import SolvedEvent

_SYMBOL = re.compile(r"[A-Z]′?_\w+")
_AGREEMENT = 1e-6
_AT_LIMIT = (
    "There is no hand calculation, as {} is at its current limit. Its reactances of 1/k1 and 1/k2 grow by one factor "
    "until its largest phase current is i_max, and that factor is found by iteration."
)
_FROM_SEQUENCES = ("{0}_0 + {0}_1 + {0}_2", "{0}_0 + a²·{0}_1 + a·{0}_2", "{0}_0 + a·{0}_1 + a²·{0}_2")


class Working(NamedTuple):
    steps: list[Step]
    values: dict[str, complex]  # by symbol; none if there is nothing to work out


class _Sheet:
    """Named values, and the steps that gave them."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.values: dict[str, complex] = {}

    def __getitem__(self, symbol: str) -> complex:
        return self.values[symbol]

    def say(self, remark: str) -> None:
        self.steps.append(Step(remark))

    def let(self, symbols: str, value: complex, formula: str = "") -> complex:
        """`symbols` may be several that are equal, as `I_0 = I_1`."""
        names = symbols.split(" = ")
        numbers = _SYMBOL.sub(self._number, formula)
        self.values |= dict.fromkeys(names, complex(value))
        working = [formula] if formula else []
        if re.search("[·/+]| − ", formula):
            working.append(numbers)
        self.steps.append(Step("", [*names, *working, self._text(names[0])]))
        return complex(value)

    def _text(self, symbol: str) -> str:
        return (impedance_text if symbol[0] in "ZY" else phasor_text)(self.values[symbol])

    def _number(self, match: re.Match[str]) -> str:
        text = self._text(match[0])
        bare = text == "0" or (re.fullmatch(r"j?[0-9.]+", text) and not match.string[: match.start()].endswith("·"))
        return text if bare else f"({text})"

    def total(self, *terms: str) -> tuple[complex, str]:
        """The sum of terms such as `3·Z_f`, and its formula, without the fault impedances that are not there."""
        parts = [(term, *term.rpartition("·")[::2]) for term in terms]
        kept = [(term, int(factor or 1) * self[symbol]) for term, factor, symbol in parts if symbol in self.values]
        return sum((value for _, value in kept), 0j), " + ".join(term for term, _ in kept)


def hand_calculation(case: Case, solved_event: SolvedEvent) -> Working:
    (kind, point) = solved_event.event.faults[0]
    solved = solved_event.solved
    sheet = _Sheet()
    if solved.prefault_v[0] == 0:
        return Working([Step("No source feeds this point, so no current flows and there is nothing to work out.")], {})
    if solved.at_limit:
        names = listing(case.element_names(np.array(solved.at_limit)))
        return Working([Step(_AT_LIMIT.format(names))], {})
    zf, zp = (complex(z[0]) for z in kind.impedances(case, np.array([point.bus])))
    phases = "abcab"[kind.special_phase :][:3]
    if kind.special_phase:
        sheet.say(
            f"Phase {phases[0]} is the one that differs from the other two, so it is the reference of the sequence "
            "components in this working. Its prefault values are those of phase a, turned by "
            f"{'−120' if kind.special_phase == 1 else '120'}°."
        )
    try:
        if not kind.is_series:
            _shunt(sheet, solved_event, zf, zp)
        elif not _series(sheet, solved_event, None if kind.zf is None else zf):
            return Working([Step("No current flows in this line before the break, so the break changes nothing.")], {})
    except ZeroDivisionError:
        return Working([Step("There is no hand calculation, as two of the sequence impedances cancel.")], {})
    sheet.say("Phase quantities follow from the components, with a = 1∠120°:")
    for quantity in "IV":
        parts = [sheet[f"{quantity}_{s}"] for s in "012"]
        for k, phase in enumerate(phases[: 1 if kind.is_balanced else 3]):
            value = parts[0] + A**-k * parts[1] + A**k * parts[2]
            sheet.let(f"{quantity}_{phase}", value, _FROM_SEQUENCES[k].format(quantity))
    _in_amperes(sheet, case, point.bus, phases, kind.kind == "dlg")
    if not _agrees(sheet, solved_event, phases[0]):
        remark = "There is no hand calculation: the three Thevenin impedances alone do not settle this fault."
        return Working([Step(remark)], {})
    return Working(sheet.steps, sheet.values)


def _agrees(sheet: _Sheet, solved_event: SolvedEvent, special: str) -> bool:
    """Referred to phase a, the zero sequence is the same and the others are turned back."""
    turn = A ** ("abc".index(special) * np.array([0, 1, -1]))
    return all(
        np.allclose([sheet[f"{quantity}_{s}"] for s in "012"] * turn, solved[:, 0], _AGREEMENT, _AGREEMENT)
        for quantity, solved in (("I", solved_event.solved.current), ("V", solved_event.solved.voltage))
    )


def _given(sheet: _Sheet, solved_event: SolvedEvent, sequences: str, zf: complex, zp: complex) -> None:
    for s in sequences:
        sheet.let(f"Z_{s}", solved_event.solved.thevenin[int(s), 0])
    for symbol, z in (("Z_f", zf), ("Z_p", zp)):
        if z:
            sheet.let(symbol, z)


def _shunt(sheet: _Sheet, solved_event: SolvedEvent, zf: complex, zp: complex) -> None:
    fault = solved_event.event.faults[0].type
    sheet.say("The prefault voltage, and the impedances seen from the fault, in per unit:")
    v = sheet.let("V_pre", solved_event.solved.prefault_v[0] * A**-fault.special_phase)
    raised_v = solved_event.solved.raised_v
    if raised_v is not None and raised_v[1, 0] != 0:
        sheet.say("IEC 60909 adds Σ abs(Z1ij) Isk of the inverters to that source:")
        v = sheet.let("V_pre", v + raised_v[1, 0] * A**-fault.special_phase)
    _given(sheet, solved_event, "1" if fault.is_balanced else "12" if fault.kind == "ll" else "120", zf, zp)
    floats = "Z_0" in sheet.values and cmath.isnan(sheet["Z_0"])
    if fault.is_balanced:
        sheet.say("A balanced fault involves only the positive sequence:")
        z, formula = sheet.total("Z_1", "Z_f", "Z_p")
        sheet.let("I_1", v / z, f"V_pre / ({formula})" if "+" in formula else f"V_pre / {formula}")
        sheet.let("I_2 = I_0", 0)
    elif fault.kind == "slg" and floats:
        sheet.say("The three networks are in series, but the zero sequence has no path to ground, so nothing flows:")
        sheet.let("I_1 = I_2 = I_0", 0)
    elif fault.kind == "slg":
        sheet.say("The three networks are in series:")
        z, formula = sheet.total("Z_1", "Z_2", "Z_0", "3·Z_f", "3·Z_p")
        sheet.let("I_1 = I_2 = I_0", v / z, f"V_pre / ({formula})")
    elif fault.kind == "ll" or floats:
        reason = (
            "The zero sequence has no path to ground, so the fault acts as one from line to line. " if floats else ""
        )
        sheet.say(reason + "The positive and negative networks are in parallel:")
        z, formula = sheet.total("Z_1", "Z_2", *(["Z_f"] if not floats else []), "2·Z_p")
        sheet.let("I_2", -sheet.let("I_1", v / z, f"V_pre / ({formula})"), "−I_1")
        sheet.let("I_0", 0)
    else:
        _double_line_to_ground(sheet, v)
    sheet.say("The sequence voltages at the fault:")
    v1 = sheet.let("V_1", v - sheet["Z_1"] * sheet["I_1"], "V_pre − Z_1·I_1")
    if fault.is_balanced:
        sheet.let("V_2 = V_0", 0)
        return
    v2 = sheet.let("V_2", -sheet["Z_2"] * sheet["I_2"], "−Z_2·I_2")
    if fault.kind == "ll":
        sheet.let("V_0", 0)
    elif not floats:
        sheet.let("V_0", -sheet["Z_0"] * sheet["I_0"], "−Z_0·I_0")
    else:
        sheet.say("With no other path to ground, the fault itself fixes V_0, as it holds its phases at ground:")
        if fault.kind == "slg":
            sheet.let("V_0", -v1 - v2, "−V_1 − V_2")
        else:
            sheet.let("V_0", v1 - zp * sheet["I_1"], "V_1" + (" − Z_p·I_1" if zp else ""))


def _branch(sheet: _Sheet, s: str, *more: str) -> str:
    """The symbol of a network's impedance together with what is in series with it."""
    z, formula = sheet.total(f"Z_{s}", *more)
    if "+" not in formula:
        return formula
    sheet.let(f"Z′_{s}", z, formula)
    return f"Z′_{s}"


def _double_line_to_ground(sheet: _Sheet, v: complex) -> None:
    sheet.say("The three networks are in parallel:")
    one = _branch(sheet, "1", "Z_p")
    two = _branch(sheet, "2", "Z_p")
    zero = _branch(sheet, "0", "Z_p", "3·Z_f")
    z1 = sheet[one]
    z2 = sheet[two]
    z0 = sheet[zero]
    z = sheet.let("Z_20", z2 * z0 / (z2 + z0), f"{two}·{zero} / ({two} + {zero})")
    i1 = sheet.let("I_1", v / (z1 + z), f"V_pre / ({one} + Z_20)")
    sheet.let("I_2", -i1 * z0 / (z2 + z0), f"−I_1·{zero} / ({two} + {zero})")
    sheet.let("I_0", -i1 * z2 / (z2 + z0), f"−I_1·{two} / ({two} + {zero})")


def _series(sheet: _Sheet, solved_event: SolvedEvent, zf: complex | None) -> bool:
    """False where nothing flows. V is the voltage across the break, and I the current through it."""
    (fault, point) = solved_event.event.faults[0]
    network = solved_event.solver.network
    lines = network.case.lines
    v = network.prefault.v
    before = (v[point.bus] - v[lines.to_bus[point.line]]) / lines.z1[point.line] * network.prefault.loaded
    if abs(before) < NOTHING_PU or np.isnan(solved_event.solved.thevenin[1:, 0]).any():
        return False
    sheet.say("The line's prefault current, and the impedances seen across the break, in per unit:")
    before = sheet.let("I_pre", before * A**-fault.special_phase)
    _given(sheet, solved_event, "120", zf or 0, 0)
    sheet.say("With all three phases open, this voltage would stand across the break:")
    e = sheet.let("E_1", sheet["Z_1"] * before, "Z_1·I_pre")
    paths = "12" if cmath.isnan(sheet["Z_0"]) else "120"
    if zf == 0:
        sheet.say("The inserted impedance is zero, so the line stays whole:")
        sheet.let("I_1", before, "I_pre")
        sheet.let("I_2 = I_0 = V_1 = V_2 = V_0", 0)
    elif fault.kind == "open1" or zf is not None:
        _breaks_in_parallel(sheet, paths, zf, fault.kind == "open2")
    elif paths == "12":
        sheet.say("The three networks are in series, but the zero sequence has no path, so nothing flows:")
        sheet.let("I_1 = I_2 = I_0 = V_2", 0)
        sheet.let("V_0", -sheet.let("V_1", e, "E_1"), "−V_1")
    else:
        sheet.say("The three networks are in series across the break:")
        z, formula = sheet.total("Z_1", "Z_2", "Z_0")
        i = sheet.let("I_1 = I_2 = I_0", e / z, f"E_1 / ({formula})")
        sheet.let("V_1", e - sheet["Z_1"] * i, "E_1 − Z_1·I_1")
        for s in "20":
            sheet.let(f"V_{s}", -sheet[f"Z_{s}"] * i, f"−Z_{s}·I_{s}")
    return True


def _breaks_in_parallel(sheet: _Sheet, paths: str, zf: complex | None, in_two_phases: bool) -> None:
    """Zf in the special phase gives Vk = Zf (I0 + I1 + I2) / 3; in the other two, Vk = Zf Ik less that."""
    remark = "The three networks are in parallel across the break"
    if in_two_phases:
        remark += (
            ". Z_f in two phases is Z_f in each network, less Z_f in the third phase, which is −Z_f / 3 in parallel"
        )
    elif zf:
        remark += ", together with Z_f / 3"
    sheet.say(remark + (". The zero sequence has no path, and drops out" if paths == "12" else "") + ":")
    z = {s: _branch(sheet, s, *(["Z_f"] if in_two_phases else [])) for s in paths}
    y = sum(1 / sheet[symbol] for symbol in z.values())
    formula = " + ".join(f"1 / {symbol}" for symbol in z.values())
    if zf:
        y, formula = (y - 3 / zf, f"{formula} − 3 / Z_f") if in_two_phases else (y + 3 / zf, f"{formula} + 3 / Z_f")
    sheet.let("Y_all", y, formula)
    common = "V_all" if in_two_phases else "V_1"
    e = sheet["E_1"]
    z1 = sheet[z["1"]]
    v = sheet.let(common + (" = V_2 = V_0" if not in_two_phases else ""), e / (z1 * y), f"E_1 / ({z['1']}·Y_all)")
    sheet.let("I_1", (e - v) / z1, f"(E_1 − {common}) / {z['1']}")
    for s in "20":
        sheet.let(f"I_{s}", *((-v / sheet[z[s]], f"−{common} / {z[s]}") if s in z else (0,)))
    for s in "120" if in_two_phases else "":
        sheet.let(f"V_{s}", v + sheet["Z_f"] * sheet[f"I_{s}"], f"V_all + Z_f·I_{s}")


def _in_amperes(sheet: _Sheet, case: Case, bus: int, phases: str, with_ground: bool) -> None:
    largest = max((f"I_{p}" for p in phases if f"I_{p}" in sheet.values), key=lambda s: round(abs(sheet[s]), 9))
    results = [(f"|{largest}|", abs(sheet[largest]))]
    if with_ground:
        results.append(("|3·I_0|", 3 * abs(sheet["I_0"])))
    sheet.say("The largest phase current" + (", and the current into the ground" if with_ground else "") + ":")
    kv = case.bus_kv[bus]
    base_ka = case.base_ka[bus]
    if not math.isnan(kv):
        sheet.steps.append(Step("", ["I_base", f"{case.base_mva:g} MVA / (√3 · {kv:.6g} kV)", f"{base_ka:.5g} kA"]))
    for symbol, size in results:
        pu = phasor_text(size).partition("∠")[0]
        ka = size * base_ka
        chain = [symbol, f"{pu} pu"]
        if not math.isnan(kv):
            in_ka = f"{ka:.3f}" if ka >= 1 else figure(ka if size >= NOTHING_PU else 0)
            chain += [f"{pu} · {base_ka:.5g} kA", f"{in_ka} kA"]
        sheet.steps.append(Step("", chain))
