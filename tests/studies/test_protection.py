"""`protect` against hand calculations. Outside figures are in tests/validation too."""

import math
import random

import numpy as np
import pytest
from helpers import CASES, invoke, pick, refusal, rows
from networks import buses_of, random_case

import faultcli
from faultcli.model.faults import Places, fault_types
from faultcli.network.later import later_solver
from faultcli.network.methods import classical_solver
from faultcli.network.network import Conditions
from faultcli.solver import inverse
from faultcli.studies.protection.scheme import Scheme, devices_of
from faultcli.studies.protection.sites import Sites
from faultcli.studies.protection.stepping import Trials, follow
from faultcli.studies.request import Request

# Its phase voltage is 10 kV, so 1 ohm passes 10 kA. Faults at A, B and C draw 10, 5 and 2 kA.
KV = 10 * math.sqrt(3)
FEEDER = f"""
frequency: 50
buses: [{{id: A, kv: {KV!r}}}, {{id: B}}, {{id: C}}]
grids: [{{id: Q, bus: A, x1: 1 ohm, x0: 1 ohm}}]
lines:
  - {{id: AB, from: A, to: B, x1: 1 ohm, z0_z1: 1}}
  - {{id: BC, from: B, to: C, x1: 3 ohm, z0_z1: 1}}
"""
RELAYS = "breakers: [{id: Up, bus: A, element: AB}, {id: Down, bus: B, element: BC}]\n"


def feeder(write_case, *stages, breakers=RELAYS, more="", network=FEEDER):
    return write_case(network + breakers + "protection:\n" + "".join(f"  - {{{each}}}\n" for each in stages) + more)


def figures(row, *keys):
    return [float(row[key]) for key in keys]


def standard_inverse(multiple, dial):
    return dial * 0.14 / (multiple**0.02 - 1)


@pytest.mark.parametrize(
    ("stage", "kind", "trip_s", "clear_s"),
    [
        ("curve: IEC-VI, pickup: 400 A, dial: 1", "hv", 3.375, 3.475),
        ("curve: iec vi, pickup: 0.1 kA, tms: 1, flat_from: 5", "hv", 3.375, 3.475),
        ("curve: long, pickup: 500, delay: 4", "lv-power", 9, 9.06),
        ("curve: short, pickup: 500, delay: 100 ms, at: 8", "mccb", 0.4, 0.43),
        ("curve: short, pickup: 500, delay: 0.1, at: 2", "lv-power-fused", 0.1, 0.16),
        ("curve: B, pickup: 100", "mcb", 0, 0.1),
        ("curve: Link", "fuse", 1, 1.104),
        ("curve: Band", "fuse", 1, 2),
        ("curve: Band", "mccb", 1, 2),
    ],
)
def test_each_curve_at_2_ka(write_case, stage, kind, trip_s, clear_s):
    curves = """curves:
  - {id: Link, trip: [[1000, 10], [4000, 0.1]]}
  - {id: Band, trip: [[1 kA, 10], [4 kA, 100 ms]], clear: [[1000, 20], [4000, 0.2]]}
"""
    breakers = f"breakers: [{{id: Down, bus: B, element: BC, kind: {kind}}}]\n"
    case = feeder(write_case, f"breaker: Down, {stage}", breakers=breakers, more=curves)
    (row,) = rows("protect", case, "--bus", "C")
    assert figures(row, "current_ka", "trip_s", "clear_s") == pytest.approx([2, trip_s, clear_s])
    (row,) = rows("protect", case, "--bus", "C", "--table", "sequence")
    assert figures(row, "time_s", "remaining_ka") == pytest.approx([clear_s, 0])


@pytest.mark.parametrize(
    "table",
    [
        "id,current,time,clear_time\nF,1000,10,20\nF,4000,0.1,0.2\n",
        "id;amps (kA);time (ms);clear_time\nF;4;100;0,2\nF;1;10000;20\n",
        "id,current,trip,clear\nF,1000,10,\nF,4000,0.1,\nF,1000,,20\nF,4000,,0.2\n",
    ],
)
def test_a_curve_from_a_table(write_case, table):
    write_case(table, "points.csv")
    (row,) = rows("protect", feeder(write_case, "breaker: Down, curve: F", more="curves: points.csv"), "--bus", "C")
    assert figures(row, "trip_s", "clear_s") == pytest.approx([1, 2])


