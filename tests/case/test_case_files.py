"""Files as people save them read as the clean file does, and what cannot be read is refused with its place."""

import contextlib
import datetime
import json
import random

import jsonschema
import openpyxl
import pytest
import yaml
from helpers import CASES, invoke, refusal, rows

import faultcli
from faultcli import limits

CLEAN = (CASES / "three-bus.yaml").read_text()
WITHOUT_LINES = CLEAN[: CLEAN.index("lines:")]
TABLE = "id,from,to,x1,x0\nL12,1,2,0.125,0.3\nL13,1,3,0.15,0.35\nL23,2,3,0.25,0.7125\n"
SAADAT_SLG_PU = 2.7523


def slg(path, bus=3):
    return float(rows("run", path, "--fault", "slg", "--bus", bus, "--zf", "j0.1")[0]["imax_pu"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    text = CLEAN.replace("id: 3}", "id: Mühle}").replace("to: 3,", "to: Mühle,").replace("\n", line_end)
    (tmp_path / "case.yaml").write_bytes(text.encode(encoding))
    assert slg(tmp_path / "case.yaml", "Mühle") == pytest.approx(SAADAT_SLG_PU, abs=1e-4)


@pytest.mark.parametrize("name", ["007", "1.10", "NO", "null", "1e3", "4.0", "12:30", "all"])
def test_ids_stay_as_typed(write_case, name):
    case = write_case(CLEAN.replace("id: 3}", f"id: {name} }}").replace("to: 3,", f"to: {name} ,"))
    assert [row["location"] for row in rows("run", case, "--bus", name)] == [name]


def test_capitals_anchors_and_merges(write_case):
    text = CLEAN.replace("- {id: G1", "- &unit {id: G1").replace("x1", "X1").replace("lines:", "Lines:")
    second = next(line for line in text.splitlines() if "id: G2" in line)
    assert slg(write_case(text.replace(second, "  - {<<: *unit, ID: G2, Bus: 5}"))) == pytest.approx(
        SAADAT_SLG_PU, abs=1e-4
    )


def test_ids_are_made_up_and_buses_implied(write_case):
    case = write_case("generators: [{bus: 10, x1: 1}]\nlines: [{from: 10, to: 2, x1: 2}, {from: 10, to: 2, x1: 2}]")
    assert [row["element"] for row in rows("show", case)] == ["G10", "L10-2", "L10-2_2"]
    assert [(row["location"], row["imax_pu"]) for row in rows("run", case)] == [("2", "0.5"), ("10", "1")]


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.replace(",", "\t"),
        "sep=;\n" + TABLE.replace(",", ";").replace(".", ","),
        "Line data, rev. B\n\n" + TABLE.replace("\nL13", "\n,,,,\n\n L13 ").replace("x1,x0", "X1 (pu), X0 [pu]"),
        TABLE.replace(",1,", ",1.0,").replace(",3,", ",3.0,"),
        'id,from,to,x1,x0\nL12,1,2,"0,125","0,3"\nL13,1,3,15%,0.35\nL23,2,3,0.25,0.7125',
        "from;to;Length (km);x1 (ohm/km);x0 (%)\n1;2;60,5;1,000;30\n1;3;72,6;1;35\n2;3;121;1;71,25",
    ],
)
def test_tables(write_case, table):
    write_case(table, "lines.csv")
    assert slg(write_case(WITHOUT_LINES + "lines: lines.csv")) == pytest.approx(SAADAT_SLG_PU, abs=1e-4)


def workbook(path, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the study"])
    sheet = book.create_sheet("Lines")
    for row in (
        ["Lines"],
        [],
        ["ID", "From", "To", "X1 (%)", "X0"],
        ["L12", 1, 2.0, 0.125, 0.3],
        ["L13", 1, 3, 15, 0.35],
    ):
        sheet.append(row)
    sheet.append(["L23", 2, 3, "25", 0.7125])
    sheet["D4"].number_format = "0.0%"
    change(sheet)
    book.save(path)


@pytest.mark.parametrize(("title", "link"), [("Lines", "data.xlsx"), ("B", "data.xlsx#b"), ("B", "data.xlsx")])
def test_a_workbook(write_case, tmp_path, title, link):
    workbook(tmp_path / "data.xlsx", lambda sheet: setattr(sheet, "title", title))
    assert slg(write_case(WITHOUT_LINES + f"lines: {link}")) == pytest.approx(SAADAT_SLG_PU, abs=1e-4)


@pytest.mark.parametrize(("value", "words"), [("=1/4", "no saved result"), (datetime.date(2020, 1, 2), "into a date")])
def test_cells_that_a_workbook_has_lost_are_refused(write_case, tmp_path, value, words):
    workbook(tmp_path / "data.xlsx", lambda sheet: sheet.cell(5, 5, value))
    message = refusal("run", write_case(WITHOUT_LINES + "lines: data.xlsx"))
    assert "row 5, column E" in message and words in message


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE.replace("0.35", "o.35"), ["lines.csv, row 3, column E (x0)", "line L13"]),
        (TABLE.replace("x0", "xo"), ["row 1, column E", "Did you mean 'x0'"]),
        (TABLE.replace("x0", "X1"), ["x1 is given twice"]),
        (TABLE.replace("0.15", "0,15"), ["row 3, column F", "decimal comma"]),
        (TABLE.replace("0.15", '"1,500"'), ["row 3", "ambiguous"]),
        (TABLE.replace(",", ";").replace("0.15", "1.500").replace("0.3\n", "0,3\n"), ["row 3", "ambiguous"]),
        (TABLE.replace("L13", '"L13'), ["quote"]),
        (TABLE.partition("\n")[2], ["no row is a header"]),
    ],
)
def test_errors_in_a_table_give_file_row_and_column(write_case, table, words):
    write_case(table, "lines.csv")
    message = refusal("run", write_case(WITHOUT_LINES + "lines: lines.csv"))
    assert all(word in message for word in words), message


