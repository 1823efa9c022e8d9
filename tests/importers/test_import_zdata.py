import openpyxl
import pytest
from helpers import refusal
from importing import SAMPLES, changed, current, imported, written

# At bus 3 the network is one chain. In the zero sequence it ends at the grounding of bus 2.
Z1, Z0 = 0.03 + 0.55j, 0.09 + 0.87j
POSITIVE, ZERO = SAMPLES / "positive.csv", SAMPLES / "zero.csv"
SCRIPT = """clear all, clc
zdata1 = [0 1 0 0.2   % the machine
          1 2 0 0.1
          2 3 0.03 0.25];
zdata0 = [1 0 0 0.02 + 3*0.01; 0 2 0 .12; 1 2 inf inf; 3 2 0.09 0.75];
zdata2 = zdata1;
zdata2(1, 4) = 0.3;
Zbus1 = zbuild(zdata1)
lgfault(zdata0, Zbus0, zdata1, Zbus1, zdata2, Zbus2)
"""


def test_rows_become_sources_groundings_and_open_paths(tmp_path):
    case, _ = imported(tmp_path, POSITIVE, ZERO)
    assert current(case, 3) == pytest.approx(1 / abs(Z1))
    assert current(case, 3, "slg") == pytest.approx(3 / abs(2 * Z1 + Z0))
    assert current(case, 1, "slg") == pytest.approx(3 / (0.2 + 0.2 + 0.05))


def test_third_file_is_the_negative_sequence(tmp_path):
    negative = changed(tmp_path, "positive.csv", ("0,1,0,0.2", "0,1,0,0.3"))
    case, _ = imported(tmp_path, POSITIVE, ZERO, negative)
    assert current(case, 1, "ll") == pytest.approx(3**0.5 / 0.5)


def test_script_is_read_with_its_arithmetic(tmp_path):
    case, _ = imported(tmp_path, written(tmp_path, "example.m", SCRIPT))
    assert current(case, 1, "slg") == pytest.approx(3 / (0.2 + 0.3 + 0.05))


def test_ground_fault_without_a_zero_sequence_is_refused(tmp_path):
    case, _ = imported(tmp_path, POSITIVE)
    assert "zero-sequence" in refusal("run", case, "--bus", 3, "--fault", "slg")


def test_machine_with_no_zero_sequence_row_is_ungrounded(tmp_path):
    case, said = imported(tmp_path, POSITIVE, changed(tmp_path, "zero.csv", ("1,0,0,0.05\n", "")))
    assert current(case, 1, "slg") == 0
    assert "no row for them (G1)" in said


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0 0.2\n1 2 0 0.1\n2 3 0.03 0.25",
        "Example 9\n\nfrom;to;R;X\n0;1;0;0,2\n1;2;0;0,1\n;;;\n2;3;0,03;0,25\n",
        "% data\n0\t1\t0\t\t0,2\n1\t2\t0\t\t0,1\n2\t3\t0,03\t0,25 % the line\n",
        "name,from,to,R,X,note\nG 1,0,1,0,0.2,\nT1,1,2,0,0.1,new\nL,2,3,0.03,0.25\n",
        "% from to R (pu) X (pu)\n0 1 0 0.2\n1 2 0 0.1\n2 3 0.03 0.25",
        'X (pu),R (pu),From,To\n"0,2",0,0,1\n"0,1",0,1.0,2\n"0,25","0,03",2,3\n',
    ],
)
def test_tables_as_people_save_them(tmp_path, text):
    (tmp_path / "z.txt").write_text(text, encoding="utf-16", newline="\r\n")
    assert current(imported(tmp_path, tmp_path / "z.txt")[0], 3) == pytest.approx(1 / abs(Z1))


def test_worksheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["from", "to", "R", "X"], [0, 1, 0, 0.2], [1, 2, 0, 0.05]):
        book.active.append(row)
    book.save(tmp_path / "z.xlsx")
    assert current(imported(tmp_path, tmp_path / "z.xlsx")[0], 2) == pytest.approx(4)


@pytest.mark.parametrize("name", ["book.xlsx", "book #2.xlsm"])
def test_sheets_are_chosen_as_the_error_recommends(tmp_path, name):
    book = openpyxl.Workbook()
    for title, x in (("Z", 0.2), ("zero #1", 0.05), ("bad", "x")):
        sheet = book.create_sheet(title)
        sheet.append(["from", "to", "R", "X"])
        sheet.append([0, 1, 0, x])
    path = tmp_path / name
    book.save(path)
    assert f"choose one as {name}#" in refusal("import", path)
    case, said = imported(tmp_path, f"{path}#Z", f"{path}#zero #1")
    assert current(case, 1, "slg") == pytest.approx(3 / (0.2 + 0.2 + 0.05))
    assert f"{name}#zero #1 as the zero sequence" in said
    assert f"{name}#bad:2: X" in refusal("import", f"{path}#bad")
    assert "has no sheet 'other'" in refusal("import", f"{path}#other")


def test_only_a_workbook_has_sheets():
    assert "only a workbook has a sheet" in refusal("import", f"{POSITIVE}#Z")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0,1,0,0.2", "O,1,0,0.2", "positive.csv:2: from"),
        ("0.03,0.25", "0,03,0,25", "positive.csv:4: this row has 6 cells"),
        ("x_pu\n0,1,0,0.2", "x_pu,note\n0,1,0,0,2", "positive.csv:2: this row has 5 cells"),
        ("x_pu", "X (ohm)", "other than per unit"),
        ("0,1,0,0.2\n", "", "nothing feeds"),
        ("1,2,0,0.1", "2,2,0,0.1", "two different buses"),
        ("0,1,0,0.2", "0,1,0,0", "positive.csv:2: generator G1: z1 is zero"),
    ],
)
def test_wrong_tables_are_refused(tmp_path, old, new, words):
    assert words in refusal("import", changed(tmp_path, "positive.csv", (old, new)))


def test_files_in_the_wrong_order_are_refused():
    assert "order positive, zero, negative" in refusal("import", ZERO, POSITIVE)
