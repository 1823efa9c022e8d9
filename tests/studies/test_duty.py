"""Duty against hand calculations. The published networks are in test_validation.py."""

import math

import pytest
from helpers import CASES, invoke, pick, refusal, rows

BASE_KA = 100 / (math.sqrt(3) * 10)  # at 10 kV, where 1 pu is 1 ohm


def figures(row, *keys):
    return [float(row[key]) for key in keys]


def lone_grid(x_r, kv=10, more=""):
    levels = "sc_ka: 10, slg_ka: 12, sc_ka_min: 6, slg_ka_min: 5"
    return f"buses: [{{id: A, kv: {kv}}}]\ngrids: [{{id: U, bus: A, {levels}, x_r: {x_r}}}]\n{more}"


@pytest.mark.parametrize(("cycles", "factor"), [(8, 1.0), (5, 1.1), (3, 1.2), (2, 1.4), (1.5, 1.5)])
def test_classical_factors(write_case, cycles, factor):
    row = pick(rows("duty", write_case(lone_grid(10)), "--cycles", cycles), fault="slg")
    assert figures(row, "sym_ka", "momentary_ka", "interrupting_ka") == pytest.approx([12, 19.2, 12 * factor])


PARALLEL = """
buses: [{id: A, kv: 10}, {id: B}]
generators: [{id: GA, bus: A, x1: 1}, {id: GB, bus: B, x1: 0.25}]
lines: [{id: L1, from: A, to: B, x1: 0.5}, {id: L2, from: A, to: B, x1: 0.5}]
breakers:
  - {id: whole, bus: A, interrupting: 100}
  - {id: machine, bus: A, element: GA, interrupting: 100}
  - {id: strong, bus: B, element: GB, interrupting: 100}
  - {id: line, bus: A, element: L1, interrupting: 100}
"""


def test_the_worst_current_through_a_breaker(write_case):
    table = rows("duty", write_case(PARALLEL), "--fault", "3ph", "--table", "breakers")
    found = {row["breaker"]: (row["position"], pytest.approx(float(row["sym_ka"]) / BASE_KA)) for row in table}
    assert found == {
        "whole": ("whole bus", 1 + 1 / 0.5),
        "machine": ("element side", 1 / 0.5),
        "strong": ("bus side", 1 / 0.25),
        "line": ("far end open", 1 + 1 / 0.75),
    }


def test_a_transformer_with_its_far_end_open_still_grounds_the_fault(write_case):
    case = write_case(
        """
buses: [{id: A, kv: 10}, {id: B, kv: 1}]
grids: [{bus: A, x1: 1, x0: 0.1}]
transformers: [{id: T, hv: A, lv: B, x1: 0.4, connection: YNd1}]
breakers: [{bus: A, element: T, momentary: 100}]
"""
    )
    # I0 = I1 = I2 = 1 / (1 + 1 + 0.08), and four fifths of I0 come through the breaker.
    (row,) = rows("duty", case, "--fault", "slg", "--table", "breakers")
    assert float(row["sym_ka"]) == pytest.approx(2.8 / 2.08 * BASE_KA)


def test_a_closed_tie_carries_all_that_the_other_side_brings(write_case):
    text = PARALLEL + "  - {id: tie, bus: A, element: S, peak: 100}\nswitches: [{id: S, from: A, to: B}]"
    row = pick(rows("duty", write_case(text), "--fault", "3ph", "--table", "breakers"), breaker="tie")
    assert float(row["sym_ka"]) == pytest.approx(4 * BASE_KA)  # GB's whole current, for a fault on bus A


@pytest.mark.parametrize(
    ("rating", "options", "verdict", "status"),
    [
        (13.1, [], "fail", 1),
        (13.3, [], "pass", 0),
        (14, ["--margin", "10%"], "marginal", 1),
        (15, ["--margin", "10%"], "pass", 0),
    ],
)
def test_verdicts_and_exit_status(write_case, rating, options, verdict, status):
    case = write_case(lone_grid(10, more=f"breakers: [{{bus: A, interrupting: {rating}}}]"))
    options = [*options, "--fault", "3ph,slg"]
    (row,) = rows("duty", case, "--table", "breakers", *options, status=status)
    assert (row["fault"], float(row["duty_ka"]), row["verdict"]) == ("slg", pytest.approx(13.2), verdict)
    assert len(rows("duty", case, *options, status=status)) == 2  # whichever table is shown


