import math

import pytest
from helpers import pick, refusal, rows

# Example 6.8 and 6.10 of Saadat's Power System Analysis.
SAADAT = """
generators: [{id: G1, bus: 1, x1: 0.2, v: 1.05, slack: true}, {id: G3, bus: 3, x1: 0.2, v: 1.04, mw: 200}]
loads: [{bus: 2, mw: 400, mvar: 250}]
lines:
  - {id: L12, from: 1, to: 2, z1: 0.02+j0.04}
  - {from: 1, to: 3, z1: 0.01+j0.03}
  - {from: 2, to: 3, z1: 0.0125+j0.025}
"""


@pytest.mark.parametrize("solver", ["newton", "gauss-seidel"])
def test_saadats_three_bus_load_flow(write_case, solver):
    buses = rows("flow", write_case(SAADAT), "--solver", solver)
    assert [float(buses[1][key]) for key in ("v_pu", "v_deg")] == pytest.approx([0.97168, -2.696], abs=1e-3)
    powers = [float(buses[k][key]) for k, key in ((0, "gen_mw"), (0, "gen_mvar"), (2, "gen_mvar"))]
    assert powers == pytest.approx([218.42, 140.85, 146.18], abs=0.01)
    branches = rows("flow", write_case(SAADAT), "--solver", solver, "--table", "branches")
    assert float(pick(branches, element="L12")["from_mw"]) == pytest.approx(179.36, abs=0.01)
    assert sum(float(row["loss_mw"]) for row in branches) == pytest.approx(18.42, abs=0.01)


def test_a_generator_at_its_limit_gives_up_its_voltage(write_case):
    case = write_case(SAADAT.replace("mw: 200", "mw: 200, mvar_max: 100"))
    held, free = (rows("flow", case, *option)[2] for option in ([], ["--no-reactive-limits"]))
    assert (held["type"], float(held["gen_mvar"])) == ("q_max", pytest.approx(100)) and float(held["v_pu"]) < 1.04
    assert (free["type"], float(free["v_pu"])) == ("pv", 1.04)


def test_a_tap_and_a_large_phase_shift(write_case):
    case = write_case(
        "grids: [{bus: 1, x1: 0.1}]\nloads: [{bus: 2, mw: 160}]\n"
        "transformers: [{hv: 1, lv: 2, x1: 0.1, tap: 1.25, shift: 150}]"
    )
    # 0.8 pu behind j0.1 feeds P at unity power factor when sin(2 delta) = 2 P X / E^2 = 0.5.
    far = rows("flow", case)[1]
    assert [float(far["v_pu"]), float(far["v_deg"])] == pytest.approx([0.8 * math.cos(math.radians(15)), -165])


@pytest.mark.parametrize(
    "command", [["flow"], ["flow", "--solver", "gauss-seidel", "--iterations", "50"], ["run", "--prefault", "flow"]]
)
def test_no_convergence_is_an_error_that_names_the_worst_bus(write_case, command):
    message = refusal(*command, write_case(SAADAT.replace("mw: 400", "mw: 4000")))
    assert "did not converge" in message and "at bus 2 (" in message


def test_an_island_of_generators_needs_a_slack(write_case):
    assert "no slack in the island of G1, G3" in refusal("flow", write_case(SAADAT.replace(", slack: true", "")))


def test_feeders_of_two_shifted_transformers_that_are_tied_together(write_case):
    case = write_case(
        """
grids: [{bus: H1, x1: 0.1}]
transformers: [{hv: H1, lv: L1, x1: 0.1, shift: 150}, {hv: H2, lv: L2, x1: 0.1, shift: 150}]
lines: [{from: H1, to: H2, x1: 0.1}, {from: L1, to: L2, x1: 0.1}]
"""
    )
    assert [float(row["v_deg"]) for row in rows("flow", case)] == pytest.approx([0, 0, -150, -150])


@pytest.mark.parametrize(("keys", "kind", "mvar"), [("", "pv", -105), (", mvar_min: -20, count: 2", "q_max", -40)])
def test_a_synchronous_condenser(write_case, keys, kind, mvar):
    motor = f"motors: [{{bus: 2, kind: synchronous, x1: 0.2, v: 1.05{keys}}}]"
    far = rows("flow", write_case("grids: [{bus: 1, x1: 0.1}]\nlines: [{from: 1, to: 2, x1: 0.05}]\n" + motor))[1]
    assert (far["type"], float(far["load_mvar"])) == (kind, pytest.approx(mvar))  # V (V - 1) / X
