"""`report`, and the pages of `run` and the other commands, read back from their HTML."""

import hashlib
import html
import json
import re
import subprocess
import sys

import pytest
from helpers import CASES, invoke, pick, refusal, rows

from faultcli.version import __version__

PLANT, THREE_BUS, RING = CASES / "plant.yaml", CASES / "three-bus.yaml", CASES / "broken-conductor.yaml"
# Two islands. The second lacks its zero sequence.
PARTLY_KNOWN = """
    buses: [{id: A, kv: 10}, {id: B, kv: 10}, {id: C}]
    grids: [{id: U1, bus: A, x1: 0.5, x0: 0.2}, {id: U2, bus: B, x1: 0.5, x0: 0.2}]
    lines: [{id: Cable, from: B, to: C, x1: 0.5}]
    breakers: [{id: QA, bus: A, interrupting: 14}, {id: QB, bus: B, interrupting: 14}]
"""


def page(*arguments):
    done = invoke(*arguments, "--format", "html")
    assert done.exit_code == 0, done.stderr
    return done.stdout


def words(markup):
    return " ".join(html.unescape(re.sub(r"(?s)<style>.*?</style>|<.*?>", " ", markup)).split())


def table_with(markup, heading):
    """The rows of the tables that have this column, as dicts."""
    found = []
    for table in re.findall(r"(?s)<table.*?</table>", markup):
        head, *body = ([words(c) for c in re.findall("<t[dh][ >].*?</t[dh]>", row)] for row in table.split("<tr>")[1:])
        found += [dict(zip(head, row, strict=True)) for row in body] if heading in head else []
    return found


def figures(markup):
    return [words(figure) for figure in re.findall(r"(?s)<figure.*?</figure>", markup)]


def test_the_report_has_saadats_levels_and_input():
    text = page("report", THREE_BUS)
    # Z1 = Z2 = j0.22 and Z0 = j0.35 on a base of 0.26243 kA: 1 / 0.22, 3 / 0.79 and sqrt 3 / 0.44.
    level = pick(table_with(text, "SLG kA"), Bus=3)
    assert [level[key] for key in ("3ph kA", "SLG kA", "LL kA", "3ph MVA")] == ["1.193", "0.997", "1.033", "454.5"]
    assert pick(table_with(text, "X0"), Element="G1")["X0"] == "0.30000"
    assert "3ph 1.193 kA SLG 0.9966 kA" in figures(text)[0] and "Fault levels" in figures(text)[1]
    assert f"faultcli {__version__}" in text and "Flat 1.0 pu" in text


def test_html_is_the_default_and_the_same_every_time(tmp_path):
    invoke("report", PLANT, "-o", tmp_path / "study.html")
    assert (
        (tmp_path / "study.html").read_text(encoding="utf-8") == invoke("report", PLANT).stdout == page("report", PLANT)
    )


def test_the_hash_covers_every_file_that_is_read(write_case):
    lines = write_case("from,to,x1\nA,B,0.1\n", "lines.csv")
    case = write_case("grids: [{bus: A, x1: 0.1}]\nlines: lines.csv\n")
    for text in (page("report", case), page("run", case, "--bus", "B")):
        for data in (case.read_bytes(), lines.read_bytes(), case.read_bytes() + lines.read_bytes()):
            assert hashlib.sha256(data).hexdigest() in text
        assert str(case.parent) not in words(text.partition("<footer>")[2])


def test_iec_60909_gives_the_published_current_and_the_input_without_its_factors():
    text = page("report", CASES / "iec-60909-4.yaml", "--method", "iec60909")
    assert pick(table_with(text, "SLG kA"), Bus=1)["3ph kA"] == "40.645"
    assert pick(table_with(text, "Zero sequence"), Element="G3")["X1"] == "1.10250"  # 0.1 * 100 / 10 * 1.05^2
    assert "Factors of the method" in text


def test_ansi_levels_are_those_of_its_first_cycle_network(write_case):
    case = write_case("""
        buses: [{id: A, kv: 10}]
        grids: [{bus: A, z1: 0.05+j0.5, connection: Y}]
        motors: [{bus: A, hp: 200, rpm: 1800, z1: 0.02+j0.2}]
    """)
    (level,) = rows("report", case, "--method", "ansi", "--fault", "3ph")
    admittance = abs(1 / (0.05 + 0.5j) + 0.19 / 100 / (1.2 * (0.02 + 0.2j)))  # 190 kVA, times 1.2 in the first cycle
    assert float(level["3ph_ka"]) == pytest.approx(admittance * 10 / 3**0.5)


