"""What must hold under every method, and the two rules for Ib."""

import math

import pytest
from helpers import CASES, invoke, pick, refusal, rows

METHODS = ("classical", "iec60909", "ansi")
FEED = """
frequency: 50
buses: [{id: A, kv: 10}, {id: B}]
grids: [{bus: A, sc_mva: 300, slg_mva: 250, x_r: 10}]
lines: [{id: L, from: A, to: B, z1: 0.05+j0.1 ohm, z0_z1: 3}]
"""
UNITS = {
    "synchronous": ("motors", "count", "bus: B, kind: synchronous, mva: 30, pf: 0.9, x1: 15%, x_r: 40, x0: 5%, zn: 9%"),
    "induction": ("motors", "count", "bus: B, hp: 800, pf: 0.85, efficiency: 95%, rpm: 1500, x1: 17%, x_r: 20"),
    "transformer": ("transformers", "parallel", "hv: B, lv: C, kv: 10/0.4, mva: 1, uk: 6, x_r: 6, connection: Dyn5"),
}


def numbers(table):
    return [float(cell or "nan") for row in table for key, cell in row.items() if key not in ("location", "fault")]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", UNITS)
def test_a_count_equals_its_rows(write_case, method, unit):
    section, key, keys = UNITS[unit]
    feed = FEED.replace("{id: B}", "{id: B}, {id: C, kv: 0.4}")
    counted = rows("duty", write_case(f"{feed}{section}: [{{{keys}, {key}: 4}}]"), "--method", method)
    listed = rows("duty", write_case(f"{feed}{section}:\n" + f"  - {{{keys}}}\n" * 4), "--method", method)
    assert numbers(counted) == pytest.approx(numbers(listed), rel=1e-7, nan_ok=True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("more", ["", ", x2: 0.8", ", z2: 0.1+j0.4", ", x0_r0: 2", ", x2: 0.7, x0_r0: 1"])
def test_a_grid_gives_back_its_levels(write_case, method, more):
    levels = "sc_ka: 10, slg_ka: 8, sc_ka_min: 7, slg_ka_min: 5, x_r: 10"
    case = write_case(f"frequency: 50\nbuses: [{{id: A, kv: 10}}]\ngrids: [{{bus: A, {levels}{more}}}]")
    column = {"classical": "sym_ka", "iec60909": "ikss_ka", "ansi": "first_cycle_ka"}[method]

    def currents(*options):
        return [float(row[column]) for row in rows("duty", case, "--method", method, "--fault", "3ph,slg", *options)]

    assert currents() == pytest.approx([10, 8])
    if method == "iec60909":
        assert currents("--minimum") == pytest.approx([7, 5])


def test_a_level_that_z2_puts_out_of_reach_is_said(write_case):
    case = write_case("buses: [{id: A, kv: 10}]\ngrids: [{bus: A, sc_ka: 10, slg_ka: 12, x2: 2}]")
    assert "no z0 gives its ground-fault level" in invoke("run", case).stderr


# At 10 kV, 1 pu is 1 ohm. With pf 1, KG = 1.1, so each generator is j0.22 ohm and has a rated current of 1 pu.
TWO_MACHINES = """
frequency: 50
buses: [{id: G1, kv: 10}, {id: G2}, {id: Tie}, {id: Far}]
generators: [{bus: G1, mva: 100, x1: 20%, pf: 1}, {bus: G2, mva: 100, x1: 20%, pf: 1}]
lines: [{from: G1, to: Tie, x1: 0.055 ohm}, {from: G2, to: Tie, x1: 0.055 ohm}, {from: Tie, to: Far, x1: 0.0825 ohm}]
"""


def test_ib_is_the_sum_of_mu_i_only_where_each_machine_has_its_own_path(write_case):
    table = rows("duty", write_case(TWO_MACHINES), "--method", "iec60909", "--fault", "3ph")

    def ib_over_ikss(bus):
        row = pick(table, location=bus)
        return float(row["ib_ka"]) / float(row["ikss_ka"])

    assert ib_over_ikss("Tie") == pytest.approx(0.62 + 0.72 * math.exp(-0.32 * 4))  # each brings 1.1 / 0.275
    mu = 0.62 + 0.72 * math.exp(-0.32 * 2.5)  # and here 1.1 / 0.44, with half of c across its own reactance
    assert ib_over_ikss("Far") == pytest.approx(1 - 0.5 * (1 - mu))


def test_the_star_point_of_three_windings_is_a_shared_path(write_case):
    case = write_case("""
        frequency: 50
        buses: [{id: H, kv: 110}, {id: G1, kv: 10}, {id: G2, kv: 10}]
        generators: [{bus: G1, mva: 50, x1: 15%, pf: 1}, {bus: G2, mva: 50, x1: 15%, pf: 1}]
        transformers: [{hv: H, mv: G1, lv: G2, mva: 100/50/50, x1_hm: 8%, x1_hl: 8%, x1_ml: 12%}]
    """)
    text = invoke("duty", case, "--method", "iec60909", "--fault", "3ph", "--bus", "H", "--explain").stdout
    assert "meshed" in text and "its own" not in text.split("Machines that decay")[1]


def test_a_fused_power_breaker_goes_by_the_rms(write_case):
    case = write_case("""
        buses: [{id: A, kv: 0.48}]
        grids: [{bus: A, sc_ka: 23.91, x_r: 7}]
        breakers: [{bus: A, kind: lv-power-fused, interrupting: 200}]
    """)
    (row,) = rows("duty", case, "--method", "ansi", "--fault", "3ph", "--table", "breakers")
    assert float(row["duty_ka"]) == pytest.approx(25.775, abs=0.01)  # Mercede, EC&M, 2012


K_RATED = """
buses: [{id: A, kv: 13.8}]
grids: [{bus: A, sc_ka: 19, x_r: 10}]
breakers: [{bus: A, interrupting: 18, max_kv: 15, k: 1.3}]
"""


def test_a_k_rated_breaker_takes_more_at_a_lower_voltage(write_case):
    options = ("duty", write_case(K_RATED), "--method", "ansi", "--fault", "3ph", "--table", "breakers")
    assert float(rows(*options)[0]["rated_ka"]) == pytest.approx(18 * 15 / 13.8)
    assert float(rows(*options, "--voltage", 1.05, status=1)[0]["rated_ka"]) == pytest.approx(18 * 15 / 14.49)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("max_kv: 15, ", "", "k needs max_kv"),
        ("max_kv: 15", "max_kv: 4.76", "cannot serve a 13.8 kV bus"),
        ("max_kv: 15", "max_kv: 15000", "write 15000 V"),
        ("k: 1.3", "k: 13", "from 1 to 2.5"),
    ],
)
def test_a_voltage_range_that_cannot_be(write_case, old, new, words):
    assert words in refusal("check", write_case(K_RATED.replace(old, new)))


@pytest.mark.parametrize("minimum", [(), ("--minimum",)])
def test_iec_outages_equal_runs_with_that_element_out(minimum):
    case = CASES / "iec-60909-4.yaml"
    options = ("--method", "iec60909", *minimum)
    assert "50 Hz" in invoke("outages", case, *options).stdout
    for row in rows("outages", case, *options, "--depth", 2):
        for end in ("min", "max"):
            (alone,) = rows("run", case, *options, "--bus", row["location"], "--out", row[f"{end}_outage"])
            assert float(row[f"{end}_ka"]) == pytest.approx(float(alone["imax_ka"]), abs=1e-7)
