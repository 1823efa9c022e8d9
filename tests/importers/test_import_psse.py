import json
import math

import pytest
from helpers import refusal, rows
from importing import SAMPLES, changed, current, flow, imported, written

RAW, SEQ = SAMPLES / "station.raw", SAMPLES / "station.seq"
STEP_UP = "1,2,0,'1 ',1,2,1,0.0,0.0,2,'STEP-UP',1\n0.0,0.12,200.0\n1.0,0.0,0.0\n1.0,0.0\n"
STEP_UP_ZERO = "1,2,0,'1 ',1,1,13,0.0,0.0,0.0,0.05,0.0,0.01,0.0,0.0\n"
IC_1 = ("0, 100.0, 33", "1, 100.0, 33")
FLAT = ("--prefault", "flat")
# To bus 3: the machine 0.1 (0.12 negative), the step-up 0.06, and two lines of 0.1.
X1, X2 = 0.21, 0.23
# To the left: the step-up 0.05 + 3 * 0.01, and two lines at (0.3 + 0.1) / 2. To the right: legs of 0.08 and 0.2.
X0_LEFT, X0_RIGHT = 0.28, 0.28


def parallel(a, b):
    return a * b / (a + b)


def station(folder, raw=(), seq=()):
    return imported(folder, changed(folder, "station.raw", *raw), changed(folder, "station.seq", *seq))


def test_sequence_networks(tmp_path):
    case, _ = imported(tmp_path, SEQ, RAW)
    assert current(case, 5) == pytest.approx(1 / (X1 + 0.3))
    assert current(case, 1, "3ph", "--period", "transient") == pytest.approx(1 / 0.15)
    assert current(case, 1, "slg") == pytest.approx(3 / (0.1 + 0.12 + (0.08 + 3 * 0.04) / 2))
    assert current(case, 3, "slg") == pytest.approx(3 / (X1 + X2 + parallel(X0_LEFT, X0_RIGHT)))
    assert current(case, 4, "slg") == pytest.approx(3 / (X1 + X2 + 0.2 + 0.02 + parallel(0.2, 0.08 + X0_LEFT)))


@pytest.mark.parametrize(
    "record",
    [
        "1,2,0,'1 ',1,1,13,0.0,0.0,0.0,0.05,0.0,0.01",
        "1,2,0,'1 ',1,1,3,0.0,0.01,0.0,0.05",
        "1,2,0,'1 ',2,2,13,0.0,0.0,0.0,0.1,0.0,0.02",
        "1 2 0 '1' 1 3 13,,,,5.0D-2,,4.84",
    ],
)
def test_spellings_of_one_grounded_winding(tmp_path, record):
    case, _ = station(tmp_path, seq=[(STEP_UP_ZERO, record + "\n")])
    assert current(case, 3, "slg") == pytest.approx(3 / (X1 + X2 + 0.14))


@pytest.mark.parametrize(
    ("record", "named"),
    [
        (STEP_UP_ZERO.replace(",13,", ",17,"), "T1-2_1: CC 17 on line 10"),
        (STEP_UP_ZERO.replace("1,2,0", "2,1,0"), "T1-2_1: buses in another order"),
        ("", "T1-2_1: no sequence record"),
    ],
)
def test_connection_is_never_guessed(tmp_path, record, named):
    case, said = station(tmp_path, seq=[(STEP_UP_ZERO, record)])
    assert named in said
    assert "T1-2_1" in refusal("run", case, "--bus", 3, "--fault", "slg")
    assert current(case, 3, "ll") == pytest.approx(math.sqrt(3) / (X1 + X2))


def test_line_with_no_record_is_open(tmp_path):
    case, said = station(tmp_path, seq=[("2,3,'2 ',0.0,0.3,0.0\n", "")])
    assert current(case, 3, "slg") == pytest.approx(3 / (X1 + X2 + parallel(0.08 + 0.3, X0_RIGHT)))
    assert "mutuals that are not between two lines with a z0" in said


def test_partial_couplings_add_up_and_are_counted(tmp_path):
    halves = "0.0,0.06,0.0,0.5,0.0,0.5\n3,2,'1 ',2,3,'2 ',0.0,-0.04,0.0,0.5,0.5,1.0"
    case, said = station(tmp_path, seq=[("0.0,0.1,0.0,1.0,0.0,1.0", halves)])
    assert current(case, 3, "slg") == pytest.approx(3 / (X1 + X2 + 0.14))
    assert "2 positions of partial couplings" in said


