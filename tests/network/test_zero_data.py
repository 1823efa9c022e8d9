"""Missing zero-sequence data block only the faults that depend on them."""

import numpy as np
import pytest
from helpers import invoke, pick, refusal, rows
from networks import random_case

import faultcli
from faultcli.network.network import build_network

FEEDER = """
buses: [{id: A, kv: 10}, {id: B}, {id: C}]
grids: [{bus: A, x1: 0.1, x0: 0.2}]
lines: [{id: AB, from: A, to: B, x1: 0.1, x0: 0.3}, {id: BC, from: B, to: C, x1: 0.1}]
"""


def test_a_dead_end_blocks_only_its_own_faults_and_takes_the_voltage_beside_it(write_case):
    case = write_case(FEEDER)
    assert [float(row["imax_pu"]) for row in rows("run", case, "--fault", "slg", "--bus", "A,B")] == pytest.approx(
        [7.5, 3 / 0.9]
    )
    voltages = rows("run", case, "--fault", "slg", "--bus", "B", "--table", "voltages")
    assert float(pick(voltages, bus="C")["v0_pu"]) == pytest.approx(0.5 / 0.9)
    for place in (["--bus", "C"], ["--line", "BC"]):
        assert "lines BC: give z0" in refusal("run", case, "--fault", "slg", *place)


@pytest.mark.parametrize("beyond", ["motors: [{bus: C, x1: 1, x0: 1}]", "transformers: [{hv: C, lv: D, x1: 1}]"])
def test_a_line_to_what_may_be_a_ground_is_no_dead_end(write_case, beyond):
    case = write_case(FEEDER.replace("{id: C}", "{id: C}, {id: D, kv: 1}") + beyond)
    assert "BC" in refusal("run", case, "--fault", "slg", "--bus", "A")


@pytest.mark.parametrize("seed", range(25))
def test_whatever_is_answered_is_the_answer_with_the_data(write_case, seed):
    tree = random_case(seed, 12, meshes=0.15, couplings=seed % 2)
    whole = faultcli.load_case(write_case(tree))
    plain = [line for line in tree["lines"] if "z0" in line and line["z0"] != "open"]
    for line in plain[seed % 2 :: 4]:
        del line["z0"]
    partial = faultcli.load_case(write_case(tree))
    for bus in partial.bus_names(np.flatnonzero(~build_network(partial).lacks_zero_data)):
        found, expected = (faultcli.solve_fault(case, "dlg", bus) for case in (partial, whole))
        for table, key in (("voltages", "v0_pu"), ("currents", "i0_pu")):
            values = [[row[key] for row in getattr(results, table)] for results in (found, expected)]
            assert values[0] == pytest.approx(values[1], abs=1e-7)


@pytest.mark.parametrize("method", ["classical", "iec60909", "ansi"])
def test_duty_works_the_buses_that_it_can_and_passes_nothing_at_the_rest(write_case, method):
    breakers = "[{id: Near, bus: B, peak: 200}, {id: Far, bus: C, peak: 200}, {id: Weak, bus: C, peak: 1}]"
    case = write_case(
        FEEDER + f"frequency: 60\ndefaults: {{lines: {{x_r: 5}}, grids: {{x_r: 5}}}}\nbreakers: {breakers}"
    )
    judged = rows("duty", case, "--method", method, "--table", "breakers", status=1)
    assert [row["verdict"] for row in judged] == ["pass", "unsure", "fail"]
    needed = rows("duty", case, "--method", method, "--table", "needed", status=1)
    assert [bool(row["peak_ka"]) for row in needed] == [True, True, False]
    assert "left out at bus C" in invoke("duty", case, "--method", method, "--explain").stderr
    assert invoke("duty", case, "--method", method, "--bus", "A,B").exit_code == 0
