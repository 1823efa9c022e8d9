"""Each doubt knows its likelier reading, goes once it is settled, and lets no verdict pass that it could overturn."""

import json

import openpyxl
import pytest
from helpers import CASES, ROOT, invoke, pick, rows

import faultcli
from faultcli.model.load import read_otherwise

MV = "buses: [{id: A, kv: 13.8}, {id: B, kv: 0.48}]\ngrids: [{bus: A, sc_mva: 250, x_r: 10, x0_x1: 1}]\n"
LV = "buses: [{id: A, kv: 0.4}, {id: B}]\ngrids: [{bus: A, sc_ka: 20, x0_x1: 1, x_r: 4}]\n"
UNIT = MV + "transformers: [{hv: A, lv: B, mva: 2, kv: 13.8/0.48, z1: 5%, x_r: 8, connection: Dyn1}]\n"
CABLE = LV + "lines: [{from: A, to: B, length: 250 m, r1: 0.2 ohm/km, x1: 0.08 ohm/km, z0_z1: 4}]\n"
MACHINE = "buses: [{id: B, kv: 0.48}]\ngenerators: [{bus: B, mva: 0.5, kv: 0.48, x1: 15%, x0: 5%, connection: YN}]\n"
STEP_UP = """
buses: [{id: A, kv: 22}, {id: B}]
generators: [{bus: A, mva: 90, kv: 22, x1: 18%, x0: 5%}]
transformers: [{hv: B, lv: A, mva: 50, kv: 220/22, x1: 10%, connection: YNd}]
"""
STEP_UP_FROM_THE_GENERATOR = "from: A, to: B, mva: 50, kv: 22/220, x1: 10%, connection: Dyn"
LONG_LINE = """
base_mva: 100
buses: [{id: A, kv: 138}, {id: B}]
grids: [{bus: A, sc_mva: 2000, x0_x1: 1}]
lines: [{from: A, to: B, length: 50 km, x1: 20 ohm, x0: 60 ohm}]
"""
THREE = """
buses: [{id: H, kv: 230}, {id: M, kv: 115}, {id: B, kv: 13.8}]
grids: [{bus: H, sc_mva: 10000, x0_x1: 1}]
transformers:
  - {hv: H, mv: M, lv: B, mva: 200/200/40, z_mva: 200, x1_hm: 10%, x1_hl: 48%, x1_ml: 35%, connection: YNa0d1}
"""
BLOCK = LV + "lines:\n  - from: A\n    to: B\n    length: 1255 m\n    z1: 0,2+j0,08 ohm/km\n    z0_z1: 4\n"