def test_missing_zero_sequence_data_leaves_out_only_the_faults_that_need_it(write_case):
    done = invoke("report", write_case(PARTLY_KNOWN))
    levels = table_with(done.stdout, "SLG kA")
    currents = [(row["3ph kA"], row["SLG kA"]) for row in levels]
    assert currents == [("11.547", "14.434"), ("11.547", "14.434"), ("5.774", "-")]
    for text in (words(done.stdout), done.stderr):
        assert "(SLG and DLG) are left out at bus C, as the case gives no zero-sequence data for Cable" in text
        assert "No breaker there passes" in text
    assert "Cable" in refusal("report", write_case(PARTLY_KNOWN), "--fault", "slg", "--bus", "C")


def test_a_breaker_that_fails_is_marked_everywhere(write_case):
    case = write_case(PARTLY_KNOWN.replace("bus: B, interrupting: 14", "bus: B, interrupting: 17"))
    done = invoke("report", case, "--margin", "10%")  # the duty is 1.1 times 14.4 kA
    assert done.exit_code == 0 and "Over its rating: breaker QA." in done.stderr
    assert [(row["Breaker"], row["Verdict"]) for row in table_with(done.stdout, "Verdict")] == [
        ("QA", "fail"),
        ("QB", "marginal"),
    ]
    assert "QA: fail" in figures(done.stdout)[0] and "Breakers 0 of 2" in words(done.stdout)


def test_a_case_with_no_kv_is_in_per_unit_and_has_no_duty():
    text = page("report", CASES / "eleven-bus.yaml")
    assert pick(table_with(text, "SLG pu"), Bus=8)["SLG pu"] == "2.8285"  # Saadat, example 10.8
    assert "No duty is worked out" in text


def test_the_conditions_change_the_levels_and_are_stated(write_case):
    case = write_case("""
        buses: [{id: A, kv: 10}, {id: B, kv: 10}]
        generators: [{id: G1, bus: A, x1: 0.1, x1_transient: 0.25}, {id: G2, bus: A, x1: 0.1}]
        breakers: [{bus: A, interrupting: 1}]
    """)
    text = page("report", case, "--fault=3ph", "--bus=A", "--period=transient", "--voltage=1.05", "--out=G2")
    assert [row["3ph MVA"] for row in table_with(text, "3ph kA")] == ["420.0"]  # 1.05 / 0.25
    for phrase in ("Flat 1.05 pu", "their transient reactance", "Out of service G2", "The breakers are not judged"):
        assert phrase in words(text)
    assert "Hand calculation" in text  # as it is one fault at one bus


@pytest.mark.parametrize(("prefault", "loads_count"), [("flat", False), ("given", True), ("flow", True)])
def test_the_assumptions_say_whether_the_loads_count(prefault, loads_count):
    text = page("report", RING, "--prefault", prefault)
    assert ("Loads are taken as" in text, "line charging are left out" in text) == (loads_count, not loads_count)


def test_other_formats_give_the_tables(write_case):
    tables = json.loads(invoke("report", write_case(PARTLY_KNOWN), "--format", "json").stdout)
    assert list(tables) == ["schema", "levels", "buses", "breakers", "perunit", "bases", "notes"]
    assert len(tables["buses"]) == 4 + 4 + 4 and tables["levels"][2]["slg_ka"] is None
    assert [row["bus"] for row in rows("report", THREE_BUS, "--table", "bases")] == list("12345")
    text = invoke("report", THREE_BUS, "--format", "markdown", "--table", "levels").stdout
    assert "454.5" in text and "Bases" not in text


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ("--method ansi --period transient", "Leave out --period"),
        ("--method ansi --prefault flow", "--prefault is for"),
        ("--method ansi --minimum", "--minimum is for"),
        ("--method iec60909 --voltage 1.05", "sets its own voltage"),
        ("--period transient --margin 5%", "--margin is for breakers"),
        ("--fault open1", "faultcli run --line"),
        ("--table levels", "Leave out --table"),
        ("--format csv --depth 1", "--depth is for the diagram"),
        ("--format csv --table factors", "no table factors"),
    ],
)
def test_an_option_that_would_do_nothing_is_refused(options, remedy):
    assert remedy in refusal("report", PLANT, *options.split())


def test_a_large_case_has_every_level_but_only_the_details_of_a_neighbourhood(write_case):
    lines = [{"id": f"L{k}", "from": k - 1, "to": k, "x1": 0.01} for k in range(1, 1100)]
    path = write_case({"grids": [{"bus": 0, "x1": 0.1}], "lines": lines})
    text = page("report", path, "--depth", 3)
    assert len(table_with(text, "3ph pu")) == 1100 and len(table_with(text, "Ohm")) == 4
    assert "4 of the 1,100 buses" in text and "4 of its 1,100 rows" in text and "The 30 highest" in text
    assert "of its 1,100 rows" in page("run", path, "--bus", 500)
    assert len(table_with(page("run", path, "--bus", 500, "--depth", 2000, "--table", "voltages"), "Magnitude")) == 1100


