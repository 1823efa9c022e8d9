"""Every kind of fault on random networks, against the conductor-by-conductor solution."""

import itertools
import random

import numpy as np
import pytest
from networks import ELEMENTS, joined, random_case, text
from phase_check import check, flow_voltages

SHUNT = ("3ph", "slg", "ll", "dlg")
SERIES = ("open1", "open2")
PHASES = {"slg": "abc", "open1": "abc"} | dict.fromkeys(("ll", "dlg", "open2"), ("ab", "bc", "ca"))
flat_and_loaded = pytest.mark.parametrize("loaded", [False, True], ids=["flat", "flow"])


def seeds(count):
    return pytest.mark.parametrize("seed", range(count))


def fault(rng, kind, *impedances, **place):
    """On random phases, with random values for the impedances that are named."""
    row = {"fault": kind, **place} | ({"phases": rng.choice(PHASES[kind])} if kind in PHASES else {})
    return row | {key: text(complex(rng.uniform(0, 0.1), rng.uniform(0, 0.1))) for key in impedances}


def ids(case, section):
    return [row["id"] for row in case.get(section, [])]


def along(rng, line):
    return {"line": line, "at": round(rng.uniform(0.02, 0.98), 3)}


def anywhere(rng, case):
    return along(rng, rng.choice(ids(case, "lines"))) if rng.random() < 0.5 else {"bus": rng.choice(ids(case, "buses"))}


def shunt_faults(rng, case, *impedances):
    return [[fault(rng, kind, *impedances, **anywhere(rng, case))] for kind in SHUNT]


def coupled_case(seed, **options):
    cases = (random_case(1000 * seed + k, 7, meshes=0.7, **options) for k in itertools.count())
    return next(case for case in cases if "couplings" in case)


@flat_and_loaded
@seeds(6)
def test_shunt_faults_at_buses(write_case, seed, loaded):
    rng, case = random.Random(seed), random_case(seed, 9, loaded=loaded)
    events = [
        [fault(rng, kind, *impedances, bus=rng.choice(ids(case, "buses")))]
        for kind in (*SHUNT, "3phg")
        for impedances in ((), rng.choice([("zf",), ("zp",), ("zf", "zp")]))
    ]
    check(write_case, case, *events)


@flat_and_loaded
@seeds(3)
def test_faults_along_coupled_lines_and_at_their_ends(write_case, seed, loaded):
    rng, case = random.Random(seed), coupled_case(seed, loaded=loaded)
    line = case["couplings"][0]["lines"][0]
    points = [along(rng, line), {"line": line, "at": 0}, {"line": line, "at": 1}]
    check(write_case, case, *([fault(rng, kind, "zf", **point)] for point in points for kind in ("slg", "dlg", "ll")))


@pytest.mark.parametrize("meshes", [0, 0.7], ids=["radial", "meshed"])
@seeds(4)
def test_open_conductors(write_case, seed, meshes):
    rng, case = random.Random(seed), random_case(seed, 7, loaded=True, meshes=meshes)
    events = [
        [fault(rng, kind, *inserted, line=line, at=rng.choice([0, 0.3, 1]))]
        for line in ids(case, "lines")[:2]
        for kind in SERIES
        for inserted in ((), ("zf",))
    ]
    check(write_case, case, *events)


@flat_and_loaded
@pytest.mark.parametrize(("shunt", "series"), list(itertools.product(SHUNT, SERIES)))
@seeds(2)
def test_a_shunt_fault_on_either_side_of_a_break(write_case, seed, shunt, series, loaded):
    rng = random.Random(f"{seed} {shunt} {series}")
    case = random_case(rng.random(), 6, loaded=loaded, meshes=0.6 * seed)
    point = along(rng, rng.choice(ids(case, "lines")))
    events = [[fault(rng, series, **point), fault(rng, shunt, side=side, **point)] for side in ("from", "to")]
    check(write_case, case, *events, [fault(rng, shunt, "zf", bus="B2"), fault(rng, series, **point)])


@pytest.mark.parametrize("ungrounded", [0.3, 1])
@seeds(6)
def test_cross_country_faults(write_case, seed, ungrounded):
    rng, case = random.Random(seed), random_case(seed, 8, loaded=seed % 2, ungrounded=ungrounded)
    pairs = [("slg", "slg")] * 3 + [("slg", "dlg"), ("ll", "3phg")]
    check(write_case, case, *([fault(rng, kind, "zp", **anywhere(rng, case)) for kind in pair] for pair in pairs))


@seeds(6)
def test_two_faults_on_one_line_or_on_coupled_lines(write_case, seed):
    rng, case = random.Random(seed), coupled_case(seed, loaded=seed % 2)
    one, other = case["couplings"][0]["lines"]
    events = [
        [fault(rng, first, **along(rng, one)), fault(rng, second, **along(rng, line))]
        for line in (one, other)
        for first, second in (("slg", "slg"), ("dlg", "slg"), ("open1", "dlg"))
    ]
    check(write_case, case, *events, [fault(rng, "open1", **along(rng, line)) for line in (one, other)])


@seeds(10)
def test_several_breaks_and_faults_among_islands_and_unfed_buses(write_case, seed):
    rng, case = random.Random(seed), random_case(seed, 8, loaded=seed % 2, islands=2, unfed=2, ungrounded=0.5)
    events = [
        [fault(rng, rng.choice(SHUNT), "zp", **anywhere(rng, case)) for _ in range(2)]
        + [fault(rng, rng.choice(SERIES), **along(rng, line)) for line in rng.sample(ids(case, "lines"), breaks)]
        for breaks in range(4)
    ]
    check(write_case, case, *events)