def test_scenarios_and_couplings_from_tables(write_case):
    write_case("lines;x0\nL13 L23;0,1", "k.csv")
    write_case("id,fault,bus,phases\nboth,slg,1,a\nboth,slg,3,b", "s.csv")
    inline = "couplings: [{lines: [L13, L23], x0: 0.1}]\n"
    inline += "scenarios: [{id: both, faults: [{fault: slg, bus: 1}, {fault: slg, bus: 3, phases: b}]}]"
    results = [
        rows("run", write_case(CLEAN + more), "--scenario", "both")
        for more in (inline, "couplings: k.csv\nscenarios: s.csv")
    ]
    assert len(results[0]) == 2 and results[0] == results[1]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("x0: 0.35", "xo: 0.35", ["line L13", "'xo'", "Did you mean 'x0'"]),
        ("from: 2, to: 3", "from: 2, to: 33", ["line L23", "no bus '33'", "Did you mean '3'"]),
        ("x1: 0.25", "x1: 0.25, x1: 0.52", ["line L23", "x1 is given twice"]),
        ("x1: 0.25", "x1: 0.25, X1: 0.52", ["line L23", "given twice"]),
        ("x1: 0.25", "x1: 0.25, z1: j0.25", ["z1 and x1 are both given"]),
        ("x1: 0.25", "x1: 0,25", ["line L23", "comma"]),
        ("x1: 0.25", "x1:0.25", ["a colon and a space"]),
        ("x1: 0.25", "z1: 25%", ["Write x1", "x_r"]),
        ("x1: 0.25", "x1: j0.25", ["must be a real number"]),
        ("x1: 0.25", "x1: 0", ["z1 is zero", "switch"]),
        ("x1: 0.25", "x1: 0.4 ohm/km", ["no length"]),
        ("x1: 0.25", "x1: 0.25, length: 4", ["has no unit", "km"]),
        ("x1: 0.25", "x1: [1, 2]", ["a single value"]),
        ("from: 2, to: 3", "from: 3, to: 3", ["same bus"]),
        ("from: 2, to: 3", "from: 2", ["to is missing"]),
        ("id: L23", "id: G1", ["'G1' is given twice"]),
        ("YNd}", "YNd2}", ["transformer T2", "YNd2", "1, 3, 5"]),
        ("YNd}", "YNd, lv_zn: 5 ohm}", ["no grounded neutral"]),
        ("YNd}", "YNyn0d1}", ["wrong number of windings"]),
        ("YNd}", "YNd, x1_hm: 0.1}", ["for three windings"]),
        ("YNd}", "YNd, tap: 2.5%}", ["near 1"]),
        ("base_mva: 100", "base_mva: -1", ["above zero"]),
        ("base_mva: 100", "format: 2", ["upgrade"]),
        ("base_mva: 100", "base_mav: 100", ["Did you mean 'base_mva'"]),
        ("base_mva: 100", "base_mva: !!python/object/apply:os.getcwd []", ["tag", "not allowed"]),
    ],
)
def test_a_refusal_gives_the_line_the_element_and_a_remedy(write_case, old, new, words):
    case = write_case(CLEAN.replace(old, new))
    line = CLEAN[: CLEAN.index(old)].count("\n") + 1
    message = refusal("run", case)
    assert all(word in message for word in [f"{case}:{line}:", *words]), message


