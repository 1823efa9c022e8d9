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