def test_what_each_stage_measures_beyond_a_delta(write_case):
    """A published teaching example: 38.8 kA to ground behind 11/0.4 kV is seen as 815 A, and trips in 0.33 s."""
    x_ohm = 400 / math.sqrt(3) / 38800
    case = write_case(f"""
        buses: [{{id: H, kv: 11}}, {{id: L, kv: 0.4}}]
        grids: [{{bus: H, sc_mva: 1e9, x0_x1: 1}}]
        transformers: [{{id: T, hv: H, lv: L, x1: {x_ohm * (11 / 0.4) ** 2} ohm, connection: Dyn11}}]
        breakers: [{{id: P, bus: H, element: T}}, {{id: G, bus: H, element: T}}, {{id: N, bus: H, element: T}},
                   {{id: Q, bus: H, element: T}}]
        protection:
          - {{breaker: P, curve: IEC-SI, pickup: 100 A, dial: 0.1}}
          - {{breaker: G, curve: definite, pickup: 1 A, delay: 1, measures: ground}}
          - {{breaker: N, curve: definite, pickup: 1 A, delay: 1, measures: neutral}}
          - {{breaker: Q, curve: definite, pickup: 1 A, delay: 1, measures: negative}}
    """)
    table = rows("protect", case, "--fault", "slg", "--bus", "L")
    found = {row["breaker"]: float(row["current_ka"]) for row in table}
    assert found == pytest.approx({"P": 0.815, "N": 38.8, "Q": 38.8 / 3 * 0.4 / 11}, abs=5e-4)
    assert float(pick(table, breaker="P")["trip_s"]) == pytest.approx(0.33, abs=0.005)


TWO_ENDED = FEEDER.replace("grids: [", "grids: [{id: R, bus: C, x1: 2 ohm, x0: 2 ohm}, ")


@pytest.mark.parametrize(
    ("measures", "fault"), [("phase", "3ph"), ("phase", "ll"), ("ground", "slg"), ("negative", "ll")]
)
def test_direction_even_with_no_voltage_left(write_case, measures, fault):
    stage = f"curve: definite, pickup: 100 A, delay: 1, measures: {measures}"
    ways = (f"breaker: Down, id: {way}, {stage}, direction: {way}" for way in ("forward", "reverse"))
    case = feeder(write_case, *ways, network=TWO_ENDED)
    assert [row["stage"] for row in rows("protect", case, "--fault", fault, "--bus", "A,B,C")] == [
        "reverse",
        "reverse",
        "forward",
    ]
    assert rows("protect", case, "--fault", fault, "--line", "BC", "--at", "0%")[0]["stage"] == "forward"


def test_a_ground_relay_in_an_isolated_network_finds_the_faulted_feeder(write_case):
    case = write_case("""
        buses: [{id: A, kv: 20}, {id: B}, {id: C}]
        grids: [{bus: A, sc_mva: 300, connection: Y}]
        lines:
          - {id: AB, from: A, to: B, x1: 1 ohm, z0_z1: 3, b0: 3 uF}
          - {id: AC, from: A, to: C, x1: 1 ohm, z0_z1: 3, b0: 3 uF}
        breakers: [{id: ToB, bus: A, element: AB}, {id: ToC, bus: A, element: AC}]
        defaults: {protection: {curve: definite, pickup: 5 A, delay: 1, measures: ground, direction: forward}}
        protection: [{breaker: ToB}, {breaker: ToC}]
    """)
    assert [row["breaker"] for row in rows("protect", case, "--fault", "slg", "--bus", "B,C")] == ["ToB", "ToC"]


def test_a_mho_zone_tells_a_close_fault_from_one_behind_it(write_case):
    case = feeder(write_case, "breaker: Down, curve: mho, reach: 1.5 ohm, delay: 20 ms", network=TWO_ENDED)
    assert rows("protect", case, "--fault", "all", "--bus", "A,B") == []
    found = rows("protect", case, "--fault", "all", "--line", "BC", "--at", "0%,49%,51%")
    assert [row["location"] for row in found] == ["BC@0%"] * 4 + ["BC@49%"] * 4


# The sequence


