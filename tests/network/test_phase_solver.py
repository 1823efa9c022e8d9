"""The phase network against the sequence networks where both hold, and against hand calculations where they do not."""

import math

import numpy as np
import pytest
from helpers import CASES, invoke, phasor, pick, refusal, rows
from networks import random_case

import faultcli
from faultcli.model.faults import Places, bus_point, fault_types, line_points
from faultcli.network.methods import classical_solver, phase_solver
from faultcli.network.network import Conditions
from faultcli.solver import inverse


def everything(solver, places, types):
    case = solver.case
    faults = solver.faults(places, types, always_z0=True)

    def everywhere(effect, count):
        return effect(*np.divmod(np.arange(len(places.bus) * count), count))

    levels = faults.levels
    voltages = everywhere(faults.voltages, len(case.bus_ids))
    if len(case.couplings.element):
        # Nothing fixes the level of the voltage that a coupling induces in an ungrounded island.
        floating = solver.network.sequence(0).floating[solver.topology.node]
        voltages[:, 0, np.tile(floating, len(places.bus))] = 0
    return {
        "current": levels.current,
        "voltage": levels.voltage,
        "loop": np.where(abs(levels.current).max(axis=1) > 1e-7, levels.loop, 0),
        "thevenin": np.where(levels.thevenin.v != 0, levels.thevenin, 0),
        "bus voltages": voltages,
        "terminal currents": everywhere(faults.currents, len(case.terminal_bus)),
    }


@pytest.mark.parametrize("seed", range(24))
def test_on_a_balanced_case_both_solvers_agree(write_case, monkeypatch, seed):
    monkeypatch.setattr(inverse, "DENSE_UP_TO", 0 if seed % 4 == 0 else 200)
    mode = ("flat", "no-load", "given")[seed % 3]
    tree = random_case(
        seed,
        9,
        loaded=mode != "flat",
        islands=1 + seed % 2,
        unfed=2 * (seed % 5 == 0),
        couplings=(seed % 2 == 0) * (seed % 5 > 1),
    )
    if seed % 8 < 3:
        tree["inverters"] = [{"bus": bus["id"], "mva": 20, "k2": k2} for k2, bus in enumerate(tree["buses"][1:4])]
    case = faultcli.load_case(write_case(tree))
    by_sequence = classical_solver(case, Conditions(prefault="flow" if mode == "given" else mode))
    by_phase = phase_solver(by_sequence.network)
    points = [bus_point(case, bus) for bus in range(len(case.bus_ids))]
    for line in np.flatnonzero(case.in_service[case.lines.element] & ~np.isnan(case.lines.z0)).tolist():
        points += line_points(case, line, "0.3")
    types = fault_types(["3ph", "slg"], "b", "0.01", "j0.02") + fault_types(["ll", "dlg"], "ca", "0.02")

    expected = everything(by_sequence, Places.of(points), types)
    for name, found in everything(by_phase, Places.of(points), types).items():
        scale = max(np.nanmax(abs(expected[name])), 1)
        np.testing.assert_allclose(found, expected[name], rtol=0, atol=1e-9 * scale, err_msg=name)


STIFF = "buses: [{id: S, kv: 12.47}]\ngrids: [{bus: S, z1: 1e-6+j1e-6 ohm, z0: 1e-6+j1e-6 ohm}]\n"
TO_NEUTRAL_KV = 12.47 / math.sqrt(3)


def feeder(write_case, text, buses=""):
    return write_case(STIFF.replace("}]\ngrids", f"}}, {buses}]\ngrids") + text)


def ka(table, **keys):
    return float(pick(table, **keys)["imax_ka"])


