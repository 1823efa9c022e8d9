"""The geometry of diagrams, on seeded random networks: nothing overlaps, and the wires join what the case joins."""

import itertools
import random

import numpy as np
import pytest
from helpers import CASES
from networks import BRANCHES, ELEMENTS, buses_of, random_case

from faultcli.model.load import load_case
from faultcli.render.drawing.channel import Passage, route
from faultcli.render.drawing.diagram import draw_schematic
from faultcli.reports.diagrams.draw import diagram
from faultcli.studies.request import Request


def drawn(path, sequence=None, plain=False, **request):
    return draw_schematic(diagram(load_case(path), Request(**request), sequence, plain).schematic, alone=True).marks


def of_kind(marks, *kinds):
    return [mark for mark in marks if mark.kind in kinds]


def meeting(first, second, margin_px):
    """The pairs of marks that come closer than the margin. With a negative one they must cut into each other."""
    a, b = (np.array([mark.box for mark in marks]).reshape(-1, 4) for marks in (first, second))
    near = ((a[:, None, :2] < b[:, 2:] + margin_px) & (b[:, :2] < a[:, None, 2:] + margin_px)).all(axis=2)
    return [(first[i], second[k]) for i, k in zip(*np.nonzero(near), strict=True) if first[i] is not second[k]]


def is_upright(wire):
    return wire.box.right - wire.box.left < 0.2


def ends_on(wire, bar):
    middle = (bar.box.top + bar.box.bottom) / 2
    return is_upright(wire) and min(abs(wire.box.top - middle), abs(wire.box.bottom - middle)) < 0.2


def assert_clear(marks):
    solid, wires = of_kind(marks, "label", "symbol", "bar"), of_kind(marks, "wire")
    assert meeting(solid, solid, -0.01) == []
    assert meeting(wires, of_kind(marks, "label"), 1) == []
    assert meeting(wires, of_kind(marks, "symbol"), -0.1) == []
    assert [pair for pair in meeting(wires, of_kind(marks, "bar"), -0.1) if not ends_on(*pair)] == []
    assert all(is_upright(wire) or wire.box.top == wire.box.bottom for wire in wires)
    for first, second in meeting(wires, wires, 3):  # wires of two elements cross squarely, or meet on a bar
        if first.name != second.name and is_upright(first) == is_upright(second):
            assert any(ends_on(first, bar) and ends_on(second, bar) for bar in of_kind(marks, "bar")), (first, second)


def assert_wired(marks, case):
    """Followed through its symbols from one of its wires, each element reaches its own buses and no other."""
    symbols, bars = of_kind(marks, "symbol"), of_kind(marks, "bar")
    for row in (row for section in ELEMENTS for row in case.get(section, ())):
        own = [wire for wire in of_kind(marks, "wire") if wire.name == row["id"]]
        parts = own + [symbol for _, symbol in meeting(own, symbols, 0.2)]
        reached, touching = {parts[0]}, meeting(parts, parts, 0.2)
        while more := {second for first, second in touching if first in reached} - reached:
            reached |= more
        assert reached == set(parts), row
        assert {bar.name for _, bar in meeting(own, bars, 0.2)} == set(buses_of(row)), row


def awkward_case(seed):
    """A random network, with parallel lines, a crowd of motors, breakers and long names."""
    rng = random.Random(seed)
    case = random_case(seed, rng.choice([4, 9, 16, 24]), islands=1 + seed % 2, unfed=seed % 3, meshes=rng.uniform(0, 1))
    for k, line in enumerate(rng.choices(case["lines"], k=3)):
        case["lines"].append(line | {"id": f"twin {k}" + " of a line with a long name" * k})
    crowded = rng.choice(case["buses"])["id"]
    motors = [{"id": f"pump {k}", "bus": crowded, "mva": 1, "x1": 0.2} for k in range(rng.choice([1, 4, 11]))]
    case["motors"] = case.get("motors", []) + motors
    switched = rng.sample([row for section in BRANCHES for row in case.get(section, ())], 3)
    case["breakers"] = [{"bus": rng.choice(buses_of(row)), "element": row["id"]} for row in switched]
    return case


def centres(marks):
    return {bar.name: ((bar.box.left + bar.box.right) / 2, bar.box.top) for bar in of_kind(marks, "bar")}


