"""The import command: its files, its options, its limits, and damaged input of every format."""

import csv
import json
import random
import re

import pytest
import yaml
from helpers import invoke, refusal, rows
from importing import SAMPLES, changed, imported, written

from faultcli import limits
from faultcli.cli.import_trial import checked_files
from faultcli.errors import FaultcliError
from faultcli.importers.assumptions import Assumptions
from faultcli.importers.formats import import_files

FEEDER = SAMPLES / "feeder.m"
SETS = {
    "zdata": ["positive.csv", "zero.csv"],
    "matpower": ["feeder.m"],
    "pandapower": ["works.json"],
    "psse": ["station.raw", "station.seq"],
    "rawx": ["station.rawx", "station.seq"],
}


def test_case_goes_to_standard_output_with_the_count_at_its_head():
    done = invoke("import", FEEDER)
    buses = yaml.safe_load(done.stdout)["buses"]
    assert [bus["description"] for bus in buses] == ["Plant", "=Yard, 50% up", "Town's end"]
    assert re.search(r"^# Taken:\n# +3 buses$", done.stdout, re.M)
    assert re.search(r"^Taken:\n +3 buses$", done.stderr, re.M)


@pytest.mark.parametrize("names", SETS.values(), ids=SETS)
def test_tables_hold_the_same_case_and_endings_play_no_part(tmp_path, names):
    copies = [written(tmp_path, f"{k}.dat", (SAMPLES / name).read_text()) for k, name in enumerate(names)]
    results = [rows("run", imported(tmp_path, *copies, *more)[0], "--fault", "all") for more in ([], ["--tables"])]
    assert results[0] == results[1]
    assert (tmp_path / "case-buses.csv").exists()


def test_names_in_tables_stay_text_and_numbers_stay_numbers(tmp_path):
    imported(tmp_path, changed(tmp_path, "feeder.m", ("40000", "-40000")), "--tables")
    buses, loads = (
        list(csv.DictReader((tmp_path / f"case-{s}.csv").read_text().splitlines())) for s in ("buses", "loads")
    )
    assert (buses[1]["description"], loads[0]["mw"]) == ("'=Yard, 50% up", "-40")


def test_count_as_json(tmp_path):
    done = invoke("import", FEEDER, "-o", tmp_path / "case.yaml", "--format", "json")
    assert json.loads(done.stdout)["import"][0] == {"status": "taken", "count": 3, "what": "buses", "names": None}


def test_failed_run_leaves_every_file_whole(tmp_path):
    imported(tmp_path, FEEDER, "--tables")
    (tmp_path / "case-shunts.csv").unlink()
    (tmp_path / "case-shunts.csv").mkdir()
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
    assert "cannot be written" in refusal("import", SAMPLES / "works.json", "-o", tmp_path / "case.yaml", "--tables")
    assert {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()} == before


@pytest.mark.parametrize(("name", "output", "more"), [("z.txt", "z.txt", []), ("z-lines.csv", "z.yaml", ["--tables"])])
def test_input_is_never_overwritten(tmp_path, name, output, more):
    source = written(tmp_path, name, text := (SAMPLES / "positive.csv").read_text())
    assert "is an input" in refusal("import", source, "-o", tmp_path / output, *more)
    assert source.read_text() == text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([FEEDER, "--tables"], "Add -o"),
        ([FEEDER, "--format", "csv"], "Add -o"),
        ([FEEDER, "-o", "case.csv"], "should end in .yaml"),
        ([FEEDER, "--grid-ka", "20"], "--grid-ka would have no effect"),
        ([FEEDER, "--machine-connection", "Y", "--machine-x0", "0.1"], "--machine-x0 would have no effect"),
        ([SAMPLES / "positive.csv", "--machine-x", "0.2"], "--machine-x would have no effect"),
        ([SAMPLES / "station.raw", SAMPLES / "station.seq", "--line-z0-z1", "3"], "would have no effect"),
        ([FEEDER, "--machine-x", "20"], "write 20%"),
        ([FEEDER, "--transformer-connection", "YNyn0d1"], "two separate windings"),
        ([FEEDER, SAMPLES / "zero.csv"], "do not make one case"),
        ([SAMPLES / "station.seq"], "one .raw file"),
        ([FEEDER, "--from", "pandapower"], "feeder.m:1: this is not valid JSON"),
        ([SAMPLES / "missing.m"], "cannot be read"),
        ([SAMPLES.parents[1] / "conftest.py"], "--from"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("import", *arguments)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("mpc.bus = " + "(" * 5000, "brackets nest over the limit"),
        ("mpc.bus = 1;" + "if 1\n" * 100, "blocks nest over the limit"),
        ("mpc.bus = 1:1e14;", "computes over the limit"),
        ("a = 1;" + "a = [a a; a a];" * 40 + "\nmpc.bus = a;", "computes over the limit"),
        ("mpc.bus = 1;" + "".join(f"a{k} = 1;" for k in range(1100)), "limit of 1,000 variables"),
        ("mpc.bus = 1" + " + 1" * 10_000, "limit of 10,000 words"),
        ('{"a": ' + "[" * 100_000, "nests too deeply"),
        ("0 1 0 0.2\n" * 200, "limit of 100 rows"),
    ],
    ids=range(8),
)
def test_limits(tmp_path, monkeypatch, text, words):
    for name, value in (("SCRIPT_NUMBERS", 100_000), ("SCRIPT_TOKENS", 10_000), ("ROWS", 100)):
        monkeypatch.setattr(limits, name, value)
    assert words in refusal("import", written(tmp_path, "large", text))


FIGURES = ["0", "1", "-1", "2", "3", "4", "13", "0.5", "1e-300", "1e-9", "1e14", "-1e14", "1e308", "1e999"]
WORDS = ["", "nan", "NaN", "Inf", "null", "true", "[]", "{}", "'", '"', "x", "Q", "/", "%", ";", ",", "\n", "(", "]",
         ":", "=", "end", "if", "...", "\x07", "\u2028", "²", "'a'", '\\"a\\"']  # fmt: skip


def damaged(text, chance):
    pieces = re.findall(r"[0-9.]+|\w+|.", text, re.S)
    numbers = [k for k, piece in enumerate(pieces) if piece[0].isdigit()]
    for _ in range(chance.randint(1, 3)):
        at, way = chance.randrange(len(pieces)), chance.random()
        if way < 0.65:
            pieces[chance.choice(numbers)] = chance.choice(FIGURES)
        elif way < 0.9:
            pieces[at] = chance.choice(WORDS + pieces[at - 20 : at])
        else:
            span = slice(at, at + chance.choice([5, 30, len(pieces)]))
            pieces[span] = [""] * len(pieces[span])
    return "".join(pieces)


def fuzz(folder, form, seeds):
    """How many of the damaged files gave a case. Any error but our own is raised."""
    results = 0
    format_name = "psse" if form == "rawx" else form
    for seed in seeds:
        chance, paths = random.Random(seed), [SAMPLES / name for name in SETS[form]]
        which = chance.randrange(len(paths))
        paths[which] = written(folder, "damaged", damaged(paths[which].read_text(), chance))
        try:
            checked_files(
                import_files(paths, chance.choice([format_name, None]), Assumptions({})), "c.yaml", seed % 2 == 0
            )
            results += 1
        except FaultcliError:
            pass
    return results


@pytest.mark.parametrize("form", SETS)
def test_damaged_files_give_a_case_or_our_own_error(tmp_path, form):
    assert 0 < fuzz(tmp_path, form, range(120)) < 120