@pytest.mark.parametrize(
    "unit",
    [
        "1,2,0,'1 ',1,1,1\n0.0,0.06\n0.95,0.0,30.0\n1.045\n",
        "1,2,0,'1 ',2,2,1\n0.0,0.12,200\n19.0,0.0,30.0\n229.9\n",
        "1,2,0,'1 ',3,3,1\n0.0,0.12,200\n1.0,19.0,30.0\n1.1,209.0\n",
        "2,1,0,'1 ',1,1,1\n0.0,0.06\n1.045,0.0,-30.0\n0.95\n",
    ],
)
def test_spellings_of_one_ratio(tmp_path, unit):
    case, _ = imported(tmp_path, changed(tmp_path, "station.raw", (STEP_UP, unit)))
    assert flow(case)["2"] == pytest.approx((1.1, -30))
    assert current(case, 2, "3ph", *FLAT) == pytest.approx(1 / ((0.15 / 0.95**2 + 0.06) * 1.045**2))


def test_step_up_inside_the_machine_record(tmp_path):
    case, _ = station(tmp_path, raw=[("0.3,0.0,0.0,1.0,1", "0.3,0.0,0.1,1.1,1")])
    assert current(case, 1, "slg") == pytest.approx(3 / ((0.3 + 0.34 + 0.1) / 2 * 1.1**2))


def test_load_loss_and_correction_table(tmp_path):
    unit = "1,2,0,'1 ',1,3,1\n14.4E6,0.12,200\n1.0,0.0,0.0,0,0,0,0,0,1.1,0.9,1.1,0.9,33,7\n1.0\n"
    table = "AREA DATA\n0\n0\n7, 0.9,1.0, 1.1,2.0\n0\nQ"
    case, _ = imported(tmp_path, changed(tmp_path, "station.raw", (STEP_UP, unit), ("AREA DATA\nQ", table)))
    assert current(case, 2) == pytest.approx(1 / abs(0.15j + 1.5 * (0.072 + 0.096j) / 2))


def test_winding_out_of_service(tmp_path):
    case, _ = station(tmp_path, raw=[("2,'',1", "2,'',3")])
    assert (current(case, 5), current(case, 4)) == pytest.approx((0, 1 / (X1 + 0.1)))


def test_admittance_load_and_inverter(tmp_path):
    load = "BUS DATA\n2,'1',1,1,1,0,0,0,0,0,-100.0\n2,'2',1,1,1,30,10\n"
    inverter = "2,'W',30,10,10,10,1.0,0,50,0,9999\n0 / END OF GENERATOR"
    generator_bus = ("A', 220.0,1,", "A', 220.0,2,")
    raw = changed(tmp_path, "station.raw", generator_bus, ("BUS DATA\n", load), ("0 / END OF GENERATOR", inverter))
    case, said = imported(tmp_path, raw)
    assert flow(case)["2"] == pytest.approx((1 / 1.06, 0))  # a reactor of 1 pu behind 0.06
    assert "inverters rated at MBASE, with the default i_max, k1 and k2 (G2_W)" in said
    assert current(case, 2) - current(case, 2, "3ph", "--without-inverters") == pytest.approx(1.2 * 0.5)


@pytest.mark.parametrize(("far_v", "prefault"), [("1.0", "given"), ("1.004", "flow"), ("1.1", "flat")])
def test_voltages_are_the_prefault_only_when_solved(tmp_path, far_v, prefault):
    case, _ = station(tmp_path, raw=[("'FAR', 220.0,1,1,1,1,1.0", f"'FAR', 220.0,1,1,1,1,{far_v}")])
    assert f"\nprefault: {prefault} " in case.read_text()