def test_a_case_with_no_breakers_gets_the_ratings_that_it_would_need(write_case):
    assert "would need" in invoke("duty", write_case(lone_grid(10))).stdout
    (row,) = rows("duty", write_case(lone_grid(10)), "--fault", "3ph,slg", "--table", "needed")
    assert figures(row, "interrupting_ka", "momentary_ka") == pytest.approx([13.2, 19.2])


@pytest.mark.parametrize("method", ["classical", "iec60909", "ansi"])
def test_the_plant_holds_until_its_tie_is_closed(write_case, method):
    assert invoke("duty", CASES / "plant.yaml", "--method", method).exit_code == 0
    closed = write_case((CASES / "plant.yaml").read_text().replace("closed: false", "closed: true"))
    assert invoke("duty", closed, "--method", method).exit_code == 1


@pytest.mark.parametrize("kv", [10, 0.4])
def test_iec_gives_a_grid_its_levels_back(write_case, kv):
    case = write_case(lone_grid(10, kv))
    for options, levels in (([], [10, 12, 10 * math.sqrt(3) / 2]), (["--minimum"], [6, 5, 6 * math.sqrt(3) / 2])):
        table = rows("duty", case, "--method", "iec60909", "--fault", "3ph,slg,ll", *options)
        assert [float(row["ikss_ka"]) for row in table] == pytest.approx(levels)


def test_iec_peak_dc_and_thermal_currents_of_one_r_x_circuit(write_case):
    case = write_case(lone_grid(10, more="frequency: 50"))
    (row,) = rows("duty", case, "--method", "iec60909", "--fault", "3ph", "--tmin", "50 ms", "--tk", 0.2)
    kappa = 1.02 + 0.98 * math.exp(-0.3)
    m = (math.exp(40 * math.log(kappa - 1)) - 1) / (20 * math.log(kappa - 1))
    expected = [kappa * math.sqrt(200), 10, math.sqrt(200) * math.exp(-math.pi / 2), 10 * math.sqrt(1 + m)]
    assert figures(row, "ip_ka", "ib_ka", "idc_ka", "ith_ka") == pytest.approx(expected)
    late = invoke("duty", case, "--method", "iec60909", "--tmin", 0.3, "--format", "csv")
    assert "idc is empty" in late.stderr
    assert rows("duty", case, "--method", "iec60909", "--tmin", 0.3)[0]["idc_ka"] == ""


@pytest.mark.parametrize(
    ("tmin", "mu", "q"), [(0.02, 0.8946, 1), (0.1, 0.7256, 0.6532), (0.175, 0.6909, 0.4912), (1, 0.6561, 0.3293)]
)
def test_iec_motor_decay(write_case, tmin, mu, q):
    # I / Ir = 1.1 times 60 / 11 = 6, at 2 MW for each pair of poles
    case = write_case(
        "buses: [{id: A, kv: 10}]\nmotors: [{bus: A, mva: 5, kw: 4000, rpm: 1780, locked_rotor: 5.454545454}]"
    )
    (row,) = rows("duty", case, "--method", "iec60909", "--fault", "3ph", "--tmin", tmin)
    assert float(row["ib_ka"]) / float(row["ikss_ka"]) == pytest.approx(mu * q, abs=2e-4)


def test_iec_low_voltage_minimum_has_hot_lines_no_motors_and_no_kt(write_case):
    case = write_case(
        """
buses: [{id: H, kv: 20}, {id: L, kv: 0.4}, {id: End}]
grids: [{bus: H, sc_mva: 500, sc_mva_min: 200}]
transformers: [{hv: H, lv: L, mva: 0.63, kv: 20/0.41, x1: 4%, tap: 1.05}]
lines: [{from: L, to: End, z1: 10+j5 mohm, end_temperature: 145}]
motors: [{bus: End, mva: 0.1, x1: 20%}]
"""
    )
    z_ohm = 1j * 0.41**2 * (1.0 / 200 + 0.04 / 0.63) + 0.015 + 0.005j
    (row,) = rows("run", case, "--method", "iec60909", "--minimum", "--bus", "End")
    assert float(row["imax_ka"]) == pytest.approx(0.9 * 0.4 / math.sqrt(3) / abs(z_ohm))