# What was meant, and the changes that make what was typed of it.
SLIPS = [
    (UNIT, "Dyn1", "delta-wye"),
    (UNIT, "Dyn1", "D-Y"),
    (UNIT.replace("Dyn1", "YNyn0"), "YNyn0", "star-star"),
    (MACHINE, "YN", "wye"),
    (UNIT, "mva: 2,", "mva: 2000,"),
    (UNIT, "z1: 5%", "z1: 5"),
    (UNIT, "z1: 5%", "z1: 0.05%"),
    (UNIT, "z1: 5%", "z1: 0.00576 ohm"),
    (UNIT, "x_r: 8", "x_r: 0.125"),
    (UNIT, "13.8/0.48", "13800/480"),
    (UNIT, "0.48", "480"),
    (UNIT, "13.8/0.48", "13.8/0.2771281"),
    (UNIT, "mva: 2,", "mva: 2.5/2,"),
    (UNIT, "hv: A, lv: B", "hv: B, lv: A"),
    (UNIT.replace("Dyn1", "Dyn1, lv_zn: 5 ohm"), "5 ohm", "5"),
    (UNIT.replace("Dyn1", "Dyn1, tap: 1.025"), "1.025", "2.5"),
    (UNIT.replace("mva: 2,", "kva: 1600,"), "1600", "1.600"),
    (MACHINE, "15%, x0: 5%", "15, x0: 5"),
    (MACHINE, "mva: 0.5, kv: 0.48", "mva: 500, kv: 0.48"),
    (MACHINE, "mva: 0.5, kv: 0.48", "mva: 0.5, kv: 480"),
    (MACHINE.replace("x1: 15%", "x1: 15%, x1_transient: 25%"), "15%, x1_transient: 25%", "25%, x1_transient: 15%"),
    (CABLE, "sc_ka: 20", "sc_ka: 20000"),
    (CABLE, "sc_ka: 20", "sc_ka: 10, sc_ka_min: 20"),
    (CABLE, " ohm/km", ""),
    (CABLE, "0.08 ohm/km", "0.08"),
    (CABLE, "ohm/km", "ohm/m"),
    (CABLE, "250 m", "250 km"),
    (CABLE, "length: 250 m, r1: 0.2 ohm/km, x1: 0.08 ohm/km", "r1: 0.05, x1: 0.02"),
    (CABLE.replace("0.08 ohm", "0.25 mH") + "frequency: 50", "frequency: 50", ""),
    (BLOCK, "1255 m", "1.255 m"),
    (THREE, "z_mva: 200, ", ""),
    (CABLE.replace("250 m", "80 m"), "ohm/km", "ohm"),
    (CABLE.replace("250 m", "150 ft"), "150 ft", "150 kft"),
    (CABLE.replace("sc_ka: 20", "sc_ka: 8.2"), "8.2", "8.2 A"),
    (UNIT.replace("sc_mva: 250", "sc_ka: 8.2"), "sc_ka", "sc_mva"),
    (UNIT.replace("z1: 5%", "uk: 6%"), "6%", "60%"),
    (UNIT.replace("z1: 5%", "z1: 10%"), "10%", "0.10%"),
    (UNIT, "x_r: 8", "r_x: 8"),
    (LONG_LINE, "60 ohm", "60"),
    (LONG_LINE.replace("20 ohm, x0: 60 ohm", "0.4 ohm/km, x0: 1.2 ohm/km"), " ohm/km", ""),
    (STEP_UP, "hv: B, lv: A, mva: 50, kv: 220/22, x1: 10%, connection: YNd", STEP_UP_FROM_THE_GENERATOR),
    (STEP_UP, "YNd", "D-Yg"),
    (STEP_UP, "220/22", "22/220"),
    (STEP_UP, "220/22, x1: 10%, connection: YNd", "22/220, x1: 10%, connection: D-Yg"),
    (
        STEP_UP,
        "hv: B, lv: A, mva: 50, kv: 220/22, x1: 10%, connection: YNd",
        "from: A, to: B, mva: 50, kv: 22/220, x1: 10%, connection: D-Yg",
    ),
]


def levels(case):
    return [row["imax_ka"] for row in faultcli.sweep(case, "all", "B").summary]


@pytest.mark.parametrize(("meant", "old", "new"), SLIPS, ids=[f"{k} {slip[2][:30]}" for k, slip in enumerate(SLIPS)])
def test_the_likelier_reading_is_what_was_meant(write_case, meant, old, new):
    assert old in meant
    path = write_case(meant.replace(old, new))
    assert invoke("check", path).exit_code == 0
    assert invoke("check", path, "--strict").exit_code == 1
    assert invoke("check", write_case(meant), "--strict").exit_code == 0
    typed = faultcli.load_case(path)
    doubts = [doubt for doubt in typed.doubts if doubt.problem in typed.warnings]
    expected = levels(faultcli.load_case(write_case(meant)))
    assert levels(read_otherwise(typed, doubts)) == pytest.approx(expected, rel=2e-4)
    assert levels(typed) != pytest.approx(expected, rel=1e-3)


def verdict(write_case, text, rating, *options):
    case = write_case(text + f"\nbreakers: [{{id: CB, bus: B, {rating}}}]")
    done = invoke("duty", case, "--table", "breakers", "--format", "json", *options)
    (row,) = json.loads(done.stdout)["breakers"]
    assert done.exit_code == (0 if row["verdict"] == "pass" else 1)
    return row["verdict"]


@pytest.mark.parametrize(("rated_ka", "expected"), [(44, "fail"), (47, "unsure"), (50, "pass")])
def test_a_verdict_stands_only_where_the_doubt_does_not_matter(write_case, rated_ka, expected):
    # 1.1 times 41.5 kA in three phases, and 1.1 times 43.5 kA to ground if the wye is grounded
    assert verdict(write_case, UNIT.replace("Dyn1", "delta-wye"), f"interrupting: {rated_ka}") == expected


@pytest.mark.parametrize(
    ("rating", "expected"),
    [
        ("interrupting: 22000", "unsure"),
        ("interrupting: 65000", "pass"),
        ("peak: 50000", "unsure"),
        ("aic: 65", "fail"),
    ],
)
def test_a_rating_in_amperes(write_case, rating, expected):
    assert verdict(write_case, UNIT, rating) == expected


