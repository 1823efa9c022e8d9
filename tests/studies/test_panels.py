"""A plant keeps every study, with the same figures, when it gets a 120/240 V panel."""

import math

import pytest
import yaml
from helpers import CASES, invoke, phasor, pick, refusal, rows

PANEL = ("Panel", "Desk", "TP", "Cord", "CB-P")


@pytest.fixture
def plants(write_case):
    """Without the panel, and with it."""
    tree = yaml.safe_load((CASES / "plant.yaml").read_text())
    tree["inverters"] = [{"id": "PV", "bus": "MCC", "mva": 0.5}]
    tree["scenarios"] = [{"id": "two", "faults": [{"fault": "slg", "bus": "Main"}, {"fault": "ll", "bus": "MCC"}]}]
    plain = write_case(tree)
    tree["buses"] += [{"id": "Panel", "kv": "240 V"}, {"id": "Desk"}]
    unit = {"id": "TP", "hv": "MCC", "lv": "Panel", "hv_phases": "ab", "centre_tap": True}
    tree["transformers"].append(unit | {"kva": 25, "kv": "480/240 V", "z1": "3%", "x_r": 1.2})
    cord = {"id": "Cord", "from": "Panel", "to": "Desk", "phases": "ab", "z1": "0.02+j0.003 ohm", "z0_z1": 4}
    tree["lines"].append(cord | {"end_temperature": 160})
    tree["breakers"].append({"id": "CB-P", "bus": "Panel", "element": "Cord", "kind": "mccb", "interrupting": 10})
    return plain, write_case(tree)


@pytest.mark.parametrize(
    "command",
    [
        "run --fault all",
        "run --fault all --prefault flow --table currents --bus MCC",
        "run --fault all --prefault no-load",
        "run --fault all --method iec60909 --minimum",
        "run --scenario two --table voltages",
        "run --fault open1 --line C1 --prefault flow",
        "duty --method ansi --table buses",
        "duty --method iec60909 --table buses",
        "duty --method iec60909 --table breakers",
        "flow",
        "outages --bus Main,Mill",
        "size --element C1 --bus Pumps --limit 7kA",
    ],
)
def test_the_three_phase_buses_keep_their_figures(plants, command):
    name, *options = command.split()
    expected, found = (rows(name, path, *options) for path in plants)
    found = [row for row in found if not set(row.values()) & set(PANEL)]
    assert len(found) == len(expected)
    for row, other in zip(found, expected, strict=True):
        for key, cell in other.items():
            if row[key] != cell and not key.endswith("_deg"):
                assert float(row[key]) == pytest.approx(float(cell), rel=1e-7, abs=1e-9), key


@pytest.mark.parametrize("options", ["", "--prefault flow", "--method ansi", "--method iec60909"])
def test_the_breaker_of_the_panel_gets_a_verdict(plants, options):
    """On a stiff source a leg would draw 25 kVA / 120 V / abs(1.5 R + j1.2 X) = 5.2 kA."""
    row = pick(rows("duty", plants[1], "--table", "breakers", *options.split()), breaker="CB-P")
    assert (row["fault"], row["verdict"]) == ("slg", "pass")
    assert float(row["sym_ka"]) == pytest.approx(5.2, rel=0.1)


def test_the_legs_follow_the_voltage_across_the_primary(plants):
    for fault in (["--scenario", "two"], ["--fault", "slg", "--bus", "Pumps,Main", "--depth", "4"]):
        table = rows("run", plants[1], *fault, "--table", "voltages")
        primary, desk = (pick(table, bus=bus, location=table[0]["location"]) for bus in ("MCC", "Desk"))
        across = phasor(primary, "va") - phasor(primary, "vb")
        assert [phasor(desk, "va"), phasor(desk, "vb")] == pytest.approx([across / 2, -across / 2], abs=1e-7)
        assert desk["vc_pu"] == desk["v1_pu"] == ""


@pytest.mark.parametrize("method", ["classical", "iec60909"])
def test_a_fault_in_the_panel_is_a_line_to_line_fault_to_the_plant(plants, method):
    """Leg to leg, it is the unit's impedance between phases a and b: 3% of 480^2 / 25 kVA."""
    z_ohm = 0.03 * 0.48**2 / 0.025 * (1 + 1.2j) / math.hypot(1, 1.2)
    if method == "iec60909":
        z_ohm *= 0.95 * 1.1 / (1 + 0.6 * 0.03 * 1.2 / math.hypot(1, 1.2))  # KT
    run = ("--fault", "ll", "--phases", "ab", "--method", method)
    (at_plant,) = rows("run", plants[0], *run, "--bus", "MCC", "--zf", f"{z_ohm.real}+j{z_ohm.imag} ohm")
    (in_panel,) = rows("run", plants[1], *run, "--bus", "Panel")
    assert float(in_panel["imax_ka"]) == pytest.approx(2 * float(at_plant["imax_ka"]), rel=1e-7)