def versioned(version):
    """A machine of 0.2 pu, a line of 0.1 with an open twin, a fixed reactor of 50 Mvar and a switched one of 50."""
    ratings = "'name'," + "0," * 12 if version >= 34 else "0,0,0,"
    switched = {30: "2,0,1,1,0,100,'',-50", 31: "2,0,1,1,0,100,'',-50", 35: "2,'1',0,0,1,1,1,0,0,100,'',-50"}.get(
        version, "2,0,0,1,1,1,0,100,'',-50"
    )
    sections = [["GENERAL, THRSHZ=0.0001"]] * (version >= 34)
    sections += [["1,'A',110,3", "2,'B',110,1" + ",0,-50" * (version == 30)], []]
    sections += [["2,'1',1,0,-50"]] * (version > 30)
    sections += [[f"1,'1',0,0,999,-999,1.0,0,{'0,' * (version == 35)}50,0,0.1"]]
    sections += [[f"1,2,'{on}',0,0.1,0,{ratings}0,0,0,0,{on}" for on in (0, 1)]]
    sections += [[]] * (version >= 34) + [[], [], ["'DC',1", "1,2", "2,2"], []]
    sections += [[switched]] if version == 30 else [[]] * 7 + [[switched]]
    body = "".join("\n".join([*section, "0 / end\n"]) for section in sections)
    return f"@! a comment\n0, 100.0, {version}\n\n\n{body}Q\n"


@pytest.mark.parametrize("version", range(30, 36))
def test_each_version(tmp_path, version):
    case, said = imported(tmp_path, written(tmp_path, "v.raw", versioned(version)))
    assert current(case, 2, "3ph", *FLAT) == pytest.approx(1 / 0.3)
    assert flow(case)["2"] == pytest.approx((1 / 1.1, 0))
    assert "1 two-terminal HVDC" in said


def test_old_sequence_file(tmp_path):
    seq = "0\n1,'1',0,0.05\n0\n1,'1',0,0.06\n0\n1,'1',0,0.1\n0\n0\n2,0,-2.0\n0\n1,2,'1',0,0.3\n0\n0\n0\n"
    case, _ = imported(tmp_path, written(tmp_path, "v.raw", versioned(30)), written(tmp_path, "v.seq", seq))
    assert current(case, 2, "slg", *FLAT) == pytest.approx(3 / (0.2 + 0.22 + parallel(0.5, 0.5)))


def test_induction_machine_feeds_faults(tmp_path):
    text = versioned(33).replace("Q\n", "0\n2,'1',1,1,2,1,1,1,1,2,20.0,0,2,1.0\n0\nQ\n")
    case, _ = imported(tmp_path, written(tmp_path, "v.raw", text), "--motor-locked-rotor", 5, "--motor-x-r", "1e9")
    assert current(case, 2, "3ph", *FLAT) == pytest.approx(1 / 0.3 + 5 * 0.2)


def test_raw_alone_has_no_zero_sequence_unless_asked(tmp_path):
    raw = written(tmp_path, "v.raw", versioned(33))
    assert "L1-2_1" in refusal("run", imported(tmp_path, raw)[0], "--bus", 2, "--fault", "slg")
    case, _ = imported(tmp_path, raw, "--line-z0-z1", 2, "--machine-x0", "5%")
    assert current(case, 2, "slg", *FLAT) == pytest.approx(3 / (0.6 + 0.1 + 0.2))


@pytest.mark.parametrize(
    ("raw", "seq", "words"),
    [
        ([("100.0, 33", "100.0, 29")], [], "version 29"),
        ([("100.0, 33", "100.0, 37")], [], "version 37"),
        ([IC_1, ("20.0,3,", "20.0,2,")], [], "no machine on a swing bus, so this file only changes another case"),
        ([IC_1, ("3,'FAR'", "6,'FAR'")], [], "no record of bus 3, so this file only changes another case"),
        ([], [("2,3,'2 ',0.0,0.3", "2,3,'1 ',0.0,0.3")], "station.seq:6: branch: 2-3 '1' is also on line 5"),
        ([("3,-2,'2 ',0.0,0.1", "3,-2,'2 ',0.0,O.1")], [], "station.raw:15: branch: X is 'O.1'"),
        ([("3,-2,'2 '", "3,-2,'1 '")], [], "station.seq:8: mutual: the .raw has 2-3 '1' more than once"),
        ([("0 / END OF TRANSFORMER DATA\n0 / END OF AREA DATA\nQ", "")], [], "ends inside this section"),
        ([], [("0 / END OF TRANSFORMER DATA\nQ", "")], "ends inside this section"),
        ([], [("'1 '", "'9 '")], "the .seq that belongs to this .raw"),
    ],
)
def test_wrong_files_are_refused(tmp_path, raw, seq, words):
    assert words in refusal("import", changed(tmp_path, "station.raw", *raw), changed(tmp_path, "station.seq", *seq))