def test_a_rating_that_is_a_class_in_mva(write_case):
    grid = "buses: [{id: B, kv: 13.8}]\ngrids: [{bus: B, sc_mva: 600, x0_x1: 1}]"
    assert [verdict(write_case, grid, f"interrupting: {mva}") for mva in (500, 750)] == ["unsure", "pass"]


def test_a_single_phase_transformer_typed_as_three_phase(write_case):
    pole = "buses: [{id: A, kv: 7.2}, {id: B}]\ngrids: [{bus: A, sc_mva: 100}]\n"
    pole += "transformers: [{hv: A, lv: B, kva: 50, kv: 7.2 kV/240 V, x1: 2%}]"
    assert verdict(write_case, pole, "interrupting: 10", "--fault", "3ph") == "unsure"  # 6 kA as typed; 10 kA in truth
    assert "write hv_phases: ab, centre_tap: true" in invoke("check", write_case(pole)).stdout


def test_no_verdict_rests_on_a_gap_in_a_column(write_case):
    header = "from,to,length (m),r1 (ohm/km),x1 (ohm/km)\n"
    text = LV.replace("{id: B}", "{id: B}, {id: C}") + "lines: lines.csv"
    for table, expected in (("A,B,90,,0.08\nA,C,90,0.2,0.08", "unsure"), ("A,B,90,0.2,0.08\nA,C,90,,0.08", "pass")):
        write_case(header + table, "lines.csv")
        assert invoke("check", write_case(text), "--strict").exit_code == 1
        assert verdict(write_case, text, "interrupting: 65", "--fault", "3ph") == expected
    write_case(header + "A,B,90,0,0.08\nA,C,90,0.2,0.08", "lines.csv")
    assert invoke("check", write_case(text), "--strict").exit_code == 0


def test_no_verdict_rests_on_a_percentage_of_no_rating(write_case):
    assert verdict(write_case, UNIT.replace("mva: 2, ", ""), "interrupting: 299") in ("unsure", "fail")
    assert (
        verdict(write_case, MACHINE.replace("mva: 0.5, kv: 0.48, x1: 15%", "x1: 1500%"), "interrupting: 50") == "unsure"
    )


def test_a_unit_that_only_a_cells_format_shows(write_case, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["from", "to", "x1", "z0_z1"])
    book.active.append(["A", "B", 0.4, 3])
    book.active["C2"].number_format = '0.00" ohm"'
    book.save(tmp_path / "lines.xlsx")
    supply = "buses: [{id: A, kv: 11}, {id: B}]\ngrids: [{bus: A, sc_mva: 250, x0_x1: 1}]\nlines: "
    typed = faultcli.load_case(write_case(supply + "lines.xlsx"))
    assert "shows 0.4 ohm" in typed.notes[0]
    meant = faultcli.load_case(write_case(supply + "[{from: A, to: B, x1: 0.4 ohm, z0_z1: 3}]"))
    assert levels(read_otherwise(typed, typed.doubts)) == pytest.approx(levels(meant))


def test_iec_doubts_a_missing_frequency_and_a_voltage_that_is_not_nominal(write_case):
    text = "buses: [{id: Q, kv: 380}, {id: B}]\ngrids: [{bus: Q, sc_mva: 8000, x_r: 10}]\n"
    text += "transformers: [{hv: Q, lv: B, mva: 300, kv: 400/220, x1: 12%}]\n"
    assert invoke("check", write_case(text), "--strict").exit_code == 0
    notes = invoke("duty", write_case(text), "--method", "iec60909", "--fault", "3ph").stderr
    assert "frequency: 50" in notes and "209 kV" in notes and "More likely that is 220 kV" in notes
    ikss_ka = float(
        pick(rows("duty", write_case(text), "--method", "iec60909", "--fault", "3ph"), location="B")["ikss_ka"]
    )
    options = ["--method", "iec60909", "--fault", "3ph"]
    assert verdict(write_case, text, f"interrupting: {1.03 * ikss_ka}", *options) == "unsure"  # 220 / 209 = 1.053
    assert verdict(write_case, text, f"interrupting: {1.06 * ikss_ka}", *options) == "pass"


def test_every_result_carries_a_doubt(write_case, tmp_path):
    case = write_case(UNIT.replace("Dyn1", "delta-wye"))
    for command in ("run", "duty", "show", "outages", "flow", "report"):
        for form in ("json", "html"):
            done = invoke(command, case, "--format", form)
            assert "write Dyn; else Dy" in done.stdout and "write Dyn; else Dy" in done.stderr
        invoke(command, case, "-o", tmp_path / "out.xlsx")
        assert "write Dyn; else Dy" in openpyxl.load_workbook(tmp_path / "out.xlsx")["notes"]["A2"].value


