"""What must hold on any network, whatever its numbers are."""

import copy
import random
from collections import defaultdict

import numpy as np
import pytest
from helpers import rows
from networks import ELEMENTS, random_case
from phase_check import flow_voltages, phases
from phase_domain import Network

from faultcli import load_case, solve_fault, sweep
from faultcli.solver import inverse, load_flow, selected_inverse

KINDS = ("3ph", "slg", "ll", "dlg")
THEVENIN = [f"{part}{sequence}_pu" for part in "rx" for sequence in "012"]


def seeds(count):
    return pytest.mark.parametrize("seed", range(count))


def varied_case(seed, buses=10, **options):
    return random_case(seed, buses, loaded=seed % 2, islands=1 + (seed % 3 == 0), unfed=seed % 4 // 2, **options)


def by_key(table, prefix, *keys):
    return {tuple(row[key] for key in keys): phases(row, prefix) for row in table}


def assert_alike(one, other, scale=1):
    assert one and one.keys() == other.keys()
    for key, value in one.items():
        assert value == pytest.approx(other[key] * scale, rel=1e-7, abs=1e-7, nan_ok=True), key


def levels(summary):
    columns = [*THEVENIN, "vmax_pu"]
    return {
        (row["location"], row["fault"]): np.r_[phases(row, "i"), np.array([row[key] for key in columns], float)]
        for row in summary
    }


def assert_same_fault(one, other, current_scale=1):
    assert_alike(by_key(one.summary, "i", "fault"), by_key(other.summary, "i", "fault"), current_scale)
    assert_alike(*(by_key(each.voltages, "v", "bus") for each in (one, other)))
    assert_alike(*(by_key(each.currents, "i", "element", "bus") for each in (one, other)), current_scale)


def some_faults(case, seed):
    rng = random.Random(seed)
    yield from ({"fault": kind, "bus": rng.choice(case["buses"])["id"], "zf": "0.5 ohm"} for kind in KINDS)
    yield from ({"fault": kind, "line": rng.choice(case["lines"])["id"], "at": 0.3} for kind in ("slg", "open1"))


@seeds(6)
def test_currents_add_up_at_every_bus(write_case, seed):
    case = varied_case(seed, 16)
    loaded = load_case(write_case(case))
    for fault in some_faults(case, seed):
        results, surplus = solve_fault(loaded, **fault), defaultdict(complex)
        for row in results.currents:
            surplus[row["bus"]] += phases(row, "i")
        if "bus" in fault:
            surplus[fault["bus"]] -= phases(results.summary[0], "i")
        assert abs(np.array(list(surplus.values()))).max() < 1e-7, fault


@seeds(6)
def test_amperes_and_volts_do_not_change_with_base_mva(write_case, seed):
    case = varied_case(seed)
    usual, other = (load_case(write_case(case | {"base_mva": mva})) for mva in (100, 37))
    for fault in some_faults(case, seed):
        one, two = solve_fault(usual, **fault), solve_fault(other, **fault)
        assert_same_fault(one, two, 0.37)
        assert one.summary[0]["imax_ka"] == pytest.approx(two.summary[0]["imax_ka"], abs=1e-7)


@seeds(6)
def test_results_do_not_change_with_row_order(write_case, seed):
    case = random_case(seed, 12, loaded=seed % 2)
    if seed % 2 and not any("slack" in row for row in case["generators"]):
        case["grids"][0]["slack"] = True
    shuffled = copy.deepcopy(case)
    for section in ("buses", "couplings", *ELEMENTS):
        random.Random(seed).shuffle(shuffled.get(section, []))
    usual, other = load_case(write_case(case)), load_case(write_case(shuffled))
    for fault in some_faults(case, seed):
        assert_same_fault(solve_fault(usual, **fault), solve_fault(other, **fault))


@seeds(4)
def test_a_sweep_equals_single_faults(write_case, seed):
    case = varied_case(seed, 8, ungrounded=0.5)
    loaded, options = load_case(write_case(case)), {"zf": "0.02+0.01j", "zp": "0.01+0.03j"} if seed > 1 else {}
    for kind, faulted in {
        "3ph": "abc",
        "slg": "abc"[seed % 3],
        "ll": "ca",
        "dlg": ("bc", "ca", "ab")[seed % 3],
    }.items():
        single = [solve_fault(loaded, kind, bus["id"], phases=faulted, **options).summary[0] for bus in case["buses"]]
        assert_alike(levels(sweep(loaded, kind, phases=faulted, **options).summary), levels(single))


@pytest.mark.parametrize(("table", "prefix", "keys"), [("currents", "i", ["element"]), ("voltages", "v", [])])
@seeds(4)
def test_depth_zero_is_the_faulted_bus_of_the_full_tables(write_case, seed, table, prefix, keys):
    path = write_case(varied_case(seed, ungrounded=0.5))
    command = ("run", path, "--fault", "all", "--zf", "0.01+0.02j", "--table", table)
    full = [row for row in rows(*command) if row["bus"] == row["location"]]
    near = rows(*command, "--depth", 0)
    assert_alike(*(by_key(each, prefix, "location", "fault", "bus", *keys) for each in (near, full)))


@seeds(3)
def test_sparse_equals_dense(write_case, monkeypatch, seed):
    case = varied_case(seed, 45)
    path = write_case(case)

    def results():
        loaded = load_case(path)
        near = rows("run", path, "--fault", "dlg", "--table", "currents", "--depth", 0)
        single = [solve_fault(loaded, **fault) for fault in list(some_faults(case, seed))[3:]]
        return levels(sweep(loaded, KINDS).summary), by_key(near, "i", "location", "element"), single

    dense, selected, real = results(), [], selected_inverse.SelectedInverse
    monkeypatch.setattr(inverse, "DENSE_UP_TO", 0)
    monkeypatch.setattr(load_flow, "DENSE_UP_TO", 0)
    monkeypatch.setattr(selected_inverse, "SelectedInverse", lambda *a, **k: selected.append(a) or real(*a, **k))
    sparse = results()
    assert selected
    assert_alike(sparse[0], dense[0])
    assert_alike(sparse[1], dense[1])
    for one, other in zip(sparse[2], dense[2], strict=True):
        assert_same_fault(one, other)


@pytest.mark.parametrize("unit", ["mva", "ka"])
@seeds(4)
def test_a_lone_grid_gives_back_the_levels_entered(write_case, seed, unit):
    rng = random.Random(seed)
    level, x_r = rng.uniform(5, 60), rng.uniform(2, 30)
    ground_level = level * rng.uniform(0.2, 1.4)
    grid = {"bus": "A", f"sc_{unit}": level, f"slg_{unit}": ground_level, "x_r": x_r, "x0_r0": rng.uniform(1, 10)}
    case = {"base_mva": rng.choice([1, 100]), "buses": [{"id": "A", "kv": rng.choice([0.4, 20])}], "grids": [grid]}
    balanced, slg = sweep(load_case(write_case(case)), ["3ph", "slg"]).summary
    column = {"mva": "mva", "ka": "imax_ka"}[unit]
    assert (balanced[column], balanced["x_r"], slg[column]) == pytest.approx((level, x_r, ground_level))
    assert slg["x0_pu"] / slg["r0_pu"] == pytest.approx(grid["x0_r0"])


@seeds(5)
def test_newton_equals_gauss_seidel(write_case, seed):
    path = write_case(random_case(seed, 6, loaded=True))
    assert flow_voltages(path, "--solver", "gauss-seidel") == pytest.approx(flow_voltages(path), abs=1e-6)


def assert_flow_keeps_to_its_schedule(write_case, case):
    """Returns how many generators are at a limit. Powers are those of the phase-domain network at its voltages."""
    path = write_case(case)
    v = flow_voltages(path)
    state = Network(case, prefault=v).solve()
    for bus, voltage in state.voltages.items():
        assert abs(voltage) == pytest.approx([abs(v[bus])] * 3, abs=1e-7)
    printed = {row["element"]: row for row in rows("flow", path, "--table", "sources")}
    at_limit = 0
    for row in case.get("grids", []) + case.get("generators", []):
        bus = row["bus"]
        mva = case["base_mva"] * (state.voltages[bus] * state.currents[row["id"], bus].conj()).mean()
        assert complex(*(float(printed[row["id"]][key]) for key in ("mw", "mvar"))) == pytest.approx(mva, abs=1e-4)
        if "mw" in row:
            assert mva.real == pytest.approx(row["mw"], abs=1e-4)
        low, high = row.get("mvar_min", -np.inf), row.get("mvar_max", np.inf)
        assert low - 1e-4 < mva.imag < high + 1e-4
        if "v" in row and abs(error := abs(v[bus]) - row["v"]) > 1e-7:
            assert mva.imag == pytest.approx(high if error < 0 else low, abs=1e-4)
            at_limit += 1
    return at_limit


def test_the_flow_balances_its_power_within_the_reactive_limits(write_case):
    cases = (random_case(seed, 12, loaded=True, islands=1 + seed % 2) for seed in range(8))
    assert sum(assert_flow_keeps_to_its_schedule(write_case, case) for case in cases) > 0
