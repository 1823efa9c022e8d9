"""The protected plant with each pair of further features, through every study, state and format."""

import csv
import itertools
import random

import openpyxl
import pytest
import yaml
from helpers import CASES, invoke, rows
from soundness import ENDINGS, answered, assert_is_sound

MARKUP = "=<i>&"  # a formula to a spreadsheet, and a tag to a browser


def with_inverter(tree):
    tree["inverters"] = [{"id": f"{MARKUP}PV", "bus": "MCC", "mva": 0.5, "mw": 0.3}]


def with_configuration(tree):
    tree["switches"] = [{"id": "Tie", "from": "Main", "to": "Reserve", "closed": False}]
    tree["configurations"] = [{"id": f"{MARKUP}tied", "close": ["Tie"], "out": ["T2"]}]


def with_doubt(tree):
    tree["breakers"][5]["interrupting"] = 100000


def with_panel(tree):
    tree["buses"].append({"id": f"{MARKUP}Desk", "kv": "240 V"})
    unit = {"id": "TP", "hv": "Panel", "lv": f"{MARKUP}Desk", "hv_phases": "ab", "centre_tap": True}
    tree["transformers"].append(unit | {"kva": 25, "kv": "480/240 V", "z1": "3%", "x_r": 1.2})


def with_charged_lateral(tree):
    tree["buses"].append({"id": "Farm"})
    line = {"id": f"{MARKUP}tap", "from": "Main", "to": "Farm", "phases": "b", "z1": "1+j1 ohm", "z0_z1": 2}
    tree["lines"].append(line | {"b1": 1e-5, "b0": 1e-5, "end_temperature": 80})


FEATURES = (with_inverter, with_configuration, with_doubt, with_panel, with_charged_lateral)
STATES = ([], ["--method", "iec60909"], ["--prefault", "flow"])
STUDIES = (
    "run --fault all",
    "run --fault slg --bus MCC",
    "run --fault dlg --line C1 --table currents --depth 1",
    "run --fault ll --watch Panel",
    "duty --bus Pumps",
    "protect --fault slg --bus MCC",
    "protect --table pairs --fault 3ph",
    "protect --table clearing --bus Panel",
)


def plant(*features):
    text = (CASES / "protected-plant.yaml").read_text()
    tree = yaml.safe_load(text.replace("Fuse 200 A", f"{MARKUP}fuse").replace("F-C2", f"{MARKUP}F"))
    tree["enclosures"][-1]["id"] = f"{MARKUP}box"
    for feature in features:
        feature(tree)
    return tree


def assert_names_stay_text(path):
    if path.suffix == ".html":
        assert "<i>&" not in path.read_text()
    if path.suffix == ".csv":
        assert not any(cell.startswith("=") for row in csv.reader(path.read_text().splitlines()) for cell in row)
    if path.suffix == ".xlsx":
        assert all(cell.data_type != "f" for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row)


@pytest.mark.parametrize(
    "pair", list(itertools.combinations(FEATURES, 2)), ids=lambda pair: "-".join(f.__name__ for f in pair)
)
def test_each_pair_is_answered_or_refused_with_a_reason(write_case, tmp_path, pair):
    case = write_case(plant(*pair))
    rng = random.Random(pair[0].__name__ + pair[1].__name__)
    jobs = [[*study.split(), *state] for study in STUDIES for state in STATES]
    jobs += [
        ["duty", "--method", "ansi", "--bus", "MCC"],
        ["arcflash"],
        ["outages", "--bus", "MCC"],
        ["check"],
        ["flow"],
        ["show"],
    ]
    jobs += [["size", "--element", "T4", "--bus", "MCC", "--limit", "25 kA"]]
    for number, (command, *options) in enumerate(jobs):
        output = tmp_path / f"{number}.{rng.choice(ENDINGS)}"
        needs_balance = command in ("flow", "size") or "iec60909" in options or "flow" in options
        gave_result = answered([command, case, *options, "-o", output])
        assert gave_result == (not (needs_balance and with_charged_lateral in pair)), (command, options)
        if gave_result:
            assert_is_sound(output)
            assert_names_stay_text(output)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "html"])
@pytest.mark.parametrize("command", ["protect", "arcflash", "report"])
def test_new_names_stay_text(write_case, tmp_path, command, ending):
    output = tmp_path / f"result.{ending}"
    case = write_case(plant(with_inverter, with_configuration, with_panel))
    assert answered([command, case, "--bus", "Panel", "-o", output])
    assert_names_stay_text(output)
    assert ending != "html" or "=&lt;i&gt;&amp;" in output.read_text()


def figures(command, case, *options):
    """Of the first table, with the columns that only name a configuration or an inverter left out."""
    done = invoke(*command.split(), case, *options, "--format", "csv")
    assert done.exit_code in (0, 1), done.stderr
    table = csv.DictReader(done.stdout.splitlines())
    return [float(row[key]) for row in table for key in row if key.endswith(("_ka", "_s", "_cm2")) and row[key]]


@pytest.mark.parametrize("other", [with_doubt, with_panel, with_charged_lateral], ids=lambda each: each.__name__)
@pytest.mark.parametrize(
    "command", ["run --fault all", "duty --bus Pumps", "protect --fault dlg --bus Mill --table sequence", "arcflash"]
)
def test_switching_is_the_same_as_rewriting_the_case(write_case, command, other):
    whole = write_case(plant(with_inverter, with_configuration, other))
    for features, options in (([with_inverter], []), ([], ["--without-inverters"])):
        tied = plant(*features, other)
        tied["switches"] = [{"id": "Tie", "from": "Main", "to": "Reserve"}]
        tied["transformers"][1]["in_service"] = False
        expected = figures(command, write_case(tied))
        assert expected and figures(command, whole, "--configuration", "all", *options) == pytest.approx(expected)


def test_a_reactor_holds_its_limit_with_inverters_feeding(write_case):
    tree = plant(with_inverter)
    (sized,) = rows("size", write_case(tree), "--element", "C2", "--bus", "Panel", "--limit", "10 kA", "--fault", "3ph")
    tree["buses"].append({"id": "Coil"})
    tree["lines"].append({"from": "Coil", "to": "Panel", "x1": f"{sized['z_ohm']} ohm", "x0_x1": 1})
    tree["lines"][1]["to"] = "Coil"
    (after,) = rows("run", write_case(tree), "--bus", "Panel")
    assert float(after["imax_ka"]) == pytest.approx(10, rel=1e-4)
