"""Everyday slips give a note or a refusal, never a wrong number in silence."""

import pytest
from helpers import CASES, ROOT, invoke, refusal

import faultcli

PLANT = """
buses: [{id: A, kv: 13.8}, {id: B}, {id: C}]
grids: [{bus: A, sc_mva: 500, slg_mva: 400, x_r: 15}]
transformers: [{id: T, hv: A, lv: B, kv: 13.8/0.48, mva: 1.5, x1: 6%, x_r: 6, connection: Dyn1}]
lines: [{id: L, from: B, to: C, length: 50 m, r1: 0.12 ohm/km, x1: 0.08 ohm/km, z0_z1: 3}]
motors: [{id: M, bus: C, hp: 250, x1: 17%}]
breakers: [{bus: B, interrupting: 42}]
"""


def test_sound_data_give_no_note(write_case):
    assert invoke("run", write_case(PLANT), "--fault", "all").stderr == ""


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("13.8/0.48", "13.8/480", "write 13.8 kV/480 V"),
        ("mva: 1.5, ", "", "transformer T: it has no rating"),
        ("hp: 250, ", "", "motor M: it has no rating"),
        ("mva: 1.5", "mva: 1500", "write 1500 kVA"),
        ("x1: 6%", "x1: 0.06%", "write 0.06 pu"),
        ("x1: 6%", "x1: 6", "write 6%"),
        ("x1: 6%", "x1: 6%, x0: 5", "write 5%"),
        ("x1: 6%, x_r: 6", "x1: 6%, r1: 0.5", "write 0.5%"),
        ("Dyn1", "Dyn1, lv_zn: 55", "write 55 ohm"),
        ("Dyn1", "Dyn1, lv_zn: -55 ohm", "negative resistance"),
        ("Dyn1", "Dyn1, tap: 3", "not a position"),
        ("Dyn1", "Dy1, zm0: j1", "no winding is grounded"),
        ("r1: 0.12 ohm/km", "r1: 0.12", "r1 has no unit"),
        ("r1: 0.12 ohm/km, x1: 0.08 ohm/km", "x1: 0.08 mohm", "0.0016 ohm/km"),
        ("length: 50 m, r1: 0.12 ohm/km, x1: 0.08 ohm/km", "x1: 15", "write 15 ohm"),
        ("hp: 250", "hp: 250, mva: 5", "does not fit its shaft power"),
        ("hp: 250", "hp: 250, x0: 5%, connection: D", "z0 has no effect"),
        ("sc_mva: 500", "sc_mva: 500, sc_mva_min: 900", "is above sc_mva"),
        ("sc_mva: 500", "sc_mva: 500, kv: 15", "kv has no effect"),
        ("interrupting: 42", "interrupting: 42000", "write 42000 A"),
    ],
)
def test_a_slip_gets_a_note(write_case, old, new, words):
    assert words in invoke("run", write_case(PLANT.replace(old, new))).stderr


def test_a_megohm_is_not_read_as_a_milliohm(write_case):
    assert "ambiguous" in refusal("run", write_case(PLANT.replace("Dyn1", "Dyn1, lv_zn: 1 MΩ")))


@pytest.mark.parametrize(("bus", "words"), [("a", "A and a are two buses"), ("0", "not the reference")])
def test_implied_buses_that_look_like_slips(write_case, bus, words):
    case = write_case(f"generators: [{{bus: A, x1: 0.1}}]\nlines: [{{from: {bus}, to: B, x1: 0.1}}]")
    assert words in invoke("run", case).stderr


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("K,1,2,0.1\nid,from,to,x1\nL,1,2,0.1", "lines.csv:1: this row above the header looks like data"),
        (",,,ohm\nid,from,to,x1\nL,1,2,0.1", "lines.csv:1: units above the header"),
        ("id,from,to,x1\n# L,1,2,0.1", "lines.csv:2: a table has no comments"),
        ("id,from,to,x1_ohm_km\nL,1,2,0.1", "x1 (ohm/km)"),
        ("id,from,to,x1 (kV)\nK,1,2,0.1\nL,1,2,0.1", "error: {folder}/lines.csv, row 1, column D (x1 (kV))"),
    ],
)
def test_slips_in_a_table(write_case, tmp_path, table, words):
    write_case(table, "lines.csv")
    assert (
        words.format(folder=tmp_path) in invoke("run", write_case("grids: [{bus: 1, x1: 1}]\nlines: lines.csv")).stderr
    )


@pytest.mark.parametrize(("old", "new"), [("buses:", "busses:"), ("kv: 13.8}", "kv: 13.8k}")])
def test_one_slip_is_one_error(write_case, old, new):
    with pytest.raises(faultcli.CaseError) as caught:
        faultcli.load_case(write_case(PLANT.replace(old, new)))
    assert len(caught.value.problems) == 1


def test_an_option_given_twice_is_refused():
    assert "--at is given twice" in refusal("run", CASES / "plant.yaml", "--line", "C1", "--at", "10%", "--at=20%")


@pytest.mark.parametrize("case", sorted((ROOT / "tests/validation").glob("*.yaml")), ids=lambda path: path.stem)
def test_published_cases_raise_no_false_alarm(case):
    assert [note for note in faultcli.load_case(case).notes if "no effect" not in note] == []
