"""The current-limited model, by its definition; and the rule of IEC 60909."""

import math
import random

import numpy as np
import pytest
from helpers import CASES, invoke, phasor, pick, refusal, rows
from networks import random_case
from phase_check import differences, phases
from phase_domain import Network

import faultcli
from faultcli.solver import current_limit, inverse

FAULTS = (("3ph", "abc"), ("slg", "b"), ("ll", "ca"), ("dlg", "ab"), ("slg", "a"), ("dlg", "bc"))


def with_inverters(seed, buses=8, **options):
    tree = random_case(seed, buses, **options)
    rng = random.Random(seed)
    tree["inverters"] = [
        {
            "id": f"PV{k}",
            "bus": bus["id"],
            "mva": rng.choice([10, 40, 90]),
            "i_max": rng.choice([1.1, 1.5]),
            "k1": rng.choice([2, 5]),
            "k2": rng.choice([0, 2, 4]),
            "mw": rng.choice([-2, 6]),
            "mvar": 1,
        }
        for k, bus in enumerate(rng.choices(tree["buses"], k=4))
    ]
    return tree, rng


def scale_of(unit, results, before_v=1, before_i=0):
    """Checks the law at one unit, and gives its s."""
    rated = unit["mva"] / 100
    current = pick(results.currents, element=unit["id"])
    voltage = pick(results.voltages, bus=unit["bus"])
    wanted = [
        before_i - 1j * unit["k1"] * rated * (before_v - phasor(voltage, "v1")),
        1j * unit["k2"] * rated * phasor(voltage, "v2"),
    ]
    given = [phasor(current, "i1"), phasor(current, "i2")]
    s = np.linalg.norm(given) / np.linalg.norm(wanted) if np.linalg.norm(wanted) > 1e-7 else 1
    assert given == pytest.approx([s * part for part in wanted], abs=1e-7)
    assert current["i0_pu"] == 0
    largest = abs(phases(current, "i")).max() / (unit["i_max"] * rated)
    assert largest < 1 + 1e-7 and s < 1 + 1e-7
    assert s == pytest.approx(1) or largest == pytest.approx(1)
    return s


def clock_shift(case, faulted, bus):
    return np.exp(-1j * np.pi / 6 * (case.bus_clock[case.bus(bus)] - case.bus_clock[case.bus(faulted)]))


@pytest.mark.parametrize("seed", range(12))
def test_generators_of_those_reactances_give_the_same_in_the_phase_domain(write_case, seed):
    tree, rng = with_inverters(seed, ungrounded=0.5)
    case = faultcli.load_case(write_case(tree))
    limited = 0
    for kind, faulted in rng.sample(FAULTS, 3):
        bus = rng.choice(tree["inverters"])["bus"]
        results = faultcli.solve_fault(case, kind, bus, phases=faulted)
        generators = []
        for unit in tree["inverters"]:
            s = scale_of(unit, results, clock_shift(case, bus, unit["bus"]))
            assert (unit["id"] in (results.summary[0]["at_limit"] or "")) == (s < 1 - 1e-7)
            limited += s < 0.99
            z = {f"z{n}": f"{1 / (s * (unit[f'k{n}'] or 1e-9))}j" for n in "12"}
            generators.append({key: unit[key] for key in ("id", "bus", "mva")} | z | {"connection": "Y"})
        linear = {key: part for key, part in tree.items() if key != "inverters"}
        linear["generators"] = tree.get("generators", []) + generators
        assert not differences(results, Network(linear, [{"fault": kind, "bus": bus, "phases": faulted}]).solve())
    assert limited


