import numpy as np
import pytest
from helpers import CASES, invoke, pick, rows
from networks import random_case

import faultcli
from faultcli.model.faults import Places, fault_types
from faultcli.network.methods import classical_solver
from faultcli.network.network import Conditions
from faultcli.solver import inverse


@pytest.mark.parametrize("seed", range(12))
def test_an_update_equals_a_new_factorization_for_every_element_and_bus(write_case, monkeypatch, seed):
    monkeypatch.setattr(inverse, "DENSE_UP_TO", 200 * (seed % 4 > 0))
    tree = random_case(
        seed, 10 if seed % 4 else 28, loaded=seed % 2 == 1, islands=1 + (seed % 3 == 0), unfed=2 * (seed % 5 == 0)
    )
    case = faultcli.load_case(write_case(tree))
    conditions = Conditions(prefault="given" if seed % 2 else "flat")
    buses = np.arange(len(case.bus_ids))
    elements = case.elements_of("generators", "motors", "grids", "transformers", "lines", "groundings").tolist()
    types = fault_types(["all"])
    afresh = []

    def rebuild(element):
        afresh.append(element)
        return classical_solver(case, conditions._replace(out=(element,)))

    pairs = np.tile(buses, len(elements)), np.repeat(elements, len(buses))
    updated = classical_solver(case, conditions).outages(*pairs, types, rebuild)
    assert len(afresh) < len(elements) / 2
    expected = [rebuild(element).faults(Places.at_buses(buses), types).levels.current for element in elements]
    np.testing.assert_allclose(updated, np.concatenate(expected, axis=2), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("prefault", ["flat", "flow"])
def test_the_extremes_equal_run_with_that_element_out(write_case, seed, prefault):
    path = CASES / "broken-conductor.yaml" if seed == 0 else write_case(random_case(seed, 6, loaded=True))
    options = ["--fault", "slg,ll", "--zf", "0.01", "--prefault", prefault if seed == 0 else "flat"]
    for row in rows("outages", path, "--switches", *options):
        for key in ("min", "max"):
            run = rows("run", path, "--bus", row["location"], "--out", row[f"{key}_outage"], *options)
            assert float(row[f"{key}_pu"]) == pytest.approx(float(pick(run, fault=row["fault"])["imax_pu"]), abs=1e-7)


def test_depth_sets_how_far_outages_reach(write_case):
    case = write_case(
        """
generators: [{id: Near, bus: A, x1: 1}, {id: Far, bus: D, x1: 0.1}]
lines:
  - {id: AB1, from: A, to: B, x1: 0.2}
  - {id: AB2, from: A, to: B, x1: 0.2}
  - {id: BC, from: B, to: C, x1: 0.1}
  - {id: CD, from: C, to: D, x1: 0.1}
"""
    )
    by_depth = [rows("outages", case, "--bus", "A", "--depth", depth)[0] for depth in (0, 1, 2)]
    assert [(row["min_outage"], row["max_outage"]) for row in by_depth] == [
        ("Near", "Near"),
        ("Near", "AB1"),
        ("BC", "AB1"),
    ]
    assert [float(by_depth[2][key]) for key in ("base_pu", "min_pu", "max_pu")] == pytest.approx([1 + 2.5, 1, 1 + 2])


def test_an_outage_whose_load_flow_has_no_answer_is_named_and_left_out(write_case):
    case = write_case("prefault: flow\ngrids: [{id: U, bus: A, x1: 0.1}]\nlines: [{id: L, from: A, to: B, x1: 0.1}]")
    assert "the outage of U is left out" in invoke("outages", case).stderr
    assert [(row["min_outage"], float(row["min_pu"])) for row in rows("outages", case)] == [
        ("L", pytest.approx(10)),
        ("L", 0),
    ]