def test_a_lateral_has_the_faults_of_its_phases(write_case):
    """I = V / Zbb to ground, and I = sqrt 3 V / (Zbb + Zcc - 2 Zbc) between its phases. Its matrix has c first."""
    line = "lines: [{from: S, to: A, phases: cb, zabc_unit: ohm, zabc: [[1+j2, 0.2+j0.7], [0.2+j0.7, 1.5+j2.5]]}]"
    path = feeder(write_case, line, "{id: A}")
    table = rows("run", path, "--bus", "A", "--fault", "all", "--phases", "all")
    assert [(row["fault"], row["phases"]) for row in table] == [("slg", "b"), ("slg", "c"), ("ll", "bc"), ("dlg", "bc")]
    assert ka(table, phases="b") == pytest.approx(TO_NEUTRAL_KV / abs(1.5 + 2.5j), rel=1e-5)
    assert ka(table, fault="ll") == pytest.approx(12.47 / abs(2.1 + 3.1j), rel=1e-5)
    assert float(pick(table, phases="c")["x_r"]) == pytest.approx(2, rel=1e-5)
    assert {row[key] for row in table for key in ("ia_pu", "i1_pu", "x1_pu")} == {""}
    assert [row["phases"] for row in rows("run", path, "--bus", "A", "--fault", "slg")] == ["c"]
    assert "bus A has only phases bc" in refusal("run", path, "--bus", "A", "--fault", "slg", "--phases", "a")
    assert "there is no 3ph fault at A" in invoke("run", path).stderr

    (half_way,) = rows("run", path, "--line", "LS-A", "--fault", "slg", "--phases", "b", "--zf", "2 ohm")
    assert float(half_way["imax_ka"]) == pytest.approx(TO_NEUTRAL_KV / abs(2.75 + 1.25j), rel=1e-5)
    assert float(half_way["ifrom_ka"]) == pytest.approx(float(half_way["imax_ka"]))
    assert float(half_way["ito_ka"]) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("primary", ["hv_phases: b, kv: 7199.56/240 V", "hv_phases: ca, kv: 12470/240 V"])
@pytest.mark.parametrize("prefault", ["flat", "no-load"])
def test_a_centre_tap_on_a_stiff_source(write_case, primary, prefault):
    """Leg to leg it gives its rated current over z. A leg has half the volts, behind 1.5 R + j1.2 X."""
    unit = f"transformers: [{{hv: S, lv: P, {primary}, centre_tap: true, kva: 50, z1: 1.2+j1.6 %}}]"
    table = rows("run", feeder(write_case, unit, "{id: P}"), "--bus", "P", "--fault", "slg,ll", "--prefault", prefault)
    assert ka(table, fault="ll") == pytest.approx(50 / 240 / 0.02, rel=1e-5)
    assert ka(table, fault="slg") == pytest.approx(50 / 120 / abs(0.018 + 0.0192j), rel=1e-5)


def test_a_winding_keeps_its_volts_on_a_bus_whose_kv_is_to_neutral(write_case):
    unit = "transformers: [{hv: S, lv: P, hv_phases: ab, lv_phases: a, kva: 12, kv: 12470/120 V, z1: j2 %}]"
    table = rows("run", feeder(write_case, unit, "{id: P, kv: 120 V}"), "--bus", "P", "--fault", "slg")
    assert ka(table) == pytest.approx(12 / 120 / 0.02, rel=1e-5)


def test_ohms_of_a_single_phase_unit_are_those_of_its_own_hv_winding(write_case):
    unit = "transformers: [{hv: S, lv: P, hv_phases: a, kv: 7199.56/2400 V, z1: j90 ohm}]"
    table = rows("run", feeder(write_case, unit, "{id: P}"), "--bus", "P", "--fault", "slg")
    assert ka(table) == pytest.approx(TO_NEUTRAL_KV / 90 * 7199.56 / 2400, rel=1e-5)