@seeds(8)
def test_outages(write_case, seed):
    rng, case = random.Random(seed), coupled_case(seed)
    out = [case["couplings"][0]["lines"][0], rng.choice([name for section in ELEMENTS for name in ids(case, section)])]
    check(write_case, case, *([fault(rng, kind, bus=rng.choice(ids(case, "buses")))] for kind in SHUNT), out=out)


@seeds(4)
def test_the_load_flow_is_that_of_the_network_after_the_outage(write_case, seed):
    rng, case = random.Random(seed), random_case(seed, loaded=True, meshes=0.9)
    spare = next(line for line in ids(case, "lines") if joined(case, out=[line]) == joined(case))
    check(write_case, case, *([fault(rng, kind, bus=rng.choice(ids(case, "buses")))] for kind in SHUNT), out=[spare])


@flat_and_loaded
@pytest.mark.parametrize("period", ["transient", "steady"])
@seeds(3)
def test_periods(write_case, seed, period, loaded):
    case = random_case(seed, loaded=loaded)
    check(write_case, case, *shunt_faults(random.Random(seed), case), period=period)


@seeds(5)
def test_given_voltages(write_case, seed):
    case = random_case(seed, loaded=True)
    solved = flow_voltages(write_case(case))
    for bus in case["buses"]:
        bus["v"] = f"{solved[bus['id']].real:.12f}{solved[bus['id']].imag:+.12f}j"
    check(write_case, case, *shunt_faults(random.Random(seed), case, "zf"), prefault="given")


@seeds(3)
def test_a_flat_voltage_leaves_the_load_out(write_case, seed):
    case = random_case(seed, loaded=True)
    check(write_case, case, *shunt_faults(random.Random(seed), case), prefault="flat", voltage=1.1)


def feeder(*lines, **sections):
    """An ungrounded 11 kV grid at A, and these lines."""
    rows = [
        {"id": f"L{k}", "from": one, "to": other, "z1": "0.01+0.04j", "z0": "0.04+0.13j"}
        for k, (one, other) in enumerate(lines, 1)
    ]
    return {
        "buses": [{"id": bus, "kv": 11} for bus in "ABC"],
        "grids": [{"id": "U", "bus": "A", "z1": "0.01+0.1j", "connection": "Y"}],
        "lines": rows,
    } | sections


def test_the_reference_gives_the_textbook_cross_country_current(write_case):
    faults = [{"fault": "slg", "bus": "A", "phases": "b"}, {"fault": "slg", "bus": "B", "phases": "c"}]
    (solution,) = check(write_case, feeder("AB", "BC"), faults)
    loop = 2 * (0.01 + 0.1j) + (2 * (0.01 + 0.04j) + (0.04 + 0.13j)) / 3
    assert solution.faults[0] == pytest.approx(np.array([0, -1j * 3**0.5 / loop, 0]))


def test_each_bus_that_a_switch_joins_counts_in_a_floating_voltage(write_case):
    case = feeder("AB", switches=[{"id": "S", "from": "B", "to": "C"}])
    (solution,) = check(write_case, case, [{"fault": "open1", "line": "L1", "at": 0.5}])
    # Phase a is alive at one bus, b and c at three, and the seven voltages add up to zero.
    assert solution.voltages["A"].mean() == pytest.approx(2 / 7)


@seeds(4)
def test_lines_with_no_zero_sequence_path_or_their_own_z2(write_case, seed):
    rng, case = random.Random(seed), coupled_case(seed, loaded=seed % 2)
    blocked, uneven = rng.sample(case["lines"], 2)
    blocked["z0"], uneven["z2"] = "open", uneven["z0"]
    blocked.pop("b0", None)
    events = [[fault(rng, kind, bus=blocked[end])] for kind, end in (("slg", "from"), ("dlg", "to"))]
    events += [[fault(rng, kind, **along(rng, uneven["id"]))] for kind in ("slg", "open1")]
    check(write_case, case, *events, [fault(rng, "open1", **along(rng, blocked["id"]))])


def test_each_island_counts_its_clock_shifts_from_its_own_first_fault(write_case):
    case = feeder("AB", "DE", couplings=[{"id": "K", "lines": ["L1", "L2"], "z0": "0.02+0.06j"}])
    case["buses"] += [{"id": bus, "kv": 11} for bus in "DE"]
    case["grids"] = [{"id": f"U{bus}", "bus": bus, "z1": "0.01+0.1j", "z0": "0.01+0.1j"} for bus in "AC"]
    case["transformers"] = [
        {"id": "T", "hv": "C", "lv": "D", "kv": "11/11", "mva": 100, "z1": "0.01+0.06j", "connection": "Dyn5"}
    ]
    faults = [{"fault": "slg", "bus": bus} for bus in "BE"]
    forward, backward = check(write_case, case, faults, faults[::-1])
    assert forward.faults[0] == pytest.approx(backward.faults[1])


@pytest.mark.parametrize("tap", [1.005, 1.01, 1.02, 1.03, 1.05])
def test_a_break_in_a_dead_loop_whose_only_ground_is_its_unequal_ratios(write_case, tap):
    unit = {"id": "T", "hv": "B", "lv": "C", "kv": "11/11", "mva": 100, "z1": "0.01+0.06j", "connection": "Yy0"}
    case = feeder("BC", transformers=[unit | {"tap": tap}])
    check(write_case, case, [{"fault": "open2", "line": "L1", "at": 0.5}, {"fault": "slg", "bus": "A"}])
