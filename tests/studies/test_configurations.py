import math

import pytest
from helpers import invoke, pick, refusal, rows

import faultcli

KA = 100 / (math.sqrt(3) * 10)  # 1 pu
PLANT = """
buses: [{id: Utility, kv: 10}, {id: Standby}, {id: Panel}]
grids: [{id: U, bus: Utility, x1: 0.5, x0: 0.5, x_r: 1000}]
generators: [{id: G, bus: Standby, x1: 0.25, x0: 0.25, x_r: 1000}]
motors: [{id: M, bus: Panel, x1: 1, x_r: 1000}]
switches: [{id: N, from: Utility, to: Panel}, {id: E, from: Standby, to: Panel, closed: false}]
breakers: [{id: CB, bus: Panel, interrupting: 22}]
configurations:
  - {id: normal}
  - {id: standby, open: [N], close: [E], out: [M]}
"""


def panel(table):
    return {row["configuration"]: pytest.approx(float(row["imax_pu"]), rel=1e-5) for row in table}


def test_run_takes_the_case_as_written_unless_asked(write_case):
    case = write_case(PLANT)
    assert panel(rows("run", case, "--bus", "Panel")) == {"": 3}
    assert panel(rows("run", case, "--bus", "Panel", "--configuration", "all")) == {"normal": 3, "standby": 4}
    assert panel(rows("run", case, "--bus", "Panel", "--close", "E")) == {"": 7}
    assert panel(rows("run", case, "--bus", "Panel", "--configuration", "standby", "--close", "N,M")) == {"standby": 7}
    assert panel(faultcli.sweep(faultcli.load_case(case), bus="Panel", configuration="standby").summary) == {
        "standby": 4
    }


def test_each_breaker_and_bus_keeps_its_worst(write_case):
    case = write_case(PLANT)
    (row,) = rows("duty", case, "--table", "breakers", status=1)
    assert (row["configuration"], row["verdict"], float(row["sym_ka"])) == ("standby", "fail", pytest.approx(4 * KA))
    assert rows("duty", case, "--table", "breakers", "--configuration", "normal")[0]["verdict"] == "pass"
    buses = rows("duty", case, "--fault", "3ph", status=1)
    assert [row["configuration"] for row in buses] == ["normal", "normal", "standby"]
    assert pick(rows("report", case, "--table", "levels"), location="Panel")["configuration"] == "standby"


def test_a_verdict_also_holds_for_the_case_as_written(write_case):
    case = write_case(PLANT.replace(", closed: false", "").replace("{id: normal}", "{id: normal, open: [E]}"))
    (row,) = rows("duty", case, "--table", "breakers", status=1)
    assert (row["configuration"], float(row["sym_ka"])) == ("", pytest.approx(7 * KA, rel=1e-5))


@pytest.mark.parametrize(
    "command", ["run", "run --bus Panel", "show", "flow", "outages", "report", "duty --method ansi --explain"]
)
@pytest.mark.parametrize("form", ["text", "json", "html"])
def test_every_study_takes_them(write_case, command, form):
    done = invoke(*command.split(), write_case(PLANT), "--configuration", "all", "--format", form)
    assert done.exit_code < 2 and "standby" in done.stdout


def test_diff_compares_each_configuration(write_case, tmp_path):
    case = write_case(PLANT)
    changed = write_case(PLANT.replace("out: [M]", "out: []"))
    invoke("run", case, "--configuration", "all", "-o", tmp_path / "approved.csv")
    assert invoke("diff", tmp_path / "approved.csv", case).exit_code == 0
    for old in (case, tmp_path / "approved.csv"):
        assert {row["configuration"] for row in rows("diff", old, changed, status=1)} == {"standby"}
    assert invoke("diff", case, changed, "--configuration", "normal").exit_code == 0


def test_closing_a_loop_of_unequal_clocks_is_refused(write_case):
    text = """
grids: [{bus: H, x1: 0.1}]
transformers: [{hv: H, lv: A, x1: 0.1, connection: Dyn1}, {hv: H, lv: B, x1: 0.1, connection: Dyn11}]
switches: [{id: Tie, from: A, to: B, closed: false}]
"""
    assert "60 degrees" in refusal("run", write_case(text), "--close", "Tie")
    assert "configuration tied: the clock" in refusal(
        "run", write_case(text + "configurations: [{id: tied, close: Tie}]")
    )


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ("", "run --configuration stanby", "Did you mean 'standby'"),
        ("", "run --close N", "closed already"),
        ("", "draw --configuration all", "one configuration"),
        ("  - {id: third, open: [CB]}", "run", "CB is a breaker"),
        ("  - {id: third, open: [E], close: [E]}", "run", "both closed and open"),
        ("  - {id: normal}", "run", "given twice"),
    ],
)
def test_refusals(write_case, change, options, words):
    assert words in refusal(*options.split(), write_case(PLANT + change))


def test_check_looks_at_each(write_case):
    assert "standby" in invoke("check", write_case(PLANT), "--configuration", "all").stdout