def test_a_stage_adds_up_its_time_as_the_current_changes(write_case):
    """The motor brings 2.5 kA beside the grid's 10 kA, and behind the line it raises the current for five cycles."""
    network = FEEDER + "motors: [{bus: A, x1: 4 ohm}]\n"
    case = feeder(write_case, "breaker: Up, curve: IEC-VI, pickup: 1000 A, dial: 0.1", network=network)
    first_s, later_s = (1.35 / (multiple - 1) for multiple in (10 / 1.8, 5))
    options = ("protect", case, "--bus", "B", "--table", "sequence")
    assert float(rows(*options)[0]["time_s"]) == pytest.approx(0.1 + (1 - 0.1 / first_s) * later_s + 0.1)
    assert float(rows(*options, "--motor-cycles", 0)[0]["time_s"]) == pytest.approx(first_s + 0.1)


def test_a_stage_that_drops_out_starts_again(write_case):
    """Up carries 5.56 kA with the motor, 5 kA without, and then, with one of two lines open, all of 3.33 kA."""
    network = FEEDER + "  - {id: Twin, from: A, to: B, x1: 1 ohm, z0_z1: 1}\nmotors: [{bus: A, x1: 4 ohm}]\n"
    breakers = "breakers: [{id: Up, bus: A, element: AB}, {id: Other, bus: A, element: Twin}]\n"
    stages = (
        "breaker: Up, curve: definite, pickup: 3.5 kA, delay: 0.3",
        "breaker: Other, curve: definite, pickup: 1 kA, delay: 0.4",
    )
    table = rows(
        "protect", feeder(write_case, *stages, breakers=breakers, network=network), "--bus", "B", "--table", "sequence"
    )
    assert [row["breaker"] for row in table] == ["Other", "Up"]
    assert [figure for row in table for figure in figures(row, "time_s", "remaining_ka")] == pytest.approx(
        [0.5, 5, 0.9, 0]
    )


def test_a_breaker_that_has_tripped_opens_anyway(write_case):
    stages = (
        "breaker: Down, curve: definite, pickup: 500 A, delay: 0.1",
        "breaker: Up, curve: definite, pickup: 500 A, delay: 0.15",
    )
    done = invoke("protect", feeder(write_case, *stages), "--bus", "C")
    assert "open when the fault is over: Up at 0.250 s" in done.stderr


def test_a_broken_conductor_trips_a_negative_sequence_stage(write_case):
    network = FEEDER + "loads: [{bus: C, z1: 95 ohm, x_r: 1e9, connection: D}]\nprefault: flow\n"
    case = feeder(
        write_case, "breaker: Up, curve: definite, pickup: 20 A, delay: 2, measures: negative", network=network
    )
    options = ("protect", case, "--fault", "open1", "--line", "BC")
    # The grid holds 1 pu at A, behind 1 ohm. With the load's 95 ohms, each sequence has 100.
    assert float(rows(*options)[0]["current_ka"]) == pytest.approx(10 * 100 / 99 / 200)
    assert figures(rows(*options, "--table", "sequence")[0], "time_s", "remaining_ka") == pytest.approx([2.1, 0])


def protected(seed, **options):
    tree = random_case(seed, 10, **options)
    rng = random.Random(seed)
    elements = [
        row for name in ("lines", "transformers", "switches", "generators", "grids") for row in tree.get(name, ())
    ]
    ends = [(row["id"], bus) for row in elements for bus in buses_of(row) if rng.random() < 0.7]
    tree["breakers"] = [{"id": f"{name}-{bus}", "bus": bus, "element": name} for name, bus in ends]
    tree["protection"] = [
        {"breaker": row["id"], "curve": "IEC-SI", "pickup": rng.choice([100, 300]), "dial": rng.uniform(0.05, 0.6)}
        | rng.choice([{}, {}, {"direction": "forward"}, {"measures": "ground"}])
        for row in tree["breakers"]
    ]
    return tree


@pytest.mark.parametrize("seed", range(6))
def test_faults_followed_together_end_as_each_does_alone(write_case, monkeypatch, seed):
    monkeypatch.setattr(inverse, "DENSE_UP_TO", 0 if seed == 4 else 200)
    case = faultcli.load_case(write_case(protected(seed, couplings=seed % 3 == 0, loaded=seed == 5, meshes=0.2)))
    scheme = Scheme(case, Request(), devices_of(case))
    sites = Sites.inside(case, scheme.devices.terminal[scheme.zones.is_live][:10])
    trials = Trials(sites, np.arange(len(sites.bus)) % 2, fault_types(["3ph", "dlg"]))
    together = follow(scheme, trials).ends
    alone = [follow(scheme, trials.take([row])).ends for row in range(len(sites.bus))]
    assert together.cleared_s == pytest.approx([each.cleared_s[0] for each in alone])
    assert together.last_pu == pytest.approx([each.last_pu[0] for each in alone], abs=1e-9)
    assert np.isfinite(together.cleared_s).any()


