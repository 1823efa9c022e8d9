"""What `size` finds, put into the case as a user would put it, gives the limit back."""

import pytest
import yaml
from helpers import CASES, invoke, refusal, rows

PLANT = CASES / "plant.yaml"


def plant(tie_closed=False):
    case = yaml.safe_load(PLANT.read_text())
    case["switches"][0]["closed"] = tie_closed
    del case["breakers"]
    return case


def element(case, name):
    return next(row for part in case.values() if isinstance(part, list) for row in part if row["id"] == name)


@pytest.mark.parametrize(
    ("name", "end", "fault", "bus", "limit_ka"),
    [
        ("T1", "lv", "3ph", "Main", 15),
        ("T4", "lv", "slg", "MCC", 20),
        ("T4", "hv", "dlg", "MCC", 25),
        ("Feed", "bus", "slg", "Utility", 5),
        ("G1", "bus", "ll", "Reserve", 15),
        ("C1", "to", "3ph", "Pumps", 6),
        ("Tie", "to", "3ph", "Main", 12.5),
    ],
)
def test_a_series_reactor(write_case, name, end, fault, bus, limit_ka):
    case, where = plant(tie_closed=True), ["--fault", fault, "--bus", bus]
    side = ["--side", end] * (end == "hv")
    (sized,) = rows("size", write_case(case), "--element", name, "--limit", f"{limit_ka} kA", *where, *side)
    row, ohms = element(case, name), f"{sized['z_ohm']} ohm"
    case["buses"].append({"id": "Reactor"})
    case["lines"].append({"from": row[end], "to": "Reactor", "x1": ohms, "x0": ohms})
    row[end] = "Reactor"
    assert float(rows("run", write_case(case), *where)[0]["imax_ka"]) == pytest.approx(limit_ka, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "key", "kind", "fault", "bus"),
    [
        ("T1", "lv_zn", "resistor", "slg", "Pumps"),
        ("G1", "zn", "reactor", "slg", "Reserve"),
        ("T4", "lv_zn", "reactor", "dlg", "MCC"),
    ],
)
def test_a_neutral_impedance(write_case, name, key, kind, fault, bus):
    case, where = plant(), ["--fault", fault, "--bus", bus]
    (sized,) = rows("size", PLANT, "--element", name, "--limit", "600 A", "--neutral", kind, *where)
    element(case, name)[key] = f"{'j' * (kind == 'reactor')}{sized['z_ohm']} ohm"
    assert float(rows("run", write_case(case), *where)[0]["ig_ka"]) == pytest.approx(0.6, rel=1e-7)


def test_a_limit_that_cannot_be_reached_and_one_that_is_met_already():
    assert "can reach the limit" in refusal("size", PLANT, "--element", "T1", "--bus", "Main", "--limit", "1 kA")
    met = invoke("size", PLANT, "--element", "T1", "--bus", "Main", "--limit", "900 MVA")
    assert "X = 0 ohm" in met.stdout and "no series reactor is needed" in met.stderr
    assert "no grounded neutral" in refusal(
        "size", PLANT, "--element", "M1", "--bus", "Main", "--limit", "1 kA", "--neutral", "resistor"
    )


def test_under_a_load_flow_the_search_steps_back_from_what_cannot_be_solved(write_case):
    text = "prefault: flow\nbuses: [{id: A, kv: 110}, {id: B}]\ngrids: [{bus: A, sc_mva: 3000, x_r: 10}]\n"
    text += "loads: [{bus: B, mw: 80, mvar: 30}]\nlines: [{id: L, from: A, to: B, z1: 2+j12 ohm}]"
    (sized,) = rows("size", write_case(text), "--element", "L", "--bus", "B", "--limit", "2 kA")
    longer = write_case(text.replace("j12", f"j{12 + float(sized['z_ohm'])}"))
    assert float(rows("run", longer, "--bus", "B")[0]["imax_ka"]) == pytest.approx(2, rel=1e-6)
    assert "did not converge" in refusal("size", write_case(text), "--element", "L", "--bus", "B", "--limit", "0.1 kA")