def test_the_diagram_names_the_phases(plants):
    svg = invoke("draw", plants[1]).stdout
    assert "ab / centre tap" in svg
    assert "phases ab" in svg


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("lines: [{from: A, to: B, phases: ax, x1: 1}]", "no list of conductors"),
        ("lines: [{from: A, to: B, phases: 12, x1: 1}]", "no list of conductors"),
        ("lines: [{from: A, to: B, phases: aa, x1: 1}]", "named twice"),
        ("lines: [{from: A, to: B, phases: ab, to_phases: c, x1: 1}]", "2 conductors at one end and 1"),
        ("lines: [{from: A, to: B, phases: ab, zabc: [[j1]]}]", "2 by 2 impedances"),
        ("lines: [{from: A, to: B, zabc: [[j1]]}]", "give its phases"),
        ("lines: [{from: A, to: B, phases: ab, zabc: [[j1, j1], [j1, j1]]}]", "no inverse"),
        ("lines: [{from: A, to: B, x1: 1, transposed: false}]", "needs the phase matrix"),
        ("lines: [{from: A, to: B, phases: a, x1: 1, cabc: [[3]]}]", "give cabc_unit"),
        ("lines: [{from: A, to: B, phases: a, x1: 1, x2: 2}]", "z2 has no meaning"),
        ("switches: [{from: A, to: B, phases: a}]\nmotors: [{bus: B, x1: 1}]", "three-phase source"),
        ("transformers: [{hv: A, lv: B, x1: 1, centre_tap: true}]", "Add hv_phases"),
        ("transformers: [{hv: A, lv: B, x1: 1, hv_phases: abc}]", "two ends of one winding"),
        ("transformers: [{hv: A, lv: B, x1: 1, hv_phases: a, connection: Dyn1}]", "for a three-phase unit"),
        ("transformers: [{hv: A, lv: B, x1: 1, magnetizing: 2}]", "percent of the rated current"),
    ],
)
def test_bad_phases_are_refused_with_their_line(write_case, row, words):
    message = refusal(
        "check", write_case(f"buses: [{{id: A, kv: 1}}, {{id: B, kv: 1}}]\ngrids: [{{bus: A, x1: 1}}]\n{row}")
    )
    assert words in message
    assert ".yaml:" in message


def beside_a_charged_lateral(case):
    """That is no passive dead end, so the phase network then answers for every bus. It draws next to nothing."""
    lateral = {"from": "A", "to": "D", "phases": "a", "z1": "1+j1 ohm", "z0_z1": 1, "b1": 1e-12, "b0": 1e-12}
    return case | {"buses": [*case["buses"], {"id": "D"}], "lines": [*case["lines"], lateral]}


@pytest.mark.parametrize("fed_at", ["hv", "lv"])
@pytest.mark.parametrize("group", ["Dyn1", "YNd1", "YNyn0", "Yyn0", "YNy0", "Dd0", "Dy1", "Yd1", "Dzn0", "Yzn1"])
def test_a_dead_end_is_passive_only_if_it_draws_nothing(write_case, group, fed_at):
    ends = {fed_at: "B", "lv" if fed_at == "hv" else "hv": "C"}
    case = {
        "buses": [{"id": "A", "kv": 4.16}, {"id": "B"}, {"id": "C", "kv": 0.48 if fed_at == "hv" else 13.8}],
        "grids": [{"bus": "A", "sc_ka": 8, "slg_ka": 4, "x_r": 7}],
        "lines": [{"from": "A", "to": "B", "phases": "ab", "z1": "0.05+j0.1 ohm", "z0_z1": 3}],
        "transformers": [{**ends, "mva": 5, "z1": "6%", "z0": "6%", "x_r": 10, "connection": group}],
    }
    assert_is_as_by_the_phase_network(write_case, case)


@pytest.mark.parametrize("section", ["lines", "switches"])
def test_phases_that_join_are_no_dead_end(write_case, section):
    z = {"z1": "1+j1 ohm", "z0_z1": 1}
    case = {
        "prefault": "no-load",
        "buses": [{"id": "A", "kv": 4.16}, {"id": "B"}, {"id": "C"}],
        "grids": [{"bus": "A", "sc_ka": 8, "slg_ka": 8, "x_r": 7}],
        "lines": [{"from": "A", "to": "B", **z}],
        "switches": [],
    }
    case[section].append(
        {"from": "B", "to": "C", "phases": "ab", "to_phases": "aa", **(z if section == "lines" else {})}
    )
    assert_is_as_by_the_phase_network(write_case, case)


def assert_is_as_by_the_phase_network(write_case, case):
    options = ("--fault", "slg,ll", "--bus", "A", "--phases", "all")
    found, expected = (
        [float(row["imax_ka"]) for row in rows("run", write_case(each), *options)]
        for each in (case, beside_a_charged_lateral(case))
    )
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-6)


def test_iec_refuses_a_lateral_that_only_inverters_feed(write_case):
    case = """
        buses: [{id: A, kv: 0.48}, {id: B}, {id: C}, {id: G, kv: 0.48}]
        grids: [{bus: G, sc_ka: 20, slg_ka: 20, x_r: 5}]
        inverters: [{bus: A, mva: 1}]
        lines: [{from: A, to: C, z1: 0.01j ohm, z0_z1: 3}, {from: A, to: B, phases: ab, z1: 0.01j ohm, z0_z1: 3}]
    """
    assert "only inverters" in refusal("run", write_case(case), "--fault", "ll", "--bus", "B", "--method", "iec60909")
