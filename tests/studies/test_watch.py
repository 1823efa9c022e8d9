"""`run --watch`, and the summary's columns for arresters and stability programs."""

import math

import pytest
from helpers import CASES, invoke, pick, refusal, rows
from networks import random_case

from faultcli.solver import inverse

THREE_BUS = CASES / "three-bus.yaml"


@pytest.mark.parametrize("seed", range(4))
def test_what_is_watched_equals_the_whole_tables(write_case, monkeypatch, seed):
    monkeypatch.setattr(inverse, "DENSE_UP_TO", 0)
    tree = random_case(seed, 30, loaded=seed % 2 == 1, ungrounded=0.5)
    options = ("run", write_case(tree), "--fault", "slg,ll", *(["--line", "all"] if seed > 1 else []))
    for table, key, names in (("voltages", "bus", ["B2", "B9"]), ("currents", "element", ["L1", "T1"])):
        watched = rows(*options, "--watch", ",".join(names))
        whole = {
            tuple(row.get(label) for label in ("location", "fault", "element", "bus")): row
            for row in rows(*options, "--table", table)
            if row[key] in names
        }
        assert len(watched) == len(whole)
        for row in watched:
            expected = whole[tuple(row.get(label) for label in ("location", "fault", "element", "bus"))]
            sizes = [column for column in row if column.endswith("_pu")]
            assert [float(row[size]) for size in sizes] == pytest.approx(
                [float(expected[size]) for size in sizes], abs=1e-7
            )


def test_a_scenario_and_text():
    (row,) = rows("run", CASES / "broken-conductor.yaml", "--fault", "open1", "--line", "all", "--watch", "Town")[:1]
    assert row["bus"] == "Town"
    text = invoke("run", THREE_BUS, "--fault", "slg", "--zf", "j0.1", "--watch", "1,L13").stdout
    assert "0.6330" in text and "1.6514" in text  # Saadat, example 10.5


def test_the_page_colours_each_bus_by_what_its_fault_leaves():
    page = invoke("run", THREE_BUS, "--fault", "slg", "--zf", "j0.1", "--watch", "1", "--format", "html").stdout
    assert "Sags at bus 1" in page and "leaves 0.63 pu" in page


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--watch L31", "no bus or element 'L31'"),
        ("--watch 1 --depth 1", "Give one of them"),
        ("--watch 1 --table summary", "no effect on the summary"),
        ("--watch 1 --table currents", "names no element"),
        ("--watch 1,L13 --format csv", "one table"),
    ],
)
def test_what_is_refused(options, words):
    assert words in refusal("run", THREE_BUS, *options.split())


def test_the_shunt_that_stands_for_a_fault():
    """Saadat's bus 3 has X1 = X2 = 0.22 and X0 = 0.35."""
    table = rows("run", THREE_BUS, "--fault", "all", "--bus", 3, "--zf", "j0.1")
    expected = {"3ph": 0.1, "slg": 0.22 + 0.35 + 0.3, "ll": 0.22 + 0.1, "dlg": 0.22 * 0.65 / 0.87}
    assert {row["fault"]: float(row["shunt_x_pu"]) for row in table} == pytest.approx(expected)
    assert float(table[0]["x0_x1"]) == pytest.approx(0.35 / 0.22)


def test_an_ungrounded_bus_sees_its_line_voltage_to_ground(write_case):
    case = write_case(
        "buses: [{id: A, kv: 20}, {id: B, kv: 20}]\ngrids: [{bus: A, x1: 1, connection: D}, {bus: B, x1: 1, z0: 2+j3}]"
    )
    table = rows("run", case, "--fault", "slg")
    floating = pick(table, location="A")
    assert (float(floating["vmax_kv"]), floating["x0_x1"], floating["shunt_x_pu"]) == (pytest.approx(20), "", "")
    grounded = pick(table, location="B")
    assert [float(grounded[key]) for key in ("r0_x1", "x0_x1", "shunt_r_pu")] == pytest.approx([2, 3, 2])
    assert float(grounded["vmax_kv"]) == pytest.approx(float(grounded["vmax_pu"]) * 20 / math.sqrt(3))