def test_iec_explains_the_factors_of_the_technical_report():
    table = rows("duty", CASES / "iec-60909-4.yaml", "--method", "iec60909", "--explain")
    # IEC TR 60909-4 gives these six digits.
    for element, factor, value in (
        ("G1", "KS", 0.995975),
        ("T2", "KSO", 0.876832),
        ("G3", "KG", 0.988320),
        ("T3", "KT hm", 0.928072),
    ):
        assert float(pick(table, element=element, factor=factor)["value"]) == pytest.approx(value, abs=1e-6)


def test_iec_fault_between_a_generator_and_its_unit_transformer():
    currents = rows("run", CASES / "iec-60909-4.yaml", "--method", "iec60909", "--bus", "G1", "--table", "currents")
    k = 1.1 / (1 + 0.14 * math.sqrt(1 - 0.85**2))
    expected = 1.1 * 21 / math.sqrt(3) / abs(k * (0.002 + 0.14j * 21**2 / 150))
    assert float(pick(currents, element="G1")["ia_ka"]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("x_r", "kv", "column", "factor"),
    [
        (74.89, 10, "asym_ka", 1.685),
        (74.89, 10, "peak_ka", 2.768),
        (40, 10, "interrupting_ka", 1.21),
        (26, 10, "interrupting_ka", 1.102),
        (5, 10, "interrupting_ka", 1),
        (20, 0.48, "interrupting_ka", 1.14),
    ],
)
def test_ansi_factors_of_das(write_case, x_r, kv, column, factor):
    (row,) = rows("duty", write_case(lone_grid(x_r, kv)), "--method", "ansi", "--fault", "3ph")
    assert float(row[column]) / 10 == pytest.approx(factor, abs=6e-3 if factor in (1.21, 1.14) else 3e-3)


def test_ansi_takes_x_r_from_separate_networks(write_case):
    case = write_case(
        "buses: [{id: A, kv: 10}]\ngrids: [{bus: A, z1: 0.01+j1, z0: 0.5+j1}, {bus: A, z1: 0.5+j1, connection: Y}]"
    )
    r1 = 0.01 * 0.5 / 0.51
    table = rows("duty", case, "--method", "ansi", "--fault", "3ph,slg")
    assert [float(row["x_r"]) for row in table] == pytest.approx([0.5 / r1, 2 / (2 * r1 + 0.5)])


@pytest.mark.parametrize(
    ("kv", "machine", "factors"),
    [
        (10, "motors: [{hp: 1001", [1, 1.5, None]),
        (10, "motors: [{hp: 300, rpm: 3570", [1, 1.5, None]),
        (10, "motors: [{hp: 1000, rpm: 1800", [1.2, 3, None]),
        (10, "motors: [{hp: 49", [None, None, None]),
        (0.48, "motors: [{hp: 49", [1, 1, None]),
        (10, "motors: [{hp: 49, kind: synchronous", [1, 1.5, None]),
        (10, "generators: [{x1_transient: 0.4", [1, 1, 2]),
        (10, "generators: [{x1_transient: 0.4, kind: hydro-undamped", [1.5, 1.5, 2]),
    ],
)
def test_ansi_machine_factors(write_case, kv, machine, factors):
    case = write_case(f"buses: [{{id: A, kv: {kv}}}]\n{machine}, bus: A, mva: 1, x1: 0.2, x_r: 1000}}]")
    (row,) = rows("duty", case, "--method", "ansi", "--fault", "3ph")
    expected = [5 / (math.sqrt(3) * kv) / factor if factor else 0 for factor in factors]
    assert figures(row, "first_cycle_ka", "interrupting_sym_ka", "thirty_cycle_ka") == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        ("three-bus", "--method ansi", "no resistance on G1, G2, T1, T2, L12"),
        ("three-bus", "--method iec60909", "power factor of generator G1, G2"),
        ("ward-hale", "", "has no kv"),
        ("plant", "--tmin 0.05", "--tmin is for"),
        ("plant", "--method iec60909 --cycles 3", "--cycles is for"),
        ("plant", "--method ansi --cycles 4", "no factor for 4 cycles"),
        ("plant", "--method iec60909 --minimum --table breakers", "maximum currents"),
        ("plant", "--fault open1", "faults buses"),
    ],
)
def test_refusals(case, options, words):
    assert words in refusal("duty", CASES / f"{case}.yaml", *options.split())


