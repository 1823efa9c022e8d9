"""Published results and those of OpenDSS. validation/README.md says where each comes from."""

import cmath
import json
import math
from pathlib import Path

import pytest
from helpers import CASES, invoke, phasor, pick, rows

FOLDER = Path(__file__).parent
CHECKS = [json.loads(line) for file in sorted(FOLDER.glob("*.jsonl")) for line in file.read_text().splitlines()]


def located(argument):
    if not argument.endswith(".yaml"):
        return argument
    return FOLDER / argument if (FOLDER / argument).exists() else CASES / argument


@pytest.mark.parametrize("check", CHECKS, ids=lambda check: " ".join(check["args"]))
def test_known_results(check):
    printed = rows(*map(located, check["args"]), status=check.get("exit", 0))
    assert not check.get("only") or len(printed) == len(check["rows"])
    for expected in check["rows"]:
        keys = {key: value for key, value in expected.items() if isinstance(value, str)}
        row = pick(printed, **keys)
        for name in expected.keys() - keys.keys():
            want = expected[name]
            got = phasor(row, name) if isinstance(want, list) else float(row[name])
            want = cmath.rect(want[0], math.radians(want[1])) if isinstance(want, list) else want
            assert abs(got - want) <= check["tolerance"] * max(1, abs(want)), (keys, name)


@pytest.mark.parametrize(
    ("case", "fault", "total"),
    [
        ("eleven-bus-balanced", "3ph", "3.3319"),
        ("eleven-bus", "slg", "2.8285"),
        ("eleven-bus", "ll", "2.9060"),
        ("eleven-bus", "dlg", "2.4446"),
    ],
)
def test_saadat_eleven_bus_totals(case, fault, total):
    report = invoke("run", CASES / f"{case}.yaml", "--fault", fault, "--bus", 8).stdout
    assert f"Total fault current = {total} per unit" in report


def test_the_report_has_the_layout_and_the_figures_of_saadat():
    report = invoke("run", CASES / "three-bus.yaml", "--fault", "slg", "--bus", 3, "--zf", "j0.1").stdout
    lines = [" ".join(line.split()) for line in report.splitlines()]
    assert lines[:3] == [
        "Single line-to-ground fault at bus No. 3",
        "Total fault current = 2.7523 per unit (0.722 kA, 275.2 MVA)",
        "Zf = j0.1000 Z1 = j0.2200 Z2 = j0.2200 Z0 = j0.3500 prefault flat 1.0 pu, subtransient",
    ]
    for row in ("1 0.6330 1.0046 1.0046", "1 3 L13 1.6514 0.0000 0.0000", "2 1 L12 0.3761 0.1560 0.1560"):
        assert row in lines
    assert lines[-1] == "3 F 2.7523 0.0000 0.0000"
    assert "No phase shift is applied across T2" in report


def test_a_dlg_report_gives_the_ground_current_and_then_the_largest_phase_current():
    lines = invoke("run", CASES / "three-bus.yaml", "--fault", "dlg", "--bus", 3, "--zf", "j0.1").stdout.splitlines()
    assert lines[1].startswith("Total fault current = 1.9737")
    assert lines[2].startswith("Largest phase current = 4.0583")


def test_components_go_there_and_back_and_carry_the_same_power():
    phases, currents = ("0", "50", "-50"), ("-5", "j5", "-5")
    there = rows("components", *phases, "--currents", *currents)
    # 0 + 50 (-j5) + (-50)(-5), phase by phase
    assert [float(pick(there, component="total")[key]) for key in "pq"] == pytest.approx([250, -250])
    back = rows("components", *(f"{row['magnitude']}@{row['deg']}" for row in there[:3]), "--inverse")
    assert [complex(float(row["re"]), float(row["im"])) for row in back] == pytest.approx([0, 50, -50], abs=1e-7)