def test_one_fault_has_its_phasors_and_its_networks_connected():
    _, phasors, networks = figures(page("run", THREE_BUS, "--fault", "dlg", "--bus", 3, "--zf", "j0.1"))
    assert "Ib 1.065 kA ∠165.93°" in phasors  # Saadat: 4.058 pu at 165.93 degrees
    for phrase in ("I1 = 2.6017∠−90.00°", "Z0 j0.3500", "3 Zf j0.3000", "in parallel"):
        assert phrase in networks
    assert "in series" in figures(page("run", THREE_BUS, "--fault", "slg", "--bus", 3))[2]


def test_the_options_of_run_take_effect_in_its_page():
    text = page(
        "run",
        THREE_BUS,
        "--fault=slg",
        "--bus=1",
        "--units=si",
        "--sequence",
        "--angles",
        "--depth=0",
        "--table=voltages",
    )
    (row,) = table_with(text, "V0")
    assert row["Bus"] == "1" and "Angle" in row and "in kV" in text and "Line currents" not in text
    assert "1 of the 5 buses" in text


def test_a_slide_plots_current_against_distance(write_case):
    case = write_case("""
        buses: [{id: A, kv: 10}, {id: B}]
        grids: [{bus: A, x1: 1 ohm}]
        lines: [{id: L, from: A, to: B, length: 3 km, x1: 1 ohm/km}]
    """)
    text = page("run", case, "--line", "L", "--at", "3km,0km,1km")
    assert "Distance from bus A, km" in figures(text)[0] and len(table_with(text, "From end pu")) == 3
    floor = float(re.search(r'd="M-3 ([\d.]+)L', text)[1])
    curve = re.search(r'd="M([^"]*)"[^>]*stroke-width="2.4"', text)[1]
    x, y = zip(*(map(float, point.split()) for point in curve.split("L")), strict=True)
    assert [each / x[-1] for each in x] == pytest.approx([0, 1 / 3, 1], abs=1e-3)
    assert [(floor - each) / (floor - y[0]) for each in y] == pytest.approx([1, 1 / 2, 1 / 4], abs=1e-3)


def test_a_sweep_has_bars_as_long_as_its_currents(write_case):
    text = page("run", write_case(PARTLY_KNOWN), "--bus", "B,C")
    chart = re.findall(r"(?s)<figure.*?</figure>", text)[1]
    first, second = map(float, re.findall(r'<rect class="art" x="0" y="[\d.]+" width="([\d.]+)" height="13"', chart))
    assert first / second == pytest.approx(2, abs=1e-3) and len(table_with(text, "Imax kA")) == 2


def test_several_scenarios_are_each_drawn_and_several_lines_are_compared():
    assert sum("Lowest phase voltage" in figure for figure in figures(page("run", RING, "--scenario", "all"))) == 2
    assert "West-Town@50%" in figures(page("run", RING, "--line", "all"))[0]


def test_notes_are_in_the_page(write_case):
    assert "an open conductor only diverts" in words(page("run", THREE_BUS, "--fault", "open1", "--line", "L12"))
    assert "taken as remote" in words(page("duty", PLANT, "--method", "ansi").partition('id="notes"')[2])


@pytest.mark.parametrize("command", ["report", "run", "run --line all", "run --line all --at 0,1", "show", "duty"])
def test_names_are_escaped(write_case, command):
    name = "<b id='x\"'>&amp;{{7*7}}"
    case = {"name": name, "description": name, "buses": [{"id": name, "kv": 10}, {"id": "B"}]}
    case |= {"grids": [{"bus": name, "x1": 0.1, "x0": 0.1}], "breakers": [{"id": name, "bus": name, "peak": 900}]}
    case |= {"lines": [{"id": name, "from": name, "to": "B", "x1": 0.1, "x0": 0.3}]}
    verb, *options = command.split()
    text = page(verb, write_case(case), *options)
    assert "<b " not in text and name in words(text)


def test_a_plain_run_loads_nothing_that_pages_need():
    code = (
        "import sys; from faultcli.cli import cli; cli(['run', sys.argv[1]], standalone_mode=False);"
        "sys.exit(any(name.startswith(('jinja2', 'faultcli.render.drawing')) for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code, THREE_BUS], capture_output=True).returncode == 0
