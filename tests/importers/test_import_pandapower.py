"""The figures for works.json, and the kA by vector group, are pandapower 3.5.6's: runpp (pi model) and calc_sc."""

import json
import math

import pytest
import yaml
from helpers import invoke, refusal, rows
from importing import SAMPLES, current, flow, imported, written

WORKS = SAMPLES / "works.json"
MINIMUM = ("--minimum", "--out", "gen0,gen1")  # pandapower keeps KG in the minimum case, and PowerFactory does not
NO_STORAGE = ("--out", "storage0")  # pandapower leaves it out of faults
GRID = {"bus": 0, "s_sc_max_mva": 1000, "rx_max": 0, "x0x_max": 1, "r0x0_max": 0}
UNIT = {"hv_bus": 0, "lv_bus": 1, "sn_mva": 50, "vn_hv_kv": 110, "vn_lv_kv": 20, "vk_percent": 10, "vkr_percent": 0}
# On 100 MVA, z0 is 0.16 pu and zm0 five times that.
WYES = UNIT | {"vector_group": "YNyn", "vk0_percent": 8, "vkr0_percent": 0, "mag0_percent": 500, "si0_hv_partial": 0.75}
LINE = {"from_bus": 1, "to_bus": 2, "length_km": 2, "r_ohm_per_km": 0, "x_ohm_per_km": 0.4}


def network(folder, version="3.5.6", **tables):
    """On 100 MVA: a grid of 0.1 pu, a transformer of 0.2 and a line of 0.2, unless `tables` replace them."""
    buses = [{"vn_kv": 110}, {"vn_kv": 20}, {"vn_kv": 20}]
    net = {"sn_mva": 100, "version": version}
    for name, table in ({"bus": buses, "ext_grid": [GRID], "trafo": [UNIT], "line": [LINE]} | tables).items():
        columns = list({key: 0 for row in table for key in row})
        data = [[row.get(key) for key in columns] for row in table]
        frame = {"columns": columns, "index": list(range(len(table))), "data": data}
        net[name] = {"_class": "DataFrame", "_object": json.dumps(frame)}
    return written(folder, "net.json", json.dumps({"_class": "pandapowerNet", "_object": net}))


def test_load_flow(tmp_path):
    case, said = imported(tmp_path, WORKS)
    solved = flow(case)
    # Buses 4 to 7 are behind a clock number of 5, which the angles of a case leave out.
    for bus, (v_pu, degrees) in {
        "1": (1.0270042, 10.45639), "2": (1.0419078, 10.30287), "4": (1.0, 150 - 138.79057),
        "6": (1.0798906, 150 - 140.49064), "7": (1.01, 150 - 136.36964), "9": (1.0341312, 9.78),
    }.items():  # fmt: skip
        assert solved[bus][0] == pytest.approx(v_pu, abs=1e-6)
        assert solved[bus][1] == pytest.approx(degrees, abs=5e-5)
    assert "warning" not in said


@pytest.mark.parametrize(
    ("options", "ikss_ka"),
    [
        (["--fault", "3ph"], {0: 17.58373, 2: 7.344785, 4: 10.42734, 6: 11.24793, 7: 33.93454, 9: 4.10331}),
        (["--fault", "ll", *MINIMUM], {0: 9.090909, 3: 3.205727, 5: 19.3225, 6: 6.881394, 10: 4.967763}),
        (["--fault", "slg"], {0: 15.09766, 2: 8.551298, 5: 31.25335, 9: 3.348536, 10: 6.986208}),
        (["--fault", "slg", *MINIMUM], {0: 8.597165, 2: 6.308106, 6: 5.514452, 8: 2.76466}),
    ],
)
def test_iec_60909(tmp_path, options, ikss_ka):
    table = rows("duty", imported(tmp_path, WORKS, "--tables")[0], "--method", "iec60909", *options, *NO_STORAGE)
    found = {row["location"]: float(row["ikss_ka"]) for row in table}
    assert {bus: found[str(bus)] for bus in ikss_ka} == pytest.approx(ikss_ka, rel=1e-6)