def test_iec_gives_no_factor_to_what_has_no_rating_and_says_so(write_case):
    case = write_case("generators: [{id: G, bus: 1, x1: 0.2}]\ntransformers: [{id: T, hv: 2, lv: 1, x1: 0.3}]")
    assert float(rows("run", case, "--method", "iec60909", "--bus", 2)[0]["imax_pu"]) == pytest.approx(1.1 / 0.5)
    notes = invoke("run", case, "--method", "iec60909").stderr
    assert "G lacks its rating" in notes and "T has no mva" in notes


TWO_FEEDS = "buses: [{id: A, kv: 10}, {id: B, kv: 10}]\ngrids: [{bus: A, x1: 0.25}, {bus: B, x1: 1}]\n"


def worst_pu(write_case, text, *options):
    table = rows("duty", write_case(text), "--fault", "3ph", "--table", "breakers", *options)
    return float(table[0]["sym_ka"]) / BASE_KA


def test_a_breaker_on_one_of_several_units_in_a_row(write_case):
    circuits = "lines: [{id: L, from: A, to: B, x1: 2, parallel: 2}]\nbreakers: [{bus: B, element: L, peak: 99}]"
    assert worst_pu(write_case, TWO_FEEDS + circuits) == pytest.approx(1 + 1 / 2.25)  # with its far end open
    motors = "motors: [{id: M, bus: B, x1: 10 pu, count: 4}]\nbreakers: [{bus: B, element: M, peak: 99}]"
    assert worst_pu(write_case, TWO_FEEDS + motors) == pytest.approx(1 + 3 / 10)


def test_an_open_tie_may_be_closed_from_its_strong_side(write_case):
    tie = "switches: [{id: S, from: A, to: B, closed: false}]\nbreakers: [{bus: B, element: S, peak: 99}]"
    assert worst_pu(write_case, TWO_FEEDS + tie) == pytest.approx(4)


@pytest.mark.parametrize("method", ["iec60909", "ansi"])
def test_a_resistive_infeed_elsewhere_does_not_lower_the_peak_through_a_branch(write_case, method):
    case = write_case(
        """
buses: [{id: A, kv: 10}, {id: B}]
grids: [{bus: B, x1: 0.1, x_r: 40}, {id: Other, bus: A, x1: 1, x_r: 1}]
lines: [{id: L, from: B, to: A, x1: 0.1, x_r: 40}]
breakers: [{bus: A, element: L, peak: 999 kA}]
"""
    )
    options = ["--method", method, "--fault", "3ph", "--table", "breakers"]
    with_it, without = (float(rows("duty", case, *options, *out)[0]["duty_ka"]) for out in ([], ["--out", "Other"]))
    assert with_it == pytest.approx(without)


@pytest.mark.parametrize("method", ["classical", "iec60909", "ansi"])
def test_a_breaker_that_nothing_feeds_does_not_pass(write_case, method):
    case = write_case(lone_grid(10, more="breakers: [{id: CB, bus: A, interrupting: 5}]"))
    done = invoke("duty", case, "--method", method, "--out", "U", "--explain")
    assert "Not judged: CB" in done.stdout and "pass" not in done.stdout and "no source feeds bus A" in done.stderr


@pytest.mark.parametrize(
    ("keys", "ka"), [("x0_x1: 3", 3.3 / 5 * BASE_KA), ("x0: 3", 3.3 / 5 * BASE_KA), ("slg_ka: 5", 5)]
)
def test_iec_ground_fault_of_a_grid_that_is_given_by_its_impedance(write_case, keys, ka):
    case = write_case(f"buses: [{{id: A, kv: 10}}]\ngrids: [{{bus: A, x1: 1, {keys}}}]")
    assert float(rows("duty", case, "--method", "iec60909", "--fault", "slg")[0]["ikss_ka"]) == pytest.approx(ka)


def test_iec_refuses_a_unit_whose_parts_are_not_joined(write_case):
    text = (CASES / "iec-60909-4.yaml").read_text().replace("unit_transformer: T2", "unit_transformer: T1")
    assert "G2 and T1 are no power station unit" in refusal("duty", write_case(text), "--method", "iec60909")


def test_ansi_says_where_a_neutral_resistor_understates_x_r(write_case):
    generator = "generators: [{bus: A, mva: 50, x1: 0.15, x0: 0.05, x_r: 20, zn: 1000 ohm}]"
    assert "errs low" in invoke("duty", write_case(lone_grid(20, more=generator)), "--method", "ansi").stderr
