import pytest
from helpers import invoke, pick, refusal, rows

OLD = """
buses: [{id: =A, kv: 10}, {id: B}, {id: C}]
grids: [{bus: =A, x1: 1 ohm, x0: 1 ohm}]
lines: [{from: =A, to: B, x1: 1 ohm, x0: 3 ohm}, {from: =A, to: C, x1: 1 ohm, x0: 3 ohm}]
"""
NEW = OLD.replace("to: B, x1: 1 ohm", "to: B, x1: 1.1 ohm")


def test_changes_past_the_tolerance_fail(write_case):
    old, new = write_case(OLD), write_case(NEW)
    changed = rows("diff", old, new, status=1)
    assert {row["location"] for row in changed} == {"B"}
    assert float(pick(changed, fault="3ph")["change_percent"]) == pytest.approx(100 * (2 / 2.1 - 1))
    assert rows("diff", old, new, "--tolerance", "5%") == []
    assert len(rows("diff", old, new, "--bus", "C", "--all")) == 4


def test_a_change_of_base_is_no_change(write_case):
    assert rows("diff", write_case(OLD), write_case(OLD + "base_mva: 7"), "--tolerance", "0") == []


def test_added_and_removed_buses(write_case):
    old, new = write_case(OLD), write_case(OLD.replace("C", "D"))
    found = rows("diff", old, new, "--fault", "3ph", status=1)
    assert [(row["location"], row["status"]) for row in found] == [("D", "added"), ("C", "removed")]
    assert rows("diff", old, new, "--common") == []


def test_a_bus_that_loses_or_gains_its_supply_has_changed(write_case):
    fed, dead = write_case(OLD), write_case(OLD.replace("to: C,", "to: C, in_service: false,"))
    assert [
        rows("diff", *pair, "--fault", "ll", status=1)[0]["change_percent"] for pair in ((fed, dead), (dead, fed))
    ] == ["-100", ""]


@pytest.mark.parametrize("saved", ["s.csv", "s.json", "s.xlsx", "s.csv --decimal ,"])
def test_against_a_saved_summary(write_case, tmp_path, saved):
    name, *options = saved.split()
    invoke("run", write_case(OLD), "--fault", "slg,ll", "-o", tmp_path / name, *options)
    assert rows("diff", tmp_path / name, write_case(OLD), "--tolerance", "0") == []
    assert [row["fault"] for row in rows("diff", tmp_path / name, write_case(NEW), status=1)] == ["slg", "ll"]
    assert "no 3ph fault" in refusal("diff", tmp_path / name, write_case(OLD), "--fault", "3ph")


def test_refusals(write_case):
    case = write_case(OLD)
    assert "ambiguous" in refusal("diff", case, case, "--tolerance", "0.5")
    assert "no summary" in refusal("diff", write_case("a,b\n1,2", "other.csv"), case)
    assert "no bus Z" in refusal("diff", case, case, "--bus", "Z")


def test_ground_faults_are_compared_wherever_there_are_data_for_them(write_case):
    text = OLD.replace("{id: C}]", "{id: C}, {id: D, kv: 1}, {id: E}]").replace(
        "lines: [", "lines: [{from: D, to: E, x1: 1}, "
    )
    text += "transformers: [{hv: C, lv: D, x1: 1, connection: Dyn1}]"
    changed = rows("diff", write_case(text), write_case(text.replace("x0: 1 ohm", "x0: 0.2 ohm")), status=1)
    assert {row["fault"] for row in changed} == {"slg", "dlg"}


def test_common_with_nothing_in_common_is_refused(write_case):
    assert "no bus in common" in refusal("diff", write_case(OLD), write_case("grids: [{bus: Z, x1: 1}]"), "--common")


def test_what_only_one_case_leaves_out_fails_the_gate(write_case):
    text = "generators: [{bus: 1, x1: 0.2}]\n"
    done = invoke("diff", write_case(text), write_case(text + "left_out: [1 PV system]"))
    assert done.exit_code == 1 and "only one of the cases leaves out 1 PV system" in done.stderr