@pytest.mark.parametrize(("bus_type", "current_pu"), [(1, 1 / 0.3), (2, 1 / 0.3 + 1 / 0.2)])
def test_machine_runs_only_on_a_generator_bus(tmp_path, bus_type, current_pu):
    text = versioned(33).replace("2,'B',110,1", f"2,'B',110,{bus_type}")
    text = text.replace("50,0,0.1\n", "50,0,0.1\n2,'1',50,0,999,-999,1.0,0,100,0,0.2\n")
    case, _ = imported(tmp_path, written(tmp_path, "v.raw", text))
    assert current(case, 2, "3ph", *FLAT) == pytest.approx(current_pu)


def test_negative_qzero_is_inductive(tmp_path):
    load = ("BUS DATA\n", "BUS DATA\n3,'1',1,1,1,0,0\n")
    case, _ = station(tmp_path, raw=[load], seq=[("GENERATOR DATA\n", "GENERATOR DATA\n3,'1',0,0,1,0,-100\n")])
    assert current(case, 3, "slg", *FLAT) == pytest.approx(3 / (X1 + X2 + parallel(0.14, 1.0)))


@pytest.mark.parametrize(
    "unit",
    [
        "1,2,0,'1 ',1,1,1\n0.0,0.06,200\n1.0,20.0\n1.0,20.0\n",
        "1,2,0,'1 ',1,1,1\n0.0,0.06,200\n1.0,19.0\n1.0,230.0\n",
        "1,2,0,'1 ',2,1,1\n0.0,0.06,200\n20.0,20.0\n220.0,20.0\n",
    ],
)
def test_nomv_that_is_no_part_of_the_ratio_changes_nothing(tmp_path, unit):
    case, _ = station(tmp_path, raw=[(STEP_UP, unit)])
    assert current(case, 2, "3ph", *FLAT) == pytest.approx(1 / 0.16)
    (row,) = rows("duty", case, "--method", "iec60909", "--table", "buses", "--bus", 2, "--fault", "3ph")
    k_g = 1.1 / (1 + 0.2 * math.sqrt(1 - 0.85**2))
    k_t = 0.95 * 1.1 / (1 + 0.6 * 0.12)
    assert float(row["ikss_ka"]) == pytest.approx(1.1 / (k_g * 0.1 + k_t * 0.06) * 100 / (math.sqrt(3) * 220))


def test_whole_case_with_ic_1(tmp_path):
    case, said = station(tmp_path, raw=[IC_1], seq=[("0, 33", "1, 33")])
    assert current(case, 3, "slg") == pytest.approx(3 / (X1 + X2 + 0.14))
    assert said.count("though its IC of 1") == 2


def test_sequence_file_of_a_few_changes_is_refused(tmp_path):
    seq = written(tmp_path, "few.seq", "1, 33\n0\n0\n2,3,'1 ',0.0,0.3\n0\n0\n0\nQ\n")
    assert "records for 1 of 5 machines and branches" in refusal("import", RAW, seq)


@pytest.mark.parametrize(("second_record", "x0_lines"), [("2,3,'1 ',0.0,0.6\n", 0.2), ("", 0.15)])
def test_repeated_circuit_ids_are_lines_in_parallel(tmp_path, second_record, x0_lines):
    seq = [("2,3,'2 ',0.0,0.3,0.0\n", second_record), ("2,3,'1 ',2,3,'2 ',0.0,0.1,0.0,1.0,0.0,1.0\n", "")]
    case, said = station(tmp_path, raw=[("3,-2,'2 '", "2,3,'1 '")], seq=seq)
    assert current(case, 3, "slg") == pytest.approx(3 / (X1 + X2 + parallel(0.08 + x0_lines, X0_RIGHT)))
    assert "as elements beside it (L2-3_1_2)" in said


def version_36(droop="", rating_set="", after_status="0,1,0.0,1,1.0"):
    """A machine of 0.2 pu, a line of 0.1 beside an open switch, and a motor of 1 pu at a locked-rotor ratio of 5."""
    sections = [
        "GENERAL, THRSHZ=0.0001\n",
        "1,'A',110,3\n2,'B',110,1\n",
        "",
        "",
        droop,
        "1,'1',0,0,999,-999,1.0,0,0,50,0,0.1\n",
        rating_set,
        f"1,2,'1',0,0.1,0,'name',{'0,' * 16}1,{after_status}\n",
        "1,2,'@1',0.0001,'SET',0,1,1,2,'name'\n",
        *[""] * 13,
        "2,'1',1,1,2,1,1,1,'name',1,2,20.0,0,2,1.0\n",
        "'HOMES','homes'\n",
        *[""] * 3,
    ]
    return "0, 100.0, 36\n\n\n" + "".join(f"{section}0\n" for section in sections) + "Q\n"