def test_three_single_phase_units_are_a_three_phase_bank(write_case):
    common = "buses: [{id: S, kv: 12.47}, {id: P, kv: 0.48}]\ngrids: [{bus: S, sc_mva: 90, slg_mva: 70, x_r: 6}]\n"
    common += "motors: [{bus: P, mva: 0.4, x1: 17%, x_r: 7}]\nbreakers: [{id: CB, bus: P, interrupting: 30}]\n"
    bank = "transformers: [{hv: S, lv: P, kva: 900, kv: 12.47/0.48, z1: 1+j5 %, connection: Dyn11}]"
    units = "transformers:\n" + "".join(
        f"  - {{hv: S, lv: P, hv_phases: {hv}, lv_phases: {hv[0]}, kva: 300, kv: 12.47/0.27712813, z1: 1+j5 %}}\n"
        for hv in ("ab", "bc", "ca")
    )
    for command, columns in (
        (["run", "--fault", "all", "--zf", "0.01 ohm"], ["imax_ka", "ig_ka", "x_r", "vmax_pu", "x1_pu", "x0_pu"]),
        (["duty", "--method", "ansi", "--fault", "3ph,slg,ll", "--table", "buses"], ["x_r", "peak_ka"]),
    ):
        expected, found = (rows(command[0], write_case(common + text), *command[1:]) for text in (bank, units))
        for key in columns:
            assert [float(row[key]) for row in found] == pytest.approx([float(row[key]) for row in expected], abs=1e-5)


def test_an_open_delta_floats(write_case):
    """No ground current flows, and the healthy phases rise to the line voltage. Across one unit, I = Ir / z."""
    units = "transformers:\n" + "".join(
        f"  - {{hv: S, lv: P, hv_phases: {hv}, lv_phases: {lv}, kva: 48, kv: 7199.56/480 V, z1: j2 %}}\n"
        for hv, lv in (("a", "ab"), ("b", "bc"))
    )
    table = rows("run", feeder(write_case, units, "{id: P}"), "--bus", "P", "--fault", "all", "--phases", "all")
    to_ground = pick(table, fault="slg", phases="a")
    assert (float(to_ground["imax_ka"]), to_ground["note"]) == (0, "no path to ground")
    assert float(to_ground["vmax_pu"]) == pytest.approx(math.sqrt(3), rel=1e-5)
    assert ka(table, fault="ll", phases="ab") == ka(table, fault="dlg", phases="ab") == pytest.approx(5, rel=1e-5)
    assert ka(table, fault="ll", phases="ca") == pytest.approx(2.5, rel=1e-5)


def test_a_grounded_neutral_wire_is_as_its_kron_reduction(write_case):
    """With the neutral at zero volts at both ends, Z = Zaa - Zan^2 / Znn."""
    text = """lines: [{from: S, to: A, phases: an, zabc_unit: ohm, zabc: [[1+j2, 0.1+j1], [0.1+j1, 2+j2]]}]
switches: [{from: S, to: S, phases: n, to_phases: g}, {id: Rod, from: A, to: A, phases: n, to_phases: g}]"""
    path = feeder(write_case, text, "{id: A}")
    reduced = 1 + 2j - (0.1 + 1j) ** 2 / (2 + 2j)
    fault = ("run", path, "--bus", "A", "--fault", "slg")
    assert ka(rows(*fault)) == pytest.approx(TO_NEUTRAL_KV / abs(reduced), rel=1e-5)
    assert ka(rows(*fault, "--out", "Rod")) == pytest.approx(TO_NEUTRAL_KV / abs(1 + 2j), rel=1e-5)


def test_a_phase_that_nothing_feeds_is_named(write_case):
    text = "lines: [{from: S, to: A, phases: ab, z1: j1 ohm, z0: j1 ohm}, {from: A, to: B, z1: j1 ohm, z0: j1 ohm}]"
    path = feeder(write_case, text, "{id: A}, {id: B}")
    assert "no source feeds phase c of bus A, B" in invoke("check", path).stdout
    table = rows("run", path, "--bus", "B", "--fault", "all", "--phases", "all")
    assert ka(table, fault="slg", phases="c") == ka(table, fault="ll", phases="bc") == 0
    assert ka(table, fault="3ph") == pytest.approx(12.47 / 4, rel=1e-5)


