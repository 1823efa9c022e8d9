import csv
import io
import json
import os
import signal
import subprocess
import sys

import openpyxl
import pytest
from helpers import CASES, invoke, refusal, rows

THREE_BUS = CASES / "three-bus.yaml"
NAMES = ["=1+1", "+x", "-5", "@sum", 'a,"b"', "a|b<i>", "nan", "007"]


@pytest.fixture
def odd_names(write_case):
    lines = [{"from": NAMES[0], "to": name, "z1": "0.1-j0.05"} for name in NAMES[1:]]
    return write_case(
        {"buses": [{"id": name} for name in NAMES], "grids": [{"bus": NAMES[0], "x1": 0.01}], "lines": lines}
    )


def test_the_columns_are_those_of_the_contract():
    def phasors(*names):
        return [f"{name}_{part}" for name in names for part in ("pu", "deg")]

    currents = phasors("ia", "ib", "ic", "i0", "i1", "i2")
    impedances = [f"{part}{sequence}_pu" for sequence in "120" for part in "rx"]
    expected = {
        "summary": [
            "phases",
            "kv",
            "imax_pu",
            "imax_ka",
            "ig_pu",
            "ig_ka",
            "mva",
            *currents,
            *impedances,
            "x_r",
            "vmax_pu",
            "note",
            "x0_x1",
            "r0_x1",
            "vmax_kv",
            "shunt_r_pu",
            "shunt_x_pu",
        ],
        "voltages": [
            "bus",
            *phasors("va", "vb", "vc", "v0", "v1", "v2", "vab", "vbc", "vca"),
            "va_kv",
            "vb_kv",
            "vc_kv",
        ],
        "currents": ["element", "bus", *currents, "ia_ka", "ib_ka", "ic_ka", "in_ka"],
    }
    whole = json.loads(invoke("run", THREE_BUS, "--bus", 3, "--format", "json").stdout)
    assert whole.pop("schema") == 1
    assert {name: list(table[0]) for name, table in whole.items()} == {
        n: ["location", "fault", *c] for n, c in expected.items()
    }
    for name, table in whole.items():
        as_text = [{key: "" if cell is None else str(cell) for key, cell in row.items()} for row in table]
        assert rows("run", THREE_BUS, "--bus", 3, "--table", name) == as_text
    assert list(json.loads(invoke("run", THREE_BUS, "--format", "json").stdout)) == ["schema", "summary"]


def test_names_stay_text_in_csv_and_numbers_stay_numbers(odd_names):
    table = rows("run", odd_names)
    assert [row["location"] for row in table] == ["'=1+1", "'+x", "'-5", "'@sum", *NAMES[4:]]
    assert table[1]["x1_pu"] == "-0.04"


def test_names_stay_text_in_json_markdown_and_workbooks(odd_names, tmp_path):
    assert [
        row["location"] for row in json.loads(invoke("run", odd_names, "--format", "json").stdout)["summary"]
    ] == NAMES
    assert r"a\|b\<i\>" in invoke("run", odd_names, "--format", "markdown").stdout
    invoke("run", odd_names, "--table", "summary", "--table", "voltages", "-o", tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    sheet = book["summary"]
    assert book.sheetnames == ["summary", "voltages"] and sheet.freeze_panes == "B2"
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(name, "s") for name in NAMES]
    assert (sheet["E1"].value, sheet["E2"].value, sheet["D2"].value) == ("imax_pu", pytest.approx(100), None)


def test_csv_for_a_decimal_comma_locale(write_case):
    case = write_case("grids: [{bus: 1.5, x1: 0.8}]")
    (row,) = csv.DictReader(io.StringIO(invoke("run", case, "--format", "csv", "--decimal", ",").stdout), delimiter=";")
    assert (row["location"], row["imax_pu"]) == ("1.5", "1,25")