@pytest.mark.parametrize("seed", range(10))
def test_random_networks_are_drawn_clear_and_wired_as_the_case_says(write_case, seed):
    case = awkward_case(seed)
    path = write_case(case)
    place = {"buses": ["B2"]} if seed % 2 else {"lines": ["L1"], "at": "30%"}
    for marks in (drawn(path, faults=["all"]), drawn(path, faults=["dlg"], **place)):
        assert_clear(marks)
        assert_wired(marks, case)
    assert_clear(drawn(path, sequence=seed % 2))
    assert_clear(drawn(path, faults=["slg"], depth=1, **place))


@pytest.mark.parametrize("seed", range(6))
def test_any_given_positions_keep_their_order_and_overlap_nothing(write_case, seed):
    rng, case = random.Random(seed), awkward_case(seed)
    for bus in case["buses"]:  # a coarse grid, so that some share a row, a column or both; some have no position
        bus |= {key: rng.randrange(5) * 10 for key in "xy" if seed % 2 or rng.random() < 0.7}
    marks = drawn(write_case(case), plain=True)
    assert_clear(marks)
    assert_wired(marks, case)
    at = centres(marks)
    for first, second in itertools.permutations(case["buses"], 2):
        if "y" in first and "y" in second:
            assert np.sign(at[first["id"]][1] - at[second["id"]][1]) == np.sign(first["y"] - second["y"])
        if "x" in first and "x" in second and first["x"] < second["x"]:
            assert at[first["id"]][0] < at[second["id"]][0]


def test_given_positions_override_the_voltage_levels(write_case):
    path = write_case("""
        buses: [{id: H, kv: 110, x: 2, y: 9}, {id: A, kv: 20, x: 2, y: 1}, {id: B, x: 0, y: 1}]
        grids: [{bus: H, sc_mva: 900, x_r: 9}]
        transformers: [{hv: H, lv: A, mva: 20, kv: 110/20, x1: 0.1}]
        lines: [{from: A, to: B, x1: 0.1}]
    """)
    at = centres(drawn(path))
    assert at["H"][0] == pytest.approx(at["A"][0], abs=0.01)
    assert at["B"][0] < at["A"][0] and at["B"][1] == at["A"][1] < at["H"][1]


@pytest.mark.parametrize("seed", range(4))
def test_no_bus_is_under_one_of_lower_voltage(write_case, seed):
    case = random_case(seed, 16)
    at = centres(drawn(write_case(case), plain=True))
    assert len({bus["kv"] for bus in case["buses"]}) > 1
    for high, low in itertools.permutations(case["buses"], 2):
        assert high["kv"] <= low["kv"] or at[high["id"]][1] <= at[low["id"]][1]


def test_with_no_kv_the_hv_side_of_each_transformer_is_on_top():
    marks = drawn(CASES / "eleven-bus.yaml")
    at = centres(marks)
    assert_clear(marks)
    assert all(at[hv][1] < at[lv][1] for hv, lv in (("2", "1"), ("4", "10"), ("7", "11")))


@pytest.mark.parametrize("seed", range(4))
def test_a_radial_network_has_no_crossing(write_case, seed):
    rng = random.Random(seed)
    lines = [{"id": f"L{k}", "from": rng.randrange(k), "to": k, "x1": 0.1} for k in range(1, 15)]
    rng.shuffle(lines)
    marks = drawn(write_case({"grids": [{"bus": 0, "x1": 0.1}], "lines": lines}), plain=True)
    level, upright = ([wire for wire in of_kind(marks, "wire") if is_upright(wire) == way] for way in (False, True))
    assert [pair for pair in meeting(level, upright, 0.1) if pair[0].name != pair[1].name] == []


def test_wires_that_swap_places_share_no_upright_run():
    passages = [Passage(0, 30), Passage(30, 60), Passage(60, 0)]
    corners, height = route(passages)
    wires = [[(start, 0), *points, (stop, height)] for (start, stop, _), points in zip(passages, corners, strict=True)]
    runs = [(k, a[0], a[1], b[1]) for k, wire in enumerate(wires) for a, b in itertools.pairwise(wire) if a[0] == b[0]]
    assert all(top < bottom for _, _, top, bottom in runs)
    for first, second in itertools.combinations(runs, 2):
        assert first[0] == second[0] or first[1] != second[1] or first[3] < second[2] or second[3] < first[2]