def test_every_problem_is_listed_at_once(write_case):
    text = CLEAN.replace("x0: 0.35", "xo: 0.35").replace("YNd}", "YNd2}").replace("x1: 0.125", "z1: 0.125")
    with pytest.raises(faultcli.CaseError) as caught:
        faultcli.load_case(write_case(text + "scenarios: [{id: s, faults: [{fault: slg, bus: 9}]}]"))
    assert [problem.element for problem in caught.value.problems] == [
        "transformer T2",
        "line L12",
        "line L13",
        "scenario s",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("{id: 3}", "{id: 3, kv: 110}"), ["220 kV", "110 kV", "transformer"]),
        ("grids: [{bus: A, x1: 1}]\nlines: [{from: A, to: B, x1: 2 ohm}]", ["has no kv"]),
        (
            CLEAN.replace("lines:", "  - {id: T3, hv: 2, lv: 5, kv: 220/20, x1: 0.1, connection: YNd1}\nlines:"),
            ["T2, T3", "30 degrees"],
        ),
        (
            CLEAN.replace("lines:", "  - {id: T3, hv: 2, lv: 5, kv: 220/21, x1: 0.1}\nlines:"),
            ["T2, T3", "Give this bus its kv"],
        ),
        ("", ["not a case"]),
        (CLEAN + "---\nname: another", ["second YAML document"]),
        ("name: " + "[" * 50, ["nesting is over the limit"]),
        ("a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40)), ["aliases expand"]),
        ("lines: &loop [*loop]", ["no anchor"]),
        (CLEAN + "loads: missing.csv", ["missing.csv", "cannot be read"]),
    ],
    ids=range(10),
)
def test_whole_cases_that_are_refused(write_case, text, words):
    message = refusal("check", write_case(text))
    assert all(word in message for word in words), message


@pytest.mark.parametrize(("limit", "size"), [("FILE_BYTES", 100), ("ROWS", 2), ("SCENARIO_FAULTS", 1)])
def test_limits(monkeypatch, limit, size):
    monkeypatch.setattr(limits, limit, size)
    assert "over the limit" in refusal("run", CASES / "broken-conductor.yaml")


def test_only_the_ground_faults_that_depend_on_missing_data_are_refused(write_case):
    case = write_case(CLEAN.replace(", x0: 0.35", "").replace(", x0: 0.3}", "}"))
    assert "lines L12, L13" in refusal("run", case, "--fault", "slg", "--bus", 3)
    assert [row["x0_pu"] for row in rows("run", case, "--fault", "3ph,ll", "--bus", 3)] == ["", ""]
    assert float(rows("run", case, "--fault", "slg", "--bus", 5)[0]["x0_pu"]) == pytest.approx(0.3)  # behind the delta


def test_check_warns_and_lists_ungrounded_and_unfed_buses(write_case):
    case = write_case(
        """
buses: [{id: A, kv: 138}, {id: Alone, kv: 10}]
generators: [{id: G, bus: A, mva: 50, kv: 13.8, z1: 0.1+j15, x_r: 20, connection: Y}]
"""
    )
    report = invoke("check", case).stdout
    for words in (
        "13.8 kV on a 138 kV bus",
        "write 0.1+j15%",
        "x_r has no effect",
        "ground from bus A",
        "feeds bus Alone",
    ):
        assert words in report
    assert "write 0.1+j15%" in invoke("run", case).stderr


@pytest.mark.parametrize("case", sorted(CASES.glob("*.yaml")), ids=lambda path: path.stem)
def test_bundled_cases_are_clean_and_fit_the_schema(case):
    assert invoke("example", case.stem).stdout == case.read_text()
    assert faultcli.load_case(case).notes == []
    jsonschema.validate(yaml.safe_load(case.read_text()), json.loads(invoke("schema").stdout))


def test_the_schema_refuses_an_unknown_key():
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"lines": [{"xo": 1}]}, json.loads(invoke("schema").stdout))


def test_a_damaged_case_gives_a_result_or_our_own_error(write_case):
    texts = [(CASES / f"{name}.yaml").read_text() for name in ("plant", "broken-conductor", "iec-60909-4", "ward-hale")]
    junk = [
        "",
        "0",
        "-1",
        "1e-300",
        "1e14",
        "open",
        "[]",
        "{}",
        "[a, b]",
        "{a: b}",
        "j1",
        "5 ohm",
        "x",
        "~",
        "1/2",
        "true",
    ]
    rng, solved = random.Random(3), 0
    for _ in range(300):
        tree = yaml.load(rng.choice(texts), yaml.BaseLoader)
        for _ in range(rng.randint(1, 2)):
            row = rng.choice(
                [
                    tree,
                    *(
                        row
                        for part in tree.values()
                        if isinstance(part, list)
                        for row in part
                        if isinstance(row, dict) and row
                    ),
                ]
            )
            key = rng.choice(list(row))
            if rng.random() < 0.3:
                del row[key]
            else:
                row[key] = yaml.load(rng.choice(junk), yaml.BaseLoader)
        with contextlib.suppress(faultcli.FaultcliError):
            solved += bool(faultcli.sweep(faultcli.load_case(write_case(tree)), "all").summary)
    assert solved > 30
