"""Every combination of windings and every clock, against transformers wired from single-phase coils."""

import cmath
import itertools
import math

import pytest
from networks import clocks_between
from phase_check import check

WINDINGS = ("YN", "Y", "D", "ZN", "Z")
BUS_KV = {"hv": 110, "mv": 33, "lv": 11}
NEUTRALS = {"hv": "4+9j ohm", "mv": "0.03+0.01j", "lv": "0.2+0j ohm"}
TWO = {"kv": "115/10.5", "mva": 80, "z1": "0.004+0.12j", "z0": "0.006+0.1j"}
THREE = {
    "kv": "115/34/10.5",
    "mva": "120/100/40",
    "z1_hm": "0.004+0.11j",
    "z1_hl": "0.005+0.09j",
    "z1_ml": "0.003+0.04j",
    "z0_hm": "0.005+0.1j",
    "z0_hl": "0.006+0.08j",
    "z0_ml": "0.004+0.035j",
    "mv_tap": 1.01,
}


def station(windings, clocks, grounded=("hv", "mv", "lv"), **keys):
    """One transformer, with a generator at each of its buses."""
    sides = ("hv", "mv", "lv") if len(windings) == 3 else ("hv", "lv")
    name = windings[0] + "".join(f"{w.lower()}{clock}" for w, clock in zip(windings[1:], clocks, strict=True))
    unit = {"id": "T", **{side: side for side in sides}, "connection": name, "tap": 1.025, "lv_tap": 0.98}
    unit |= {f"{side}_zn": NEUTRALS[side] for side, w in zip(sides, windings, strict=True) if w.endswith("N")}
    machines = [
        {"id": f"G{side}", "bus": side, "z1": "0.01+0.2j", "z2": "0.02+0.23j"}
        | ({"z0": "0.01+0.3j"} if side in grounded else {"connection": "Y"})
        for side in sides
    ]
    return {
        "buses": [{"id": side, "kv": BUS_KV[side]} for side in sides],
        "generators": machines,
        "transformers": [unit | (THREE if len(sides) == 3 else TWO) | keys],
    }


def ground_faults(case):
    """On every side at once, which brings out the shifts and the polarity between all the windings."""
    return [
        {"fault": "slg", "bus": bus["id"], "phases": phase, "zf": f"0.0{k + 1}+0j"}
        for k, (bus, phase) in enumerate(zip(case["buses"], "abc", strict=False))
    ]


def check_each_side(write_case, case):
    check(write_case, case, ground_faults(case), *([fault] for fault in ground_faults(case)))


@pytest.mark.parametrize("windings", list(itertools.product(WINDINGS, repeat=2)), ids="-".join)
def test_two_windings_at_every_clock(write_case, windings):
    for clock in clocks_between(*windings):
        case = station(windings, [clock])
        check(write_case, case, ground_faults(case))


@pytest.mark.parametrize("windings", list(itertools.product(WINDINGS, repeat=2)), ids="-".join)
def test_two_windings_as_the_only_ground(write_case, windings):
    for k, keys in enumerate([{}, {"zm0": "0.1+0.9j"}]):
        check_each_side(write_case, station(windings, [clocks_between(*windings)[k]], grounded=(), **keys))


@pytest.mark.parametrize("first_two", list(itertools.product(WINDINGS, repeat=2)), ids="-".join)
def test_three_windings(write_case, first_two):
    for k, third in enumerate(WINDINGS):
        windings = (*first_two, third)
        clocks = [clocks_between(windings[0], windings[1])[k], clocks_between(windings[0], third)[(2 * k + 1) % 6]]
        case = station(windings, clocks, grounded=["mv"], **({"zm0": "0.1+0.9j"} if k % 2 else {}))
        check(write_case, case, ground_faults(case))


@pytest.mark.parametrize("hv", ["YN", "D", "ZN"])
def test_two_grounded_secondaries_at_every_pair_of_clocks(write_case, hv):
    for clocks in itertools.product(clocks_between(hv, "YN"), repeat=2):
        case = station((hv, "YN", "YN"), clocks)
        check(write_case, case, ground_faults(case))


@pytest.mark.parametrize("zm0", [{}, {"zm0": "0.1+0.9j"}], ids=["open", "zm0"])
@pytest.mark.parametrize("grounded", [(), ("hv",), ("hv", "mv", "lv")], ids=["none", "hv", "all"])
@pytest.mark.parametrize(
    ("hv", "tertiary", "clock"),
    [("YN", "", 0), ("Y", "", 0), ("YN", "D", 1), ("Y", "D", 11), ("YN", "YN", 0), ("YN", "YN", 6)]
    + [("YN", "Y", 0), ("YN", "ZN", 5), ("Y", "ZN", 1)],
)
def test_autotransformers(write_case, hv, tertiary, clock, grounded, zm0):
    windings, clocks = ((hv, "A", tertiary), [0, clock]) if tertiary else ((hv, "A"), [0])
    case = station(windings, clocks, grounded, **zm0)
    check(write_case, case, ground_faults(case), ground_faults(case)[:1])


@pytest.mark.parametrize("clock", [1, 5, 11])
def test_the_reference_lags_by_its_clock_and_splits_a_ground_fault_over_two_delta_phases(write_case, clock):
    case = station(("D", "YN"), [clock], grounded=(), kv="110/11", tap=1, lv_tap=1)
    del case["generators"][1]
    balanced, slg = check(write_case, case, *([{"fault": kind, "bus": "lv"}] for kind in ("3ph", "slg")))
    ahead = cmath.rect(1, math.radians(30 * clock))
    assert balanced.currents["Ghv", "hv"] == pytest.approx(balanced.faults[0] * ahead)
    share = sorted(abs(slg.currents["Ghv", "hv"] / slg.faults[0][0]))
    assert share == pytest.approx([0, 3**-0.5, 3**-0.5], abs=1e-9)