def test_a_fault_behind_a_grounded_winding_needs_the_zero_sequence_before_it(write_case):
    text = """lines: [{from: S, to: A, z1: j1 ohm}]
transformers: [{hv: A, lv: P, hv_phases: a, centre_tap: true, kva: 50, kv: 7200/240 V, z1: j2 %}]"""
    path = feeder(write_case, text, "{id: A}, {id: P}")
    assert "LS-A: give z0" in refusal("run", path, "--bus", "P", "--fault", "ll")
    assert ka(rows("run", path, "--bus", "A")) == pytest.approx(TO_NEUTRAL_KV, rel=1e-5)


@pytest.mark.parametrize("out", [[], ["--prefault", "flat"], ["--out", "RegB"]])
def test_currents_add_up_at_every_bus_of_the_ieee_feeder(out):
    run = ("run", CASES / "ieee-13.yaml", "--fault", "all", "--bus", "675,646,634,671", *out)
    summary = rows(*run)
    total = {}
    for row in rows(*run, "--table", "currents"):
        for phase in "abc":
            if row[f"i{phase}_pu"]:
                key = (row["location"], row["fault"], row["bus"], phase)
                total[key] = total.get(key, 0) + phasor(row, f"i{phase}")
    for (location, kind, bus, phase), current in total.items():
        drawn = phasor(pick(summary, location=location, fault=kind), f"i{phase}") if bus == location else 0
        assert current == pytest.approx(drawn, abs=1e-6)


def test_the_no_load_voltage_rises_along_a_charged_line(write_case):
    """Ferranti: Vr = E / (1 - X B / 2) behind a stiff source, and the tap multiplies it."""
    text = """prefault: no-load
buses: [{id: S}, {id: R}, {id: T}]
grids: [{bus: S, x1: 1e-8, v: 1.05}]
lines: [{from: S, to: R, x1: 0.2, b1: 0.5}]
transformers: [{hv: R, lv: T, x1: 0.1, lv_tap: 1.1}]
loads: [{bus: R, mw: 50}]"""
    table = rows("run", write_case(text), "--bus", "T", "--zf", "1e9", "--table", "voltages")
    assert float(pick(table, bus="T")["va_pu"]) == pytest.approx(1.1 * 1.05 / (1 - 0.2 * 0.25), rel=1e-6)


def test_with_the_far_end_open_a_breaker_carries_its_own_side_alone(write_case):
    """Two lines in parallel: with one open at its far end, a fault at that end is fed through the other."""
    text = """lines:
  - {id: L1, from: S, to: A, phases: b, zabc: [[j2 ohm]]}
  - {id: L2, from: S, to: A, phases: b, zabc: [[j3 ohm]]}
  - {id: L3, from: S, to: A, phases: a, zabc: [[j0.5 ohm]]}
breakers: [{id: CB, bus: A, element: L1, interrupting: 9}]"""
    case = faultcli.load_case(feeder(write_case, text, "{id: A}"))
    terminal = case.terminals(case.element("L1"))[1:]
    opened = classical_solver(case, Conditions()).far_end_open(terminal, fault_types(["slg"], "b"))
    assert 3 * abs(opened.through[0, 0, 0]) * case.base_ka[1] == pytest.approx(TO_NEUTRAL_KV / 3, rel=1e-5)
    # The bus draws most on phase a, which this breaker does not carry.
    (row,) = rows("duty", case.path, "--fault", "slg", "--table", "breakers")
    assert float(row["sym_ka"]) == pytest.approx(TO_NEUTRAL_KV / 2, rel=1e-5)


@pytest.mark.parametrize(
    "command",
    [["flow"], ["run", "--method", "iec60909"], ["run", "--prefault", "given"], ["show", "--table", "ybus"]],
)
def test_what_needs_a_balanced_network_is_refused(command):
    assert "solved phase by phase on account of RegA" in refusal(command[0], CASES / "ieee-13.yaml", *command[1:])
