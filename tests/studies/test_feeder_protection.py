"""Protection on an unbalanced feeder, against hand calculations."""

import math

import pytest
import yaml
from helpers import CASES, invoke, pick, refusal, rows

# Phase b is the weaker of the two. Its fault at A draws V / 8 ohm, and that of phase c draws V / 4 ohm.
FEEDER = """prefault: no-load
buses: [{id: S, kv: 12.47}, {id: T}, {id: A}, {id: P, kv: 240 V}]
grids: [{bus: S, z1: j1 ohm, z0: j1 ohm}]
lines:
  - {id: Trunk, from: S, to: T, transposed: false, zabc_unit: ohm, zabc: [[j1, 0, 0], [0, j1, 0], [0, 0, j1]]}
  - {id: Tap, from: T, to: A, phases: bc, zabc_unit: ohm, zabc: [[j6, 0], [0, j2]]}
transformers: [{id: Pot, hv: A, lv: P, hv_phases: c, centre_tap: true, kva: 50, kv: 7200/240 V, z1: j2 %}]
breakers:
  - {id: R, bus: S, element: Trunk, cycles: 3}
  - {id: F, bus: T, element: Tap, cycles: 3}
  - {id: M, bus: A, element: Pot, cycles: 3}
protection:
  - {breaker: R, curve: definite, pickup: 1.5 kA, delay: 0.6 s}
  - {breaker: F, curve: definite, pickup: 1 kA, delay: 0.1 s}
  - {breaker: M, curve: definite, pickup: 20 A, delay: 3 s}
"""
KV = 12.47 / math.sqrt(3)


def test_a_named_fault_is_on_the_phases_that_draw_most(write_case):
    named = ("protect", write_case(FEEDER), "--fault", "3ph,slg", "--bus", "A")
    times = rows(*named, "--table", "times")
    assert [(row["fault"], row["phases"], row["breaker"]) for row in times] == [("slg", "c", "R"), ("slg", "c", "F")]
    assert float(times[0]["current_ka"]) == pytest.approx(KV / 4)
    (opening,) = rows(*named, "--table", "sequence")
    assert (opening["breaker"], float(opening["time_s"]), opening["remaining_ka"]) == ("F", pytest.approx(0.15), "0")


def test_the_weakest_phase_must_be_cleared_too(write_case):
    table = rows("protect", write_case(FEEDER), "--table", "clearing", status=1)
    verdicts = {(row["fault"], row["phases"]): row["verdict"] for row in table if row["location"] == "A"}
    assert verdicts == {("slg", "b"): "fail", ("slg", "c"): "pass", ("ll", "bc"): "pass", ("dlg", "bc"): "pass"}
    assert float(pick(table, location="A", fault="slg", phases="b")["fault_ka"]) == pytest.approx(KV / 8)
    assert {row["phases"] for row in table if row["location"] == "Pot@A"} == {"c"}


def test_a_single_phase_unit_is_damaged_by_the_current_of_its_own_winding(write_case):
    """C57.109: t = 1250 / I^2. Leg to leg, I = 1 / (0.02 + 4 ohm / 1036.8 ohm) of its rated current."""
    table = rows("protect", write_case(FEEDER), "--table", "clearing", status=1)
    row = pick(table, location="P", fault="ll")
    assert (row["verdict"], row["damaged"]) == ("fail", "Pot")
    assert float(row["limit_s"]) == pytest.approx(1250 * (0.02 + 4 / 1036.8) ** 2, rel=1e-3)


def test_a_stage_that_needs_three_phases_is_refused_on_a_lateral(write_case):
    path = write_case(FEEDER.replace("delay: 0.1 s", "delay: 0.1 s, direction: forward"))
    assert "needs three phases" in refusal("protect", path)


def test_a_panel_changes_no_verdict_and_no_arc_of_the_plant(write_case):
    tree = yaml.safe_load((CASES / "protected-plant.yaml").read_text())
    plain = write_case(tree)
    enclosure = tree["enclosures"][-1]
    tree["buses"].append({"id": "Lights", "kv": "240 V"})
    unit = {"id": "TL", "hv": enclosure["bus"], "lv": "Lights", "hv_phases": "ab", "centre_tap": True}
    tree["transformers"].append(unit | {"kva": 25, "kv": "480/240 V", "z1": "3%", "x_r": 1.2})
    tree["enclosures"].append(enclosure | {"id": "Lights", "bus": "Lights"})
    lit = write_case(tree)
    for command in (["protect", "--table", "clearing"], ["arcflash"]):
        expected, found = (invoke(command[0], path, *command[1:], "--format", "csv").stdout for path in (plain, lit))
        kept = [line.split(",") for line in found.splitlines() if "Lights" not in line]
        if command[0] == "protect":  # without the column of phases
            kept = [cells[:2] + cells[3:] for cells in kept]
        assert [",".join(cells) for cells in kept] == expected.splitlines()
    assert "fewer than three phases" in invoke("arcflash", lit).output


@pytest.mark.parametrize(("minimum_ka", "status"), [(1.5, 1), (7, 0)])
def test_an_unbalanced_feeder_is_tried_at_the_grids_minimum(write_case, minimum_ka, status):
    case = f"""
        buses: [{{id: A, kv: 12.47}}, {{id: B}}]
        grids: [{{bus: A, sc_ka: 8, slg_ka: 8, sc_ka_min: {minimum_ka}, slg_ka_min: {minimum_ka / 1.1}, x_r: 7}}]
        lines: [{{id: L1, from: A, to: B, phases: a, z1: 0.1+j0.1 ohm, z0_z1: 1, b1: 1e-6, b0: 1e-6}}]
        breakers: [{{id: K, bus: A, element: L1}}]
        protection: [{{breaker: K, curve: definite, pickup: 2000 A, delay: 0.1 s}}]
    """
    row = pick(rows("protect", write_case(case), "--table", "clearing", status=status), location="L1@A")
    if status:
        assert (float(row["fault_ka"]), row["supply"]) == (pytest.approx(1.5 / 1.1, 1e-4), "the grid at its minimum")


@pytest.mark.parametrize("own_trip", [False, True])
def test_an_inverter_feeds_until_its_own_stage_trips(write_case, own_trip):
    """Its rated current is 46 A, and its limit 56 A."""
    case = """
        buses: [{id: A, kv: 12.47}, {id: B}]
        grids: [{bus: A, sc_ka: 8, x0_x1: 1, x_r: 7}]
        lines: [{id: L, from: A, to: B, z1: 1+j1 ohm, z0_z1: 3}]
        inverters: [{id: PV, bus: B, mva: 1}]
        breakers: [{id: K, bus: A, element: L}, {id: Own, bus: B, element: PV}]
        protection:
          - {breaker: K, curve: definite, pickup: 400 A, delay: 0.1 s}
          - {breaker: Own, curve: definite, pickup: %s, delay: 0.5 s}
    """ % ("50 A" if own_trip else "100 A")
    options = ("--table", "clearing", "--fault", "3ph", "--bus", "B")
    (row,) = rows("protect", write_case(case), *options, status=int(not own_trip))
    assert float(row["clear_s"]) == pytest.approx(0.5 + 5 / 60) if own_trip else "inverters go on" in row["note"]