@pytest.mark.parametrize("seed", range(8))
def test_the_law_holds_in_a_loaded_network_on_lines_and_in_scenarios(write_case, monkeypatch, seed):
    monkeypatch.setattr(inverse, "DENSE_UP_TO", 200 * (seed % 2))
    tree, rng = with_inverters(seed, loaded=True)
    line = rng.choice(tree["lines"])
    shunt = {"fault": "dlg", "line": line["id"], "at": "30%", "phases": "ca", "zf": "0.02"}
    together = [shunt, {"fault": "open1", "line": line["id"], "at": "80%"}]
    tree["scenarios"] = [{"id": "alone", "faults": [shunt]}, {"id": "together", "faults": together}]
    path = write_case(tree)
    case = faultcli.load_case(path)
    before = {row["bus"]: phasor(row, "v") for row in rows("flow", path)}
    in_bulk = faultcli.solve_fault(case, "dlg", line=line["id"], at="30%", phases="ca", zf="0.02")
    alone, both = (faultcli.solve_fault(case, scenario=name) for name in ("alone", "together"))
    for results in (in_bulk, alone, both):
        for unit in tree["inverters"]:
            v = before[unit["bus"]] * clock_shift(case, line["from"], unit["bus"])
            scale_of(unit, results, v, (complex(unit["mw"], unit["mvar"]) / 100 / v).conjugate())
        for bus in before:
            brought = sum(phases(row, "i") for row in results.currents if row["bus"] == bus)
            assert abs(brought).max() < 1e-6
    for found, expected in zip(in_bulk.currents + in_bulk.summary, alone.currents + alone.summary, strict=True):
        assert phases(found, "i") == pytest.approx(phases(expected, "i"), abs=1e-6)


@pytest.mark.parametrize("method", ["classical", "iec60909"])
def test_a_unit_of_no_size_changes_nothing(write_case, method):
    text = (CASES / "plant.yaml").read_text()
    options = ("--fault", "all", "--method", method)
    small = rows("run", write_case(text + "inverters: [{bus: MCC, mva: 1e-9}]"), *options)
    for found, expected in zip(small, rows("run", write_case(text), *options), strict=True):
        assert float(found["imax_pu"]) == pytest.approx(float(expected["imax_pu"]), rel=1e-8)


# At 10 kV, 1 pu is 1 ohm and 5.7735 kA.
BASE_KA = 100 / (math.sqrt(3) * 10)
PLANT = """
frequency: 50
buses: [{id: A, kv: 10}, {id: B}]
grids: [{id: Q, bus: A, z1: 0.01+j0.1, z0: 0.01+j0.1}]
lines: [{id: L, from: A, to: B, z1: 0.01+j0.1, z0: 0.03+j0.3}]
inverters: [{id: PV, bus: B, mva: 25, count: 2}]
breakers: [{id: Own, bus: B, element: PV, peak: 99}, {id: Line, bus: B, element: L, peak: 99}]
"""


def test_iec_gives_the_converters_no_dc_and_no_decay(write_case):
    row = pick(rows("duty", write_case(PLANT), "--method", "iec60909", "--fault", "3ph"), location="B")
    machines = 1.1 / abs(0.02 + 0.2j) * BASE_KA
    converters = 1.2 * 0.5 * BASE_KA
    kappa = 1.02 + 0.98 * math.exp(-0.3)
    m = ((kappa - 1) ** 200 - 1) / (100 * math.log(kappa - 1))
    expected = {
        "ikss_ka": machines + converters,
        "ib_ka": machines + converters,
        "ip_ka": math.sqrt(2) * (kappa * machines + converters),
        "idc_ka": math.sqrt(2) * machines * math.exp(-math.pi),
        "ith_ka": math.sqrt(m * machines**2 + (machines + converters) ** 2),
        "converters_ka": converters,
        "c": 1.1,
    }
    assert {key: float(row[key]) for key in expected} == pytest.approx(expected)


def test_iec_partial_currents_add_up_to_the_total(write_case):
    case = faultcli.load_case(CASES / "solar.yaml")
    results = faultcli.solve_fault(case, "slg", "Farm", method="iec60909")
    assert pick(results.currents, element="PV")["i1_pu"] == pytest.approx(1.1 * 0.045)
    brought = sum(phases(row, "i") for row in results.currents if row["bus"] == "Farm")
    assert brought == pytest.approx(phases(results.summary[0], "i"), abs=1e-9)
    said = invoke("run", CASES / "solar.yaml", "--bus", "Farm", "--fault", "slg", "--method", "iec60909", "--explain")
    assert "Added to c" in said.stdout and f"{results.summary[0]['imax_pu']:.4f}" in said.stdout
    assert "no hand calculation" not in said.stdout