@pytest.mark.parametrize("seed", range(6))
def test_an_element_that_is_open_at_every_end_is_out(write_case, seed):
    case = faultcli.load_case(write_case(random_case(seed, 10, couplings=0)))
    first = classical_solver(case, Conditions())
    places = Places.at_buses(np.arange(len(case.bus_ids)))
    types = fault_types(["3ph", "slg"])
    for element in random.Random(seed).sample(
        case.elements_of("lines", "transformers", "switches", "generators").tolist(), 4
    ):
        opened = later_solver(case, Conditions(), first, case.terminals(element), is_late=False)
        without = classical_solver(case, Conditions(out=(element,)))
        assert opened.faults(places, types).levels.current == pytest.approx(
            without.faults(places, types).levels.current
        )


def test_in_a_loaded_network_a_source_keeps_its_inner_voltage(write_case):
    """1 pu at A with 0.5 pu drawn, at unity power factor, puts 1 + j0.1 behind the generator's j0.2."""
    case = faultcli.load_case(
        write_case("prefault: flow\ngenerators: [{bus: A, x1: 0.2}]\nloads: [{id: Load, bus: A, mw: 50}]")
    )
    first = classical_solver(case, Conditions())
    opened = later_solver(case, Conditions(), first, case.terminals(case.element("Load")), is_late=False)
    assert opened.prefault.v == pytest.approx([1 + 0.1j, 0])


# Pairs


def test_curves_that_cross_fail_below_the_full_current(write_case):
    stages = (
        "breaker: Down, curve: IEC-EI, pickup: 400 A, dial: 0.2",
        "breaker: Up, curve: IEC-SI, pickup: 600 A, dial: 0.15",
    )
    (row,) = rows("protect", feeder(write_case, *stages), "--table", "pairs", status=1)
    current_a = np.geomspace(601, 5000, 100_000)
    gap_s = standard_inverse(current_a / 600, 0.15) - (16 / ((current_a / 400) ** 2 - 1) + 0.1)
    assert gap_s[-1] > 0.12
    assert figures(row, "gap_s", "primary_ka") == pytest.approx(
        [gap_s.min(), current_a[gap_s.argmin()] / 1000], rel=3e-3
    )


def test_a_step_in_a_curve_is_tried_on_its_slow_side(write_case):
    stages = (
        "breaker: Down, curve: definite, pickup: 400 A, delay: 0.5",
        "breaker: Down, curve: definite, pickup: 3001 A, delay: 0",
        "breaker: Up, curve: definite, pickup: 3000 A, delay: 0.3",
    )
    (row,) = rows("protect", feeder(write_case, *stages), "--table", "pairs", status=1)
    assert figures(row, "gap_s", "primary_ka") == pytest.approx([-0.3, 3.001], abs=1e-3)


def test_the_remedy_of_a_pair_makes_it_pass(write_case):
    stages = [
        "breaker: Down, curve: IEC-SI, pickup: 400 A, dial: 0.1",
        "breaker: Up, curve: IEC-SI, pickup: 600 A, dial: 0.1",
    ]
    (row,) = rows("protect", feeder(write_case, *stages), "--table", "pairs", status=1)
    wanted = (standard_inverse(12.5, 0.1) + 0.22) / standard_inverse(5000 / 600, 1)
    dial = row["note"].split("raise the dial of Up (IEC-SI) from 0.1 to ")[1].removesuffix(" or more")
    assert wanted < float(dial) < wanted + 0.001
    case = feeder(write_case, stages[0], stages[1].replace("0.1", dial))
    assert rows("protect", case, "--table", "pairs")[0]["verdict"] == "pass"
    assert rows("protect", case, "--table", "pairs", "--gap", "200 ms", status=1)[0]["needed_s"] == "0.2"


def test_a_backup_that_sees_what_its_primary_cannot_fails(write_case):
    stages = (
        "breaker: Down, curve: definite, pickup: 400 A, delay: 0",
        "breaker: Up, curve: definite, pickup: 40 A, delay: 1, measures: ground",
    )
    (row,) = rows("protect", feeder(write_case, *stages), "--table", "pairs", status=1)
    assert (row["verdict"], row["gap_s"], row["clear_s"]) == ("fail", "", "")
    assert "its pickup of 40 A must be above 400 A" in row["note"]