@pytest.mark.parametrize(
    "text",
    [version_36(), version_36("'DROOP',1,0,10\n", "'SET','breakers',100\n"), version_36(after_status="1,1.0,1,1.0")],
    ids=["empty sections", "filled sections", "no BP"],
)
def test_version_36(tmp_path, text):
    case, said = imported(tmp_path, written(tmp_path, "v.raw", text), "--motor-locked-rotor", 5, "--motor-x-r", "1e9")
    assert current(case, 2, "3ph", *FLAT) == pytest.approx(1 / 0.3 + 1)
    assert "1 load types" in said
    assert "substations" not in said


def test_version_36_over_the_layout_of_35(tmp_path):
    case, _ = imported(tmp_path, written(tmp_path, "v.raw", versioned(35).replace("100.0, 35", "100.0, 36")))
    assert current(case, 2, "3ph", *FLAT) == pytest.approx(1 / 0.3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (version_36(after_status="1,1,0.0,1,1.0"), "BP marks it as bypassed"),
        (version_36().replace("0.1\n0\n0\n", "0.1\n0\n"), "where version 36 has the rating sets"),
    ],
    ids=["bypass", "a section short"],
)
def test_version_36_that_would_be_misread_is_refused(tmp_path, text, words):
    assert words in refusal("import", written(tmp_path, "v.raw", text))


def rawx(folder, **tables):
    """station.rawx with tables added or replaced. Each is given as rows of dicts."""
    case = json.loads((SAMPLES / "station.rawx").read_text())
    for name, table in tables.items():
        case["network"][name] = {"fields": list(table[0]), "data": [list(row.values()) for row in table]}
    return written(folder, "station.rawx", json.dumps(case))


def test_rawx_with_its_seq(tmp_path):
    case, _ = imported(tmp_path, SEQ, SAMPLES / "station.rawx")
    assert current(case, 5) == pytest.approx(1 / (X1 + 0.3))
    assert current(case, 3, "slg") == pytest.approx(3 / (X1 + X2 + 0.14))


def test_rawx_statuses_taps_and_corrections(tmp_path):
    unit = {"ibus": 2, "jbus": 1, "x1_2": 0.06, "windv1": 1.05, "tab1": 4}
    source = rawx(
        tmp_path,
        transformer=[unit],
        impcor=[{"itable": 4, "tap": tap, "refact": factor} for tap, factor in ((1.0, 1.0), (1.1, 2.0))],
        acline=[{"ibus": 2, "jbus": 3, "ckt": on, "xpu": 0.1, "stat": on} for on in (0, 1)],
        sysswd=[{"ibus": 2, "jbus": 3, "ckt": "@1", "xpu": 1e-4, "stat": 0}],
        load=[{"ibus": 3, "loadid": "1", "stat": 0, "pl": 50}],
        fixshunt=[{"ibus": 3, "shntid": "1", "stat": 0, "bl": 50}],
        indmach=[{"ibus": 3, "imid": "1", "bc": 2, "mbase": 20}],
        novelty=[{"a": 1}],
    )
    case, said = imported(tmp_path, source, "--motor-locked-rotor", 5, "--motor-x-r", "1e9")
    assert current(case, 3, "3ph", *FLAT) == pytest.approx(1 / ((0.15 + 1.5 * 0.06) * 1.05**2 + 0.1) + 1)
    assert flow(case)["3"] == pytest.approx((1.05, 0))
    assert "1 rows of the table 'novelty'" in said


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('[3, 2, "2"', '[3, 9, "2"', "station.rawx: acline row 2: J is 9"),
        ('[3, 2, "2", 0.0, 0.1', '[3, 2, "2", 0.0, 0,1', "acline row 2: it must be a list of at most 7 values"),
        ('"FAR",', '"FAR"', "station.rawx:11: this is not valid JSON"),
        ('"bus":', '"buses":', "it has no buses"),
    ],
)
def test_wrong_rawx_is_refused(tmp_path, old, new, words):
    assert words in refusal("import", changed(tmp_path, "station.rawx", (old, new)))