def test_network_with_no_fault_data(tmp_path):
    source = network(tmp_path, ext_grid=[{"bus": 0}])
    case, said = imported(tmp_path, source)
    assert current(case, 0, unit="ka") == pytest.approx(40)
    assert "sc_ka: 40, by --grid-ka (ext_grid0)" in said
    assert "line0" in refusal("run", case, "--bus", 2, "--fault", "slg")
    options = ("--grid-ka", "20 kA", "--grid-x-r", "1e9", "--line-z0-z1", 3, "--transformer-connection", "Dyn")
    case, _ = imported(tmp_path, source, *options)
    grid_x = 100 / (math.sqrt(3) * 110 * 20)
    assert current(case, 2, "slg") == pytest.approx(3 / (2 * (grid_x + 0.4) + 0.2 + 0.6))


@pytest.mark.parametrize(("et", "bus", "dead"), [("l", 2, 2), ("l", 1, 2), ("t", 0, 1)])
def test_open_switch_parts_a_branch(tmp_path, et, bus, dead):
    case, _ = imported(tmp_path, network(tmp_path, switch=[{"bus": bus, "element": 0, "et": et, "closed": False}]))
    assert (current(case, 0), current(case, dead)) == pytest.approx((10, 0))


@pytest.mark.parametrize(
    ("tap", "voltage"),
    [
        ({"tap_side": "hv", "tap_step_percent": 2.5, "tap_changer_type": "Ratio"}, (1 / 1.05, 0)),
        ({"tap_side": "lv", "tap_step_percent": 2.5}, (1.05, 0)),
        ({"tap_side": "lv", "tap_step_percent": 2.5, "tap_changer_type": None}, (1, 0)),
        ({"tap_side": "hv", "tap_step_degree": 3, "tap_changer_type": "Ideal"}, (1, -6)),
        ({"tap_side": "lv", "tap_step_percent": 5, "tap_step_degree": 90}, (1.01**0.5, math.degrees(math.atan(0.1)))),
        ({"tap_side": "hv", "tap_dependency_table": True, "id_characteristic_table": 4}, (1 / 1.04, -1)),
    ],
)
def test_taps_at_no_load(tmp_path, tap, voltage):
    steps = [{"id_characteristic": 4, "step": 3, "voltage_ratio": 1.04, "angle_deg": 1} | UNIT]
    unit = UNIT | {"tap_pos": 3, "tap_neutral": 1} | tap
    case, _ = imported(tmp_path, network(tmp_path, trafo=[unit], trafo_characteristic_table=steps))
    assert flow(case)["2"] == pytest.approx(voltage, abs=1e-7)


def test_clock_turns_a_ground_fault_into_two_phases(tmp_path):
    case, _ = imported(tmp_path, network(tmp_path, trafo=[UNIT | {"vector_group": "Dyn", "shift_degree": 30}], line=[]))
    table = rows("run", case, "--bus", 1, "--fault", "slg", "--table", "currents")
    (grid,) = (row for row in table if row["element"] == "ext_grid0")
    phases = sorted(float(grid[f"i{phase}_pu"]) for phase in "abc")
    assert phases == pytest.approx([0, math.sqrt(3) / 0.8, math.sqrt(3) / 0.8], abs=1e-7)


def test_clocks_that_do_not_add_up_become_shifts(tmp_path):
    units = [UNIT | {"vector_group": "Dyn", "shift_degree": 150}, UNIT | {"shift_degree": 150}]
    assert flow(imported(tmp_path, network(tmp_path, trafo=units))[0])["2"] == pytest.approx((1, -150))


def test_voltages_that_do_not_fit_the_slack_are_left_out(tmp_path):
    case, said = imported(tmp_path, network(tmp_path, res_bus=[{"vm_pu": 1, "va_degree": 20}] * 3))
    assert flow(case)["0"] == pytest.approx((1, 0))
    assert "3 voltages of res_bus, which do not fit" in said


def test_static_generators_are_inverters(tmp_path):
    tables = {
        "sgen": [{"bus": 2, "p_mw": 20, "q_mvar": 4, "scaling": 0.5, "sn_mva": 20, "k": 1.5}],
        "load": [{"bus": 2, "p_mw": 10, "q_mvar": 2}],
    }
    case, said = imported(tmp_path, network(tmp_path, svc=[{"bus": 1}], **tables))
    assert flow(case)["2"] == pytest.approx((1, 0))
    assert current(case, 2) == pytest.approx(2 + 1.5 * 0.2)
    assert "1 static generators as inverters" in said
    assert "1 rows of the table svc" in said