def test_si_units_sequences_and_angles_take_effect():
    report = invoke(
        "run", THREE_BUS, "--fault", "slg", "--bus", 3, "--zf", "j0.1", "--units", "si", "--sequence", "--angles"
    ).stdout
    # 2.7523 pu of 262.43 A, a third of it in each sequence, and j0.22 pu of 484 ohm
    assert report.splitlines()[-1].split()[2:] == [
        "0.7223",
        "-90.00",
        *["0.0000", "0.00"] * 2,
        *["0.2408", "-90.00"] * 3,
    ]
    assert "Z1 = j106.4800 ohm" in report


def test_depth_keeps_the_neighbourhood():
    assert [row["bus"] for row in rows("run", THREE_BUS, "--bus", 3, "--table", "voltages", "--depth", 1)] == list(
        "123"
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--format csv --units si", "are for text"),
        ("--format csv --table summary --table currents", "one table"),
        ("--depth 1", "no effect"),
        ("--decimal ,", "are for CSV"),
        ("--format csv --decimal , --delimiter ,", "differ"),
        ("--format xlsx", "needs a file"),
        ("--format json -o x.csv", "does not fit"),
        ("-o x.pdf", "names no format"),
        ("--minimum", "iec60909"),
        ("--method iec60909 --voltage 1.05", "its own voltage"),
        ("--voltage 1.05 --prefault flow", "flat"),
        ("--fault slg --phases bc", "one phase"),
        ("--fault open1", "needs a line"),
        ("--fault open1 --line L12 --zp 1", "zp has no meaning"),
        ("--line L12 --bus 1", "not both"),
        ("--line T1", "not a line"),
        ("--line L12 --at 30", "not on L12"),
        ("--line L12 --at 4km", "no length"),
        ("--line L12 --at 0:1:1e-9", "over the limit"),
        ("--line L12 --out L12", "out of service"),
        ("--out L21", "Did you mean"),
        ("--zf -1", "negative resistance"),
        ("--bus 3 --zf -j0.22", "resonance"),
        ("--scenario s", "no scenarios"),
    ],
)
def test_an_option_that_cannot_take_effect_is_refused(options, words):
    assert words in refusal("run", THREE_BUS, *options.split())


@pytest.mark.parametrize("ending", ["csv", "xlsx", "txt"])
def test_a_failed_run_leaves_the_old_file_whole(tmp_path, ending):
    (old := tmp_path / f"old.{ending}").write_text("precious")
    refusal("run", THREE_BUS, "--zf", "-j0.22", "-o", old)
    assert old.read_text() == "precious" and list(tmp_path.iterdir()) == [old]


def test_an_input_is_never_overwritten(write_case):
    table = write_case("bus,x1\n1,0.1", "grids.csv")
    assert "is an input" in refusal("run", write_case("grids: grids.csv"), "-o", table)


LONG_RUN = [
    sys.executable,
    "-m",
    "faultcli",
    "run",
    THREE_BUS,
    "--line",
    "all",
    "--at",
    "0:1:0.0001",
    "--fault",
    "all",
]


def test_a_closed_pipe_is_quiet():
    with subprocess.Popen([*LONG_RUN, "--format", "csv"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"location,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_long_work_shows_progress_on_a_terminal_and_ctrl_c_ends_it_cleanly(tmp_path):
    screen, terminal = os.openpty()

    def hear_ctrl_c():  # a test run in the background inherits it as ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        [*LONG_RUN, "--table", "currents", "-o", tmp_path / "out.txt"], stderr=terminal, preexec_fn=hear_ctrl_c
    ) as process:
        os.close(terminal)
        shown = b""
        while b"solving" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(screen, 1000)
    os.close(screen)
    assert process.returncode == 130 and b"Traceback" not in shown and not list(tmp_path.iterdir())


def test_a_small_run_loads_no_heavy_library():
    script = "import sys; from faultcli.cli import cli; cli(sys.argv[1:], standalone_mode=False); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script, "run", THREE_BUS, "--bus", "3"], capture_output=True, text=True
    )
    modules = set(loaded.stdout.split())
    assert "numpy" in modules and not modules & {"scipy", "jinja2", "openpyxl", "tabulate"}