def test_between_bands_the_gap_need_only_be_above_zero(write_case):
    breakers = RELAYS.replace("}", ", kind: lv-power}")
    stages = [
        "breaker: Down, curve: definite, pickup: 400 A, delay: 0.1",
        "breaker: Up, curve: definite, pickup: 600 A, delay: 0.17",
    ]
    assert rows("protect", feeder(write_case, *stages, breakers=breakers))[0]["needed_s"] == "0"
    stages[1] = stages[1].replace("0.17", "0.16")
    assert rows("protect", feeder(write_case, *stages, breakers=breakers), status=1)[0]["verdict"] == "fail"


GRADED = (
    "breaker: Down, curve: definite, pickup: 400 A, delay: 0.1",
    "breaker: Up, curve: definite, pickup: 600 A, delay: 0.5",
)


def test_a_device_that_carries_only_motors_is_no_primary(write_case):
    table = rows("protect", feeder(write_case, *GRADED, network=FEEDER + "motors: [{bus: C, x1: 1 ohm}]\n"))
    assert [(row["primary"], row["backup"]) for row in table] == [("Down", "Up")]
    generator = "generators: [{bus: C, x1: 1 ohm, x0: 1 ohm}]\n"
    table = rows("protect", feeder(write_case, *GRADED, network=FEEDER + generator), status=1)
    assert [(row["primary"], row["backup"], row["verdict"]) for row in table] == [
        ("Up", "Down", "fail"),
        ("Down", "Up", "pass"),
    ]


def test_in_a_ring_the_backup_is_the_next_relay_that_looks_the_same_way():
    table = rows("protect", CASES / "relay-ring.yaml")
    ring = {row["primary"]: row["backup"] for row in table if row["primary"].startswith("K")}
    assert ring == {
        "K1-East": "K2-West",
        "K2-West": "K3-Town",
        "K3-West": "K2-East",
        "K2-East": "K1-Town",
        "K1-Town": "T-C",
        "K3-Town": "T-C",
    }


def test_a_second_zone_that_reaches_past_the_next_first_zone_fails(write_case):
    """Up reaches 3.7 ohms, to 90% of BC; Down's first zone ends at 80%."""
    stages = (
        "breaker: Down, curve: mho, reach: 80%, delay: 0",
        "breaker: Down, curve: mho, reach: 120%, delay: 0.3",
        "breaker: Up, curve: mho, reach: 3.7 ohm, delay: 0.3",
    )
    (row,) = rows("protect", feeder(write_case, *stages), "--table", "pairs", status=1)
    assert (row["location"], float(row["gap_s"])) == ("BC@85%", pytest.approx(-0.1))


# Clearing


def test_each_place_is_cleared_in_time_or_says_why_not(write_case):
    case = feeder(write_case, *GRADED)
    table = rows("protect", case, "--table", "clearing", "--fault", "3ph", "--within", "0.4", status=1)
    assert [(row["location"], row["breaker"], row["verdict"]) for row in table] == [
        ("A", "", ""),
        ("B", "Up", "fail"),
        ("C", "Down", "pass"),
        ("AB@A", "Up", "fail"),
        ("BC@B", "Down", "pass"),
    ]
    assert "0.2 s too slow: lower the delay of Up (definite) from 0.5 to 0.3" in table[1]["note"]
    assert "no device stands between A and a source" in invoke("protect", case).stderr


def test_the_iec_minimum_is_tried_where_the_case_gives_it(write_case):
    """At 120 MVA the grid is 2.5 ohms, and a fault at C draws 1.54 kA."""
    network = FEEDER.replace("x0: 1 ohm}", "x0: 1 ohm, sc_mva_min: 120}")
    stages = ("breaker: Down, curve: definite, pickup: 1600 A, delay: 0",)
    options = ("--table", "clearing", "--fault", "3ph", "--bus", "C")
    assert rows("protect", feeder(write_case, *stages), *options)[0]["verdict"] == "pass"
    (row,) = rows("protect", feeder(write_case, *stages, network=network), *options, status=1)
    assert (row["supply"], row["note"]) == (
        "the IEC minimum",
        "never cleared: Down (definite) sees 1538 A, below its pickup of 1600 A",
    )