def test_a_doubly_fed_generator_and_a_battery(tmp_path):
    wind = {"bus": 2, "sn_mva": 2.5, "generator_type": "async_doubly_fed", "max_ik_ka": 0.388, "kappa": 1.7, "rx": 0}
    case, _ = imported(tmp_path, network(tmp_path, sgen=[wind], storage=[{"bus": 2, "p_mw": 0, "sn_mva": 10}]))
    assert current(case, 2) == pytest.approx(2 + 4 / 71.55 + 1.2 * 0.1, abs=1e-5)  # the ohms of IEC TR 60909-4


def test_induction_generator_feeds_faults(tmp_path):
    machine = {"bus": 2, "p_mw": 5, "sn_mva": 10, "generator_type": "async", "lrc_pu": 5, "rx": 0}
    assert current(imported(tmp_path, network(tmp_path, sgen=[machine]))[0], 2) == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"line": [LINE | {"to_bus": 7}]}, "net.json: line 0: to_bus is 7"),
        ({"line": [LINE | {"x_ohm_per_km": None}]}, "line 0: x_ohm_per_km is missing"),
        ({"trafo": [UNIT | {"vkr_percent": 12}]}, "trafo 0: vkr_percent is above vk_percent"),
        ({"trafo": [WYES | {"si0_hv_partial": 90}]}, "trafo 0: si0_hv_partial is 90. It must be a share"),
        ({"trafo": [WYES | {"vkr_percent": 9}]}, "with no vkr0_percent, vkr_percent holds, which is above"),
        ({"switch": [{"bus": 0, "element": 0, "et": "l", "closed": False}]}, "no line0 that ends at bus 0"),
        ({"switch": [{"bus": 0, "element": 1, "et": "b"}]}, "switch 0, as switch switch0: it joins bus 0 at 110 kV"),
    ],
)
def test_wrong_networks_are_refused(tmp_path, tables, words):
    assert words in refusal("import", network(tmp_path, **tables))


def parallel(a, b):
    return a * b / (a + b)


def with_unit(folder, version="3.5.6", **columns):
    return imported(folder, network(folder, version, trafo=[WYES | columns], line=[]))


@pytest.mark.parametrize(
    ("version", "mag0"),
    [("2.14.11", 5), (2.0, 5), ("3.3.2", 5), ("3.4.0", 500), ("3.10.0.dev1", 500), ("4.0.0", 500), (None, 500)],
)
def test_mag0_percent_was_a_ratio_before_3_4(tmp_path, version, mag0):
    case, said = with_unit(tmp_path, version, vector_group="Yyn", mag0_percent=mag0)
    assert current(case, 1, "slg") == pytest.approx(3 / (0.6 + 0.16 + 0.8))
    assert ("states no version" in said) == (version is None)


@pytest.mark.parametrize(("version", "noted"), [("3.5.6", True), ("3.3.2", False)])
def test_mag0_percent_of_100_is_noted_as_a_likely_slip(tmp_path, version, noted):
    assert ("PowerFactory" in with_unit(tmp_path, version, mag0_percent=100)[1]) == noted


@pytest.mark.parametrize(
    ("columns", "x0_hv", "x0_lv"),
    [
        ({"vector_group": "ZNyn"}, 0.12, 0.04 + 0.8),
        ({"vector_group": "ZNyn", "si0_hv_partial": 0.25}, 0.04, 0.12 + 0.8),
        ({"vector_group": "ZNyn", "xn_ohm": 12.1}, 0.12 + 0.3, 0.04 + 0.8),
        ({"vector_group": "ZNd"}, 0.12, math.inf),
        ({"vector_group": "YNzn"}, 0.12 + 0.8, 0.16),
        ({"vector_group": "Yzn"}, math.inf, 0.16),
        ({"vector_group": "YNy"}, 0.16 + 0.8, math.inf),
        ({"vector_group": "Yyn", "mag0_percent": 0}, math.inf, 0.16),
    ],
)
def test_each_side_has_its_own_path_to_ground(tmp_path, columns, x0_hv, x0_lv):
    case, _ = with_unit(tmp_path, **columns)
    assert current(case, 0, "slg") == pytest.approx(3 / (0.2 + 1 / (1 / 0.1 + 1 / x0_hv)))
    assert current(case, 1, "slg") == pytest.approx(3 / (0.6 + x0_lv))


