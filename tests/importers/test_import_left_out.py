"""What an import leaves out that lowers fault currents shows in every result of the case."""

import pytest
import yaml
from helpers import invoke
from importing import SAMPLES, changed, imported


def left_out(case):
    return yaml.safe_load(case.read_text()).get("left_out")


@pytest.mark.parametrize("names", [["feeder.m"], ["station.raw", "station.seq"], ["station.rawx"], ["positive.csv"]])
def test_whole_networks_leave_nothing_out(tmp_path, names):
    assert left_out(imported(tmp_path, *(SAMPLES / name for name in names))[0]) is None


def test_matpower(tmp_path):
    source = changed(tmp_path, "feeder.m", ("* 1e-3;\n", "* 1e-3;\nmpc.dcline = [20 30 0; 20 30 1];\n"))
    assert left_out(imported(tmp_path, source)[0]) == ["1 HVDC lines (mpc.dcline row 2)"]


@pytest.mark.parametrize("more", [[], ["--tables"]])
def test_psse_and_every_later_result(tmp_path, more):
    load = "BUS DATA\n3,'1',1,1,1,9,0,0,0,0,0,1,1,0,5,0,1\n"
    machines = "1,'W',0,5,0,0,1.0,0,50,0,9999\n2,'W',5,0,0,0,1.0,0,50,0,9999\n1,'2',0,0\n0 / END OF GENERATOR"
    rest = "AREA DATA\n'LCC',1\n1\n2\n0\n'ON',1\n1\n2\n'OFF',0\n1\n2\n0\n" + "0\n" * 6 + "'STATCOM',3,0,1\n0\nQ"
    replacements = [("BUS DATA\n", load), ("0 / END OF GENERATOR", machines), ("AREA DATA\nQ", rest)]
    case, _ = imported(tmp_path, changed(tmp_path, "station.raw", *replacements), *more)
    assert left_out(case) == [
        "1 compensators or idle inverters (G1_W)",
        "1 true reactances of generators at PSS/E's default of j1.0 pu (G1_2)",
        "1 distributed generators in loads (LD3_1)",
        "1 VSC HVDC lines (ON)",
        "1 FACTS devices (STATCOM)",
    ]
    for command in (["run", case, "--bus", 3], ["duty", case, "--method", "classical"]):
        assert "1 compensators or idle inverters (G1_W)" in " ".join(invoke(*command).output.split())