def test_protection_must_also_trip_without_the_inverters(write_case):
    network = FEEDER + "inverters: [{bus: A, mva: 200}]\n"
    case = feeder(write_case, "breaker: Down, curve: definite, pickup: 2100 A, delay: 0", network=network)
    assert len(rows("protect", case, "--bus", "C")) == 1
    (row,) = rows("protect", case, "--table", "clearing", "--fault", "3ph", "--bus", "C", status=1)
    assert row["supply"] == "without inverters"


@pytest.mark.parametrize("method", ["classical", "iec60909"])
def test_an_inverter_goes_on_feeding_until_its_own_device_opens(write_case, method):
    network = FEEDER + f"inverters: [{{bus: C, mva: {KV * math.sqrt(3) * 0.1}}}]\n"
    case = feeder(write_case, "breaker: Up, curve: definite, pickup: 600 A, delay: 0", network=network)
    (row,) = rows("protect", case, "--bus", "B", "--table", "sequence", "--method", method)
    assert float(row["remaining_ka"]) == pytest.approx(0.12)


def test_every_configuration_is_checked(write_case):
    network = FEEDER.replace("grids: [", "grids: [{id: Weak, bus: A, x1: 40 ohm, x0: 40 ohm, in_service: false}, ")
    more = "configurations: [{id: normal}, {id: weak, out: [Q], close: [Weak]}]"
    table = rows("protect", feeder(write_case, *GRADED, network=network, more=more), "--table", "clearing", status=1)
    assert {row["configuration"] for row in table if row["verdict"] == "fail"} == {"weak"}


def test_a_cable_is_damaged_past_k2_s2(write_case):
    network = FEEDER.replace("x1: 3 ohm,", "x1: 3 ohm, r1: 0, length: 1 km, conductor: 10 mm2 cu, insulation: pvc,")
    limit_s = (115 * 10 / 2000) ** 2

    def at_c(delay_s, status):
        case = feeder(write_case, f"breaker: Down, curve: definite, pickup: 400 A, delay: {delay_s}", network=network)
        return rows("protect", case, "--table", "clearing", "--fault", "3ph", "--bus", "C", status=status)[0]

    assert float(at_c(limit_s - 0.101, 0)["limit_s"]) == pytest.approx(limit_s)
    assert at_c(limit_s - 0.099, 1)["damaged"] == "BC"


@pytest.mark.parametrize(("keys", "limit_s"), [("", 2), (", frequent_faults: false", 7.344)])
def test_a_transformer_holds_its_full_current_for_two_seconds(write_case, keys, limit_s):
    """Patterson and Price's 5 MVA of 7.6%. At its 13.16 pu, the thermal curve is between (11.3, 10 s) and (25, 2 s)."""
    case = write_case(f"""
        buses: [{{id: H, kv: 69}}, {{id: L, kv: 13.8}}]
        grids: [{{bus: H, sc_mva: infinite}}]
        transformers: [{{id: T, hv: H, lv: L, mva: 5, x1: 7.6%, connection: Dyn1{keys}}}]
        breakers: [{{id: P, bus: H, element: T}}]
        protection: [{{breaker: P, curve: definite, pickup: 100 A, delay: 3}}]
    """)
    options = ("--table", "clearing", "--fault", "3ph", "--bus", "L", "--within", "20")
    (row,) = rows("protect", case, *options, status=limit_s < 3)
    assert (float(row["limit_s"]), row["damaged"]) == (pytest.approx(limit_s, abs=2e-3), "T" * (limit_s < 3))


# What never passes


def test_a_pickup_below_the_load_is_unsure(write_case):
    case = feeder(write_case, *GRADED, network=FEEDER + "loads: [{bus: C, mw: 13}]\n")
    assert rows("protect", case, status=1)[0]["verdict"] == "unsure"
    for command in (("protect", case), ("check", case, "--strict")):
        done = invoke(*command)
        assert done.exit_code == 1 and "Down (definite) picks up at 400 A and carries 4" in done.output


def test_missing_zero_sequence_data_are_unsure(write_case):
    case = feeder(write_case, *GRADED, network=FEEDER.replace("3 ohm, z0_z1: 1", "3 ohm"))
    assert rows("protect", case, status=1)[0]["verdict"] == "unsure"
    assert rows("protect", case, "--table", "pairs", "--fault", "3ph,ll")[0]["verdict"] == "pass"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("pickup: 400 A", "pickup: 4", "write 4 kA"), ("delay: 0.5", "delay: 50", "write 50 ms")],
)
def test_a_setting_in_the_wrong_unit_is_unsure(write_case, old, new, words):
    case = feeder(write_case, *(stage.replace(old, new) for stage in GRADED))
    assert rows("protect", case, "--table", "pairs", status=1)[0]["verdict"] == "unsure"
    assert words in invoke("check", case).stdout


