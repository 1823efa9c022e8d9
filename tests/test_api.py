import json

import numpy as np
import pytest
import yaml
from helpers import CASES, invoke

import faultcli


def to_ten_digits(row):
    return {key: float(f"{value:.10g}") if isinstance(value, float) else value for key, value in row.items()}


def test_the_public_names():
    public = {"Case", "CaseError", "FaultcliError", "Results", "__version__", "load_case", "solve_fault", "sweep"}
    public |= {"duty", "protect", "arcflash"}
    assert set(faultcli.__all__) == public and all(hasattr(faultcli, name) for name in public)


def test_one_fault_and_a_sweep_give_saadats_figures():
    case = faultcli.load_case(CASES / "three-bus.yaml")
    one = faultcli.solve_fault(case, "slg", 3, zf=0.1j)
    assert (one.summary[0]["imax_pu"], one.voltages[0]["va_pu"]) == pytest.approx((2.7523, 0.6330), abs=1e-4)
    assert one.summary[0]["x_r"] is None
    many = faultcli.sweep(case, ["3ph", "ll"], [3], zf="48.4j ohm")
    assert [row["imax_pu"] for row in many.summary] == pytest.approx([3.125, 3.2075], abs=1e-4)
    assert many.voltages == many.currents == []


def test_a_slide_ends_at_its_buses():
    case = faultcli.load_case(CASES / "three-bus.yaml")
    slide = faultcli.sweep(case, "slg", line="L13", at="0%:100%:25%").summary
    assert [row["location"] for row in slide] == [f"L13@{percent}%" for percent in range(0, 101, 25)]
    ends = faultcli.sweep(case, "slg", [1, 3]).summary
    assert [slide[0]["imax_pu"], slide[-1]["imax_pu"]] == pytest.approx([row["imax_pu"] for row in ends])


def test_an_open_conductor_with_no_load_says_why_nothing_flows():
    result = faultcli.solve_fault(faultcli.load_case(CASES / "three-bus.yaml"), "open1", line="L12")
    assert result.summary[0]["imax_pu"] == 0 and any("--prefault flow" in note for note in result.notes)


@pytest.mark.parametrize(
    "keywords", [{}, {"bus": 9}, {"bus": []}, {"bus": 1, "period": "soon"}, {"bus": 1, "voltage": 220}]
)
def test_bad_requests_raise_our_own_error(keywords):
    with pytest.raises(faultcli.FaultcliError):
        faultcli.solve_fault(faultcli.load_case(CASES / "three-bus.yaml"), **keywords)


def test_text_and_a_mapping_give_saadats_figure():
    text = (CASES / "three-bus.yaml").read_text()
    for case in (faultcli.load_case(text=text), faultcli.load_case(text), faultcli.load_case(yaml.safe_load(text))):
        assert faultcli.sweep(case, "slg", 3, zf=0.1j).summary[0]["imax_pu"] == pytest.approx(2.7523, abs=1e-4)


def test_a_mapping_may_hold_the_numbers_of_python_and_numpy():
    case = faultcli.load_case(
        {
            "generators": [{"bus": np.int64(1), "z1": np.complex128(0.03 + 0.3j), "x0": None, "in_service": np.True_}],
            "lines": ({"from": 1, "to": 'Süd: "2" # x', "z1": 0.27 + 0.1j, "b1": 1e-9},),
        }
    )
    far = faultcli.sweep(case).summary[1]
    assert (far["location"], far["imax_pu"]) == ('Süd: "2" # x', pytest.approx(1 / abs(0.3 + 0.4j)))


def test_text_finds_its_tables_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "units.csv").write_text("bus,x1\n1,0.25\n")
    for case in (faultcli.load_case(text="generators: units.csv"), faultcli.load_case({"generators": "units.csv"})):
        assert faultcli.sweep(case).summary[0]["imax_pu"] == pytest.approx(4)


def test_a_bad_mapping_names_its_row():
    with pytest.raises(faultcli.CaseError) as raised:
        faultcli.load_case({"generators": [{"id": "G1", "bus": 1, "x1": 0.2}, {"id": "G2", "bus": 1, "x1": np.nan}]})
    (problem,) = raised.value.problems
    assert (problem.file, problem.line) == ("<mapping>", 3) and "G2" in problem.element
    with pytest.raises(faultcli.FaultcliError, match="has a set"):
        faultcli.load_case({"generators": [{"bus": {1}}]})


@pytest.mark.parametrize(
    ("command", "keywords"),
    [
        ("duty", {}),
        ("duty", {"method": "ansi", "margin": "90%", "cycles": 3}),
        ("duty", {"method": "iec60909", "fault": "3ph", "bus": "Main", "tmin": "50 ms", "tk": 3, "table": "buses"}),
        ("duty", {"method": "iec60909", "minimum": True, "out": "G1"}),
        ("duty", {"voltage": 1.05, "table": "factors"}),
        ("protect", {"gap": 0.3, "within": "1 s", "motor_cycles": 0}),
        ("protect", {"fault": "slg", "bus": "MCC", "zf": "0.01 ohm"}),
        ("protect", {"line": "C1", "at": "30%", "table": "impedances"}),
        ("arcflash", {"limit": "8 cal/cm2", "max_time": 0.5, "motor_cycles": 0}),
        ("arcflash", {"bus": "Mill", "table": "steps", "out": "G1"}),
    ],
)
def test_a_function_answers_as_its_command_does(command, keywords):
    path = CASES / "protected-plant.yaml"
    options = [
        word
        for key, value in keywords.items()
        for word in (f"--{key.replace('_', '-')}", *([] if value is True else [value]))
    ]
    done = invoke(command, path, *options, "--format", "json")
    printed = json.loads(done.stdout)
    results = getattr(faultcli, command)(faultcli.load_case(path), **keywords)
    assert results.failed == (done.exit_code == 1)
    assert results.notes == [row["note"] for row in printed.get("notes", [])]
    assert list(results.tables) == [name for name in printed if name not in ("schema", "notes")]
    for name, table in results.tables.items():
        assert list(map(to_ten_digits, table)) == printed[name]
    assert results.summary is next(iter(results.tables.values()))


def test_a_sweep_watches_a_bus():
    results = faultcli.sweep(faultcli.load_case(CASES / "three-bus.yaml"), "slg", [1, 2, 3], zf=0.1j, watch=1)
    assert len(results.summary) == len(results.voltages) == 3
    assert results.voltages[2]["va_pu"] == pytest.approx(0.6330, abs=1e-4)


@pytest.mark.parametrize(
    ("command", "keywords"),
    [
        ("duty", {"margin": 10}),
        ("duty", {"method": "IEC"}),
        ("duty", {"bus": []}),
        ("duty", {"method": "iec60909", "minimum": True, "table": "breakers"}),
        ("protect", {"gap": "3 kA"}),
        ("protect", {"bus": "MCC", "gap": 0.2}),
        ("arcflash", {"table": "pairs"}),
        ("arcflash", {"max_time": 0}),
    ],
)
def test_the_verdicts_refuse_bad_requests(command, keywords):
    with pytest.raises(faultcli.FaultcliError):
        getattr(faultcli, command)(faultcli.load_case(CASES / "protected-plant.yaml"), **keywords)


@pytest.mark.parametrize("command", ["sweep", "duty", "protect", "arcflash"])
def test_no_keyword_is_ignored(command):
    with pytest.raises(TypeError, match="colour"):
        getattr(faultcli, command)(faultcli.load_case(CASES / "protected-plant.yaml"), colour="red")