@pytest.mark.parametrize("method", ["classical", "iec60909", "ansi"])
def test_a_line_that_is_open_at_its_far_end_is_fed_by_the_unit_alone(write_case, method):
    case = write_case(PLANT.replace("lines: [", "generators: [{bus: B, z1: 0.001+j0.01, pf: 1}]\nlines: ["))
    options = ("duty", case, "--method", method, "--fault", "3ph", "--table", "breakers")
    with_units, without = (
        pick(rows(*options, *more, status=1), breaker="Line") for more in ([], ["--without-inverters"])
    )
    assert float(with_units["sym_ka"]) - float(without["sym_ka"]) == pytest.approx(0.6 * BASE_KA, rel=0.01)


def test_the_x_r_of_a_duty_is_that_of_the_network_without_them(write_case):
    case = write_case(PLANT)
    row = pick(rows("duty", case, "--method", "ansi", "--fault", "3ph"), location="B")
    assert float(row["first_cycle_ka"]) == pytest.approx(abs(1 / (0.02 + 0.2j) - 0.6j) * BASE_KA)
    assert float(row["x_r"]) == pytest.approx(10)
    assert float(rows("run", case, "--bus", "B")[0]["x_r"]) == pytest.approx(10)


def test_an_outage_leaves_an_island_of_inverters(write_case):
    row = pick(rows("outages", write_case(PLANT)), location="B")
    assert (row["min_outage"], float(row["min_pu"])) == ("Q", pytest.approx(0.6))


@pytest.mark.parametrize("prefault", ["flat", "flow"])
@pytest.mark.parametrize(("k2", "line_to_line"), [(2, 0.6), (0, 0)])
def test_an_island_of_inverters_is_solved_with_a_note(write_case, prefault, k2, line_to_line):
    case = write_case(PLANT.replace("count: 2", f"count: 2, k2: {k2}"))
    options = ("run", case, "--out", "Q", "--bus", "B", "--fault", "3ph,ll", "--prefault", prefault)
    assert [float(row["imax_pu"]) for row in rows(*options)] == pytest.approx([0.6, line_to_line], abs=1e-5)
    assert "PV has no machine or grid in its island" in invoke(*options).stderr
    assert "only inverters feed bus A, B" in refusal("run", case, "--out", "Q", "--method", "iec60909")


def test_no_convergence_is_an_error_that_names_the_units(write_case, monkeypatch):
    monkeypatch.setattr(current_limit, "_DAMPING", ((2, 1.0),))
    assert "inverter PV do not settle" in refusal("run", write_case(PLANT), "--bus", "A", "--fault", "ll")


def test_the_load_flow_takes_their_power(write_case):
    case = write_case(PLANT.replace("count: 2", "count: 2, mw: 20, mvar: -5"))
    row = pick(rows("flow", case, "--table", "sources"), element="PV")
    assert [float(row["mw"]), float(row["mvar"])] == pytest.approx([40, -10])


def test_a_doubly_fed_unit_is_the_impedance_of_the_report(write_case):
    case = write_case("buses: [{id: A, kv: 20}]\ninverters: [{bus: A, kind: doubly-fed, mva: 2.5, peak_ka: 388 A}]")
    (row,) = rows("run", case)
    z_ohm = complex(float(row["r1_pu"]), float(row["x1_pu"])) * 4
    assert (abs(z_ohm), z_ohm.real / z_ohm.imag) == pytest.approx((71.55, 0.1), abs=0.005)  # IEC TR 60909-4:2021


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("mva: 1, i_max: 120", "such as 1.2"),
        ("mva: 1, k1: 200", "2 to 6"),
        ("mva: 1, kind: doubly-fed", "needs peak_ka"),
        ("mva: 1, kind: doubly-fed, peak_ka: 388", "write 388 A"),
        ("mva: 1, kind: doubly-fed, peak_ka: 0.3, k1: 2", "with no k1"),
        ("mva: 1, peak_ka: 0.3", "is for `kind: doubly-fed`"),
        ("i_max: 1.2", "mva is missing"),
    ],
)
def test_what_is_refused(write_case, keys, words):
    assert words in refusal("check", write_case(f"buses: [{{id: A, kv: 10}}]\ninverters: [{{bus: A, {keys}}}]"))


def test_a_rating_in_kva_is_doubted(write_case):
    case = write_case("buses: [{id: A, kv: 0.4}]\ninverters: [{bus: A, mva: 500}]")
    assert "write 500 kVA" in invoke("check", case).stdout


def test_without_inverters_is_refused_where_there_are_none():
    assert "has no inverters" in refusal("run", CASES / "plant.yaml", "--without-inverters")