def test_a_vector_group_with_no_clock_number_is_a_doubt(write_case):
    text = (CASES / "protected-plant.yaml").read_text()
    assert invoke("check", write_case(text), "--strict").exit_code == 0
    assert "such as Dyn1" in invoke("check", write_case(text.replace("Dyn1", "Dyn"))).stdout


@pytest.mark.parametrize(
    ("stage", "more", "words"),
    [
        ("curve: definite, pickup: 1 kA, delay: 0", "", "breaker is missing"),
        ("breaker: Dwon, curve: definite, pickup: 1 kA, delay: 0", "", "Did you mean 'Down'?"),
        ("breaker: Down, curve: IEC-XI, pickup: 1 kA, dial: 1", "", "there is no curve 'IEC-XI'"),
        ("breaker: Down, curve: IEC-SI, pickup: 1 kA", "", "needs dial"),
        ("breaker: Down, curve: IEC-SI, pickup: 1 kA, dial: 1, delay: 1", "", "takes no delay"),
        ("breaker: Down, curve: IEC-SI, pickup: 1 kV, dial: 1", "", "'kv'"),
        ("breaker: Down, curve: long, pickup: 1 kA, delay: 1, at: 6000", "", "a multiple of the pickup"),
        ("breaker: Down, curve: mho, reach: 0.8, delay: 0", "", "reach needs its unit"),
        ("breaker: Down, curve: definite, pickup: 1 kA, delay: 0, measures: neutral", "", "no grounded neutral"),
        ("breaker: Down, curve: F", "curves: [{id: F, trip: [[100, 1], [200, 2]]}]", "The time must fall"),
        ("breaker: Down, curve: F", "curves: [{id: F, trip: [[100, 550], [0.1, 900]]}]", "the amperes first"),
        ("breaker: Down, curve: F", "curves: [{id: F, trip: [100, 1]}]", "write trip as [["),
        (
            "breaker: Down, curve: F",
            "curves: [{id: F, trip: [[1, 9], [2, 8]], clear: [[1, 5], [2, 4]]}]",
            "before it trips",
        ),
    ],
)
def test_what_is_refused(write_case, stage, more, words):
    assert words.lower() in refusal("protect", feeder(write_case, stage, more=more)).lower()


def test_a_stage_needs_a_breaker_with_an_element(write_case):
    case = feeder(write_case, GRADED[0], breakers="breakers: [{id: Down, bus: B}]\n")
    assert "has nothing to open" in refusal("protect", case)
    assert "there is no breaker 'Down'" in refusal("protect", feeder(write_case, GRADED[0], breakers=""))
    assert "has no protection" in refusal("protect", CASES / "plant.yaml")


@pytest.mark.parametrize(
    "options", ["--bus C --gap 0.2", "--table pairs --within 1", "--table times --motor-cycles 3", "--breaker Up"]
)
def test_an_idle_option_is_refused(write_case, options):
    assert options.split()[-2] in refusal("protect", feeder(write_case, *GRADED), *options.split())


# Pages


def test_the_page_marks_a_gap_that_fails_and_keeps_names_as_text(write_case):
    stages = [stage.replace("Up", '"<b>Up"').replace("0.5", "0.25") for stage in GRADED]
    case = feeder(write_case, *stages, breakers=RELAYS.replace("Up", '"<b>Up"'))
    for command in ("protect", "report"):
        page = invoke(command, case, "--format", "html").stdout
        assert "gap 0.050 s" in page and page.count('class="band"') == 2 and "<b>" not in page


def test_the_page_draws_the_devices_that_are_chosen_and_the_zones():
    page = invoke("protect", CASES / "protected-plant.yaml", "--format", "html", "--breaker", "CB-T4,CB-MCC").stdout
    assert "Phase faults: CB-T4, CB-MCC" in page and "T4 inrush" in page and "T4 damage, shifted" in page
    assert "Phase faults: H1" not in page
    page = invoke("protect", CASES / "relay-ring.yaml", "--format", "html", "--line", "AB", "--fault", "slg").stdout
    assert "AB-A at A, on AB" in page and "slg AB@50%" in page