@pytest.mark.parametrize(
    "case", [*sorted(CASES.glob("*.yaml")), *sorted(ROOT.glob("tests/validation/*.yaml"))], ids=lambda case: case.stem
)
def test_ordinary_cases_raise_none(case):
    loaded = faultcli.load_case(case)
    assert [doubt for doubt in loaded.doubts if doubt.problem in loaded.warnings] == []
    if case.parent == CASES:
        assert invoke("check", case, "--strict").exit_code == (1 if case.stem == "ward-hale" else 0)


@pytest.mark.parametrize(
    "text",
    [
        UNIT.replace("Dyn1", "Dy1"),
        UNIT.replace("Dyn1", "delta/ungrounded wye"),
        UNIT.replace("Dyn1", "wye-delta"),  # the grid grounds its hv side
        UNIT.replace("Dyn1", "Yg-Y"),
        THREE.replace("z_mva: 200", "z_mva: 200/40/40"),
        CABLE.replace("length: 250 m, r1: 0.2 ohm/km, x1: 0.08 ohm/km", "r1: 0.05 pu, x1: 0.02 pu"),
        "base_mva: 1\n" + CABLE.replace("length: 250 m, r1: 0.2 ohm/km, x1: 0.08 ohm/km", "r1: 0.05, x1: 0.02"),
        STEP_UP.replace("220/22", "400/22"),
    ],
)
def test_what_is_said_plainly_is_believed(write_case, text):
    assert invoke("check", write_case(text), "--strict").exit_code == 0


def test_a_bank_of_single_phase_units_is_doubted_on_its_wye_side_alone(write_case):
    case = write_case("""
        buses: [{id: H, kv: 230}, {id: L}]
        transformers: [{hv: H, lv: L, mva: 300, kv: 127/13.2, x1: 10%, connection: YNd1}]
        motors: [{bus: L, mva: 200, kv: 13.2, x1: 20%}]
    """)
    said = invoke("check", case).stdout
    assert "write kv: 220/13.2" in said and "22.86" not in said


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "generators: [{bus: 1, x1: 0.2}, {bus: 5, x1: 0.2}]\nlines: [{from: 1, to: 2, x1: 0.1}]",
            "nothing joins bus 5",
        ),
        (LONG_LINE.replace("50 km", "4000 mi").replace(" ohm", " ohm/kft"), "km long"),
        (LONG_LINE.replace("x1: 20 ohm, x0: 60 ohm", "x1: 30 ohm, x0: 10 ohm"), "under half of z1"),
        (MACHINE.replace("x1: 15%", "xd'': 210%"), "as large as a synchronous"),
        (UNIT.replace("13.8/0.48", "13.8/0.69"), "rated 0.69 kV on a 0.48 kV bus"),
    ],
)
def test_what_no_network_has_fails_the_strict_check(write_case, text, words):
    done = invoke("check", write_case(text), "--strict")
    assert done.exit_code == 1 and words in done.stdout


def test_a_winding_that_does_not_fit_its_bus_lets_nothing_pass(write_case):
    assert verdict(write_case, UNIT.replace("13.8/0.48", "13.8/0.69"), "interrupting: 100") == "unsure"


PROTECTED = (
    UNIT
    + """
breakers: [{id: H, bus: A, element: T}]
protection:
  - {breaker: H, curve: long, pickup: 120 A, delay: 4 s}
  - {breaker: H, curve: definite, pickup: 600 A, delay: 0.3 s}
curves: [{id: Fuse, trip: [[2, 300], [20, 0.01]]}]
enclosures: [{bus: B, class: mcc, electrodes: VCB, distance: 18 in}]
"""
).replace("{hv: A", "{id: T, hv: A")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("definite, pickup: 600 A, delay: 0.3 s", "U3, pickup: 5 A, dial: 0.5", "secondary setting"),
        ("0.3 s", "0.3 ms", "more likely 0.3 s"),
        ("600 A", "60 A", "looks like a ground stage"),
        ("definite, pickup: 600 A, delay: 0.3 s", "Fuse", "scale of the chart"),
        ("18 in", "18 ft", "For inches"),
    ],
)
def test_a_slip_in_a_setting_withholds_the_label(write_case, old, new, words):
    assert "WARNING" in invoke("arcflash", write_case(PROTECTED), "--format", "html").stdout
    done = invoke("arcflash", write_case(PROTECTED.replace(old, new)), "--format", "html")
    assert words in done.stderr and "WARNING" not in done.stdout