@pytest.mark.parametrize(
    ("vk0", "vkr0", "z0"),
    [(7.5, 0, 0.12 + 0.09j), (7.5, 4.5, 0.09 + 0.12j), (0, 8, 0.16 + 0.12j), (0, 0, 0.12 + 0.16j)],
)
def test_zero_stands_for_the_positive_sequence_figure(tmp_path, vk0, vkr0, z0):
    case, _ = with_unit(tmp_path, vector_group="Dyn", vkr_percent=6, vk0_percent=vk0, vkr0_percent=vkr0)
    assert current(case, 1, "slg") == pytest.approx(3 / abs(2 * (0.12 + 0.26j) + z0))


def test_two_windings_on_one_bus(tmp_path):
    """Each leg is 0.1 pu, and two of them are in parallel."""
    unit = {"hv_bus": 0, "mv_bus": 1, "lv_bus": 1, "vn_hv_kv": 110, "vn_mv_kv": 20, "vn_lv_kv": 20}
    for side in ("hv", "mv", "lv"):
        unit |= {f"sn_{side}_mva": 50, f"vk_{side}_percent": 10, f"vkr_{side}_percent": 0}
    case, _ = imported(tmp_path, network(tmp_path, trafo=[], trafo3w=[unit]))
    assert current(case, 1) == pytest.approx(1 / (0.1 + 0.1 + 0.05))


@pytest.mark.parametrize("share", [0, 0.75, 1])
def test_si0_hv_partial_parts_z0_round_the_magnetizing_impedance(tmp_path, share):
    case, _ = with_unit(tmp_path, si0_hv_partial=share)
    x0 = (1 - share) * 0.16 + parallel(0.8, share * 0.16 + 0.1)
    assert current(case, 1, "slg") == pytest.approx(3 / (0.6 + x0))


@pytest.mark.parametrize(
    ("group", "ikss_ka"),
    [
        ("YNyn", (5.442712, 11.45828)),
        ("Yyn", (5.248639, 6.059683)),
        ("YNy", (5.43529, 0.0)),
        ("ZNyn", (6.252891, 6.552794)),
        ("ZNd", (6.252891, 0.0)),
        ("Dyn", (5.248639, 12.338534)),
    ],
)
def test_slg_is_pandapowers(tmp_path, group, ikss_ka):
    case, _ = with_unit(tmp_path, vector_group=group)
    table = rows("duty", case, "--method", "iec60909", "--table", "buses", "--fault", "slg")
    found = {row["location"]: float(row["ikss_ka"] or 0) for row in table}
    assert (found["0"], found["1"]) == pytest.approx(ikss_ka, abs=1e-5)


@pytest.mark.parametrize("least_mva", [None, 1e30])
def test_grid_of_1e30_mva_has_no_impedance(tmp_path, least_mva):
    grid = GRID | {"s_sc_max_mva": 1e30, "s_sc_min_mva": least_mva}
    case, _ = imported(tmp_path, network(tmp_path, ext_grid=[grid]))
    assert current(case, 1) == pytest.approx(1 / 0.2)


def test_sources_in_service_that_feed_no_fault_are_left_out_by_name(tmp_path):
    tables = {
        "sgen": [{"bus": 2, "in_service": k != 1} for k in range(6)],
        "storage": [{"bus": 2}],
        "ward": [{"bus": 2}],
        "tcsc": [{"in_service": True}],
        "svc": [{"bus": 1}],
        "trafo": [UNIT | {"vector_group": "Yyn"}],
    }
    case, _ = imported(tmp_path, network(tmp_path, **tables))
    assert yaml.safe_load(case.read_text())["left_out"] == [
        "1 ground paths of transformers with no mag0_percent (trafo0)",
        "5 static generators that are no current source, or have no rating (sgen0, sgen2, sgen3 and 2 more)",
        "1 storage units with no rating (storage0)",
        "1 networks that wards stand for (ward0)",
        "1 controlled series capacitors (tcsc0)",
    ]


def test_an_import_spells_out_the_units_that_would_be_doubted(tmp_path):
    unlimited = UNIT | {"sn_mva": 9900, "vk_percent": 1980}  # as pandapower's own copies of MATPOWER cases have it
    case, _ = imported(tmp_path, network(tmp_path, trafo=[unlimited]))
    assert "else add" not in invoke("check", case).stdout
    assert float(rows("run", case, "--bus", 1)[0]["imax_pu"]) == pytest.approx(1 / 0.3)
