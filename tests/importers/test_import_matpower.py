import cmath
import math
import random
import struct

import numpy as np
import pytest
from helpers import invoke, refusal, rows
from importing import SAMPLES, changed, current, flow, imported, written
from scipy.io import savemat

from faultcli import limits

FEEDER = SAMPLES / "feeder.m"
LAST_LINE = "* 1e-3;\n"
# The machine is 0.2 pu on 50 MVA at X/R 40; the branches are 12.1 and 24.2 ohm on 121 ohm.
Z1 = 0.01 + 0.4j + 0.1j + 0.2j


def with_code(folder, code):
    return changed(folder, "feeder.m", (LAST_LINE, LAST_LINE + code + "\n"))


def case_text(buses, machines, branches):
    tables = {"bus": buses, "gen": machines, "branch": branches}
    return "mpc.baseMVA = 100;\n" + "".join(
        f"mpc.{name} = [\n" + "".join(" ".join(map(str, row)) + ";\n" for row in table) + "];\n"
        for name, table in tables.items()
    )


def test_faults_follow_from_the_default_assumptions(tmp_path):
    case, said = imported(tmp_path, FEEDER)
    assert current(case, 30) == pytest.approx(1 / abs(Z1))
    assert current(case, 30, "slg") == pytest.approx(3 / abs(2 * Z1 + 0.005 + 0.2j + 0.1j + 0.6j))
    assert "warning" not in said


def test_options_change_the_assumptions(tmp_path):
    options = ("--machine-x", "25%", "--machine-x-r", "10", "--line-z0-z1", "2", "--transformer-connection", "YNd1")
    case, _ = imported(tmp_path, FEEDER, *options)
    assert current(case, 30, "slg") == pytest.approx(3 / abs(2 * (0.05 + 0.8j) + 0.1j + 0.4j))


def test_assumption_can_be_changed_in_the_case(tmp_path):
    case, _ = imported(tmp_path, FEEDER)
    case.write_text(case.read_text().replace("    x1: 0.2 ", "    x1: 0.1 "))
    assert current(case, 10) == pytest.approx(1 / abs(0.005 + 0.2j))


def test_mbase_that_is_only_the_system_base_is_no_rating(tmp_path):
    case, _ = imported(tmp_path, changed(tmp_path, "feeder.m", ("50\t1\t45", "100\t1\t170")))
    assert current(case, 10) == pytest.approx(1 / abs(0.0025 + 0.1j))  # 170 MW / 0.85 = 200 MVA


@pytest.mark.parametrize("kv", [(20, 110, 110, 400), (400, 110, 110, 20), (0, 0, 0, 0), (20, 0, 110, 110)])
def test_load_flow_returns_the_voltages_that_the_loads_were_made_for(tmp_path, kv):
    """MATPOWER's branch model, from its manual, gives the power at each bus for voltages chosen beforehand."""
    v = np.array([cmath.rect(size, math.radians(deg)) for size, deg in ((1.03, 12), (1, 7), (0.98, 5), (1.01, 3))])
    branches = [(1, 2, 0.01, 0.1, 0.04, 1.05, 3), (2, 3, 0.02, 0.2, 0.1, 0, 0), (2, 3, 0, -0.9, 0, 0, 0)]
    branches += [(3, 4, 0.01, 0.15, -0.02, 0.97, -2)]
    y_bus = np.diag([0, 0.03 + 0.1j, 0, 0])
    for start, end, r, x, b, tap, shift in branches:
        y, t, ends = 1 / complex(r, x), cmath.rect(tap or 1, math.radians(shift)), [start - 1, end - 1]
        y_bus[np.ix_(ends, ends)] += [[(y + 0.5j * b) / abs(t) ** 2, -y / t.conjugate()], [-y / t, y + 0.5j * b]]
    load = -100 * v * (y_bus @ v).conj() + [0, 0, 5 + 2j, 7]
    buses = [
        (k + 1, (3, 2, 1, 2)[k], load[k].real, load[k].imag, 3 * (k == 1), 10 * (k == 1), 1, 1, 12, kv[k])
        for k in range(4)
    ]
    buses += [(5, 4, 9, 9, 0, 0, 1, 1, 0, kv[3])]
    # Bus 2 is PV with its machine out; bus 3 is PQ with one in; on bus 4 the last VG holds, past its limits.
    machines = [(1, 0, 0, 9, -9, 1.03, 0, 1), (2, 50, 0, 9, -9, 1.1, 0, 0), (3, 5, 2, 9, -9, 1.1, 0, 1)]
    machines += [(4, 3, 0, 0, 0, 1.05, 0, 1), (4, 4, 0, 0, 0, 1.01, 0, 1)]
    table = [(*row[:5], 0, 0, 0, *row[5:], 1) for row in [*branches, (4, 5, 0, 0.1, 0.5, 0, 0)]]
    solved = flow(imported(tmp_path, written(tmp_path, "made.m", case_text(buses, machines, table)))[0])
    for k in range(4):
        assert solved[str(k + 1)] == pytest.approx((abs(v[k]), math.degrees(cmath.phase(v[k]))), abs=1e-7)


def test_branch_with_no_impedance_and_island_with_no_slack(tmp_path):
    buses = [(1, 2, 0, 0, 0, 0, 1, 1, 0, 20), (2, 2, 30, 0, 0, 0, 1, 1, 0, 20)]
    text = case_text(buses, [(1, 10, 0, 9, -9, 1.02, 40, 1), (2, 10, 0, 9, -9, 1.02, 40, 1)], [(1, 2, *[0] * 8, 1)])
    case, said = imported(tmp_path, written(tmp_path, "tie.m", text))
    assert flow(case)["2"] == pytest.approx((1.02, 0))
    assert current(case, 2) == pytest.approx(2 / abs(0.0125 + 0.5j))
    assert "slack of an island that has none (G1)" in said


def test_data_of_one_phase_give_the_true_amperes(tmp_path):
    text = case_text([(1, 3, 0, 0, 0, 0, 1, 1, 0, "12/sqrt(3)")], [(1, 0, 0, 9, -9, 1, 10, 1)], [])
    case, _ = imported(tmp_path, written(tmp_path, "phase.m", text))
    phase_kv = 12 / math.sqrt(3)
    assert current(case, 1, unit="ka") == pytest.approx(phase_kv / (abs(0.005 + 0.2j) * phase_kv**2 / 10))


def test_loads_are_rescaled_from_kw(tmp_path):
    case, _ = imported(tmp_path, FEEDER)
    assert "mw: 40, mvar: 10}" in case.read_text()


@pytest.mark.parametrize(
    ("code", "line_x"),
    [
        ("mpc.branch(2, BR_X) = 2^-1 - -2^2/40;", 0.6),
        ("k = [1 -2 + 3, 4 - 2]; mpc.branch(k(1, 3), 4) = 0.3;", 0.3),
        ("mpc.branch(:, 4) = [0.1 0.5]';", 0.5),
        ("n = 0; if n, mpc.branch(2, 4) = 9; elseif 1, mpc.branch(2, 4) = 0.4; else mpc.branch(2, 4) = 8; end", 0.4),
        ("if 1, x = 1; else if 1, x = 2; end, mpc.branch(2, 4) = 9; end", 0.2),
        ("%{\nmpc.branch(2, 4) = 9;\n%}", 0.2),
        ("return\nmpc.branch(2, 4) = 9;", 0.2),
        ("mpc.branch = [mpc.branch; mpc.branch(2, :)];", 0.1),
        ("mpc.gencost = costs(mpc); disp('done; mpc.bus = 0')", 0.2),
    ],
)
def test_code_that_is_understood_takes_effect(tmp_path, code, line_x):
    case, _ = imported(tmp_path, with_code(tmp_path, code))
    assert current(case, 30) == pytest.approx(1 / abs(0.01 + 0.5j + 1j * line_x))


@pytest.mark.parametrize(
    "code",
    [
        "mpc = scale_load(2, mpc);",
        "mpc.branch(:, 4) = rescale(mpc.branch(:, 4));",
        "for k = 1:2, mpc.branch(k, 4) = 1; end",
        "if exist('x'), mpc.baseMVA = 10; end",
        "mpc.branch(2, :) = [];",
        "mpc.branch(:, 4) *= 2;",
        "mpc.branch(4) = 2;",
        "mpc.('branch')(2, 4) = 2;",
        "mpc.branch(:, 3:4) = mpc.branch(:, 3:4) * [1 0; 0 2];",
        "mpc.branch(2, 4) = sqrt(-1);",
        "[mpc.bus, other] = deal(1, 2);",
        "eval('mpc.baseMVA = 10');",
        "convert_to_per_unit",
    ],
)
def test_code_that_is_not_understood_is_refused_at_its_line(tmp_path, code):
    said = refusal("import", with_code(tmp_path, code))
    assert "feeder.m:25:" in said
    assert "without running the script" in said


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\t20\t30\t0\t24.2", "\t20\t31\t0\t24.2", "feeder.m:15: mpc.branch row 2: T_BUS is 31"),
        ("\t20\t1\t0\t0\t0\t0", "\t10\t1\t0\t0\t0\t0", "feeder.m:7: mpc.bus row 2: bus 10 is given twice"),
        ("24.2", "24,2", "feeder.m:15: mpc.branch cannot be read"),
        ("24.2", "NaN", "BR_X is missing"),
        ("12.1", "0", "feeder.m:14: mpc.branch row 1, as transformer T10-20: z1 is zero"),
        ("0\t1;\n];", "0\t1;", "feeder.m:13: the [ that opens here never closes"),
    ],
)
def test_wrong_data_are_refused_at_their_row(tmp_path, old, new, words):
    assert words in refusal("import", changed(tmp_path, "feeder.m", (old, new)))


def test_hvdc_and_other_tables_are_counted(tmp_path):
    source = with_code(tmp_path, "mpc.dcline = [20 30 1 10; 20 30 1 5];\nmpc.gencost = [2 0 0];")
    counts = rows("import", source, "-o", tmp_path / "case.yaml")
    left_out = [(row["count"], row["what"][:4], row["names"]) for row in counts if row["status"] == "left out"]
    assert left_out == [("2", "HVDC", ""), ("1", "othe", "mpc.gencost")]


# A machine of 0.2 pu on 200 MVA at X/R 40, and a line of 0.1 pu.
TWO_BUSES = {
    "baseMVA": 100,
    "bus": [[1, 3, 0, 0, 0, 0, 1, 1, 0, 138], [2, 1, 0, 0, 0, 0, 1, 1, 0, 138]],
    "gen": [[1, 100, 0, 99, -99, 1, 200, 1, 200, 0]],
    "branch": [[1, 2, 0, 0.1, 0, 0, 0, 0, 0, 0, 1]],
}
TWO_BUS_Z1 = 0.0025 + 0.2j


def with_second_row(folder, *row):
    text = case_text(TWO_BUSES["bus"], [*TWO_BUSES["gen"], row], TWO_BUSES["branch"])
    return imported(folder, written(folder, "two.m", text))[0]


@pytest.mark.parametrize("p_min", [-100, "-Inf"])
def test_dispatchable_load_draws_power_and_feeds_no_fault(tmp_path, p_min):
    case = with_second_row(tmp_path, 2, -100, 0, 0, 0, 1, 100, 1, 0, p_min)
    assert current(case, 2) == pytest.approx(1 / abs(TWO_BUS_Z1))
    angle = math.asin(2 * 1.0 * 0.1) / 2  # with no Mvar, P X = sin(2 angle) / 2 and V = cos(angle)
    assert flow(case)["2"] == pytest.approx((math.cos(angle), -math.degrees(angle)), abs=1e-6)


@pytest.mark.parametrize(("p_max", "p_min"), [(0, 0), (100, -100)], ids=["condenser", "pumped storage"])
def test_other_rows_that_give_no_power_stay_machines(tmp_path, p_max, p_min):
    case = with_second_row(tmp_path, 2, 0, 0, 9, -9, 1, 50, 1, p_max, p_min)
    assert current(case, 2) == pytest.approx(abs(1 / TWO_BUS_Z1 + 1 / (0.01 + 0.4j)))


def saved(folder, variables, compressed=False):
    savemat(folder / "case.mat", variables, do_compression=compressed)
    return folder / "case.mat"


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("variables", [{"mpc": TWO_BUSES}, {"results": TWO_BUSES, "note": "x"}, TWO_BUSES])
def test_mat_file(tmp_path, variables, compressed):
    case, _ = imported(tmp_path, saved(tmp_path, variables, compressed))
    assert current(case, 2) == pytest.approx(1 / abs(TWO_BUS_Z1))


def test_mat_file_with_names_and_other_tables(tmp_path):
    more = {"bus_name": np.array([["North"], [""]], object), "order": {"state": "e"}, "version": "2"}
    case, said = imported(tmp_path, saved(tmp_path, {"mpc": TWO_BUSES | more}))
    assert "description: North" in case.read_text()
    assert "not read (mpc.order)" in said


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"a": TWO_BUSES, "b": TWO_BUSES}, "several cases: a, b"),
        ({"x": 1}, "holds no MATPOWER case"),
        ({"mpc": TWO_BUSES | {"gen": "none"}}, "case.mat: mpc.gen: it must be a matrix"),
        ({"mpc": TWO_BUSES | {"branch": np.array(TWO_BUSES["branch"]) + 1j}}, "mpc.branch: it must be a matrix"),
        ({"mpc": TWO_BUSES | {"gen": [[7, 0, 0, 0, 0, 1, 9, 1]]}}, "mpc.gen row 1: GEN_BUS is 7"),
        ({"mpc": TWO_BUSES, "large": np.zeros(300_000)}, "unpacks to over the limit of 1 MiB"),
    ],
)
def test_wrong_mat_files_are_refused(tmp_path, monkeypatch, variables, words):
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    assert words in refusal("import", saved(tmp_path, variables, compressed=True))


def test_mat_file_that_states_more_than_it_holds_is_refused(tmp_path):
    path = saved(tmp_path, {"mpc": TWO_BUSES, "cells": np.full((3, 7), "a", object)})
    path.write_bytes(path.read_bytes().replace(struct.pack("<II", 3, 7), struct.pack("<II", 30_000, 70_000)))
    assert "damaged" in refusal("import", path)


def test_hdf5_mat_file_is_refused_with_its_remedy(tmp_path):
    assert "-v7" in refusal("import", written(tmp_path, "case.mat", "MATLAB 7.3 MAT-file"))


def test_damaged_mat_files_give_a_case_or_our_own_error(tmp_path):
    path = saved(tmp_path, {"mpc": TWO_BUSES | {"bus_name": np.array([["A"], ["B"]], object)}})
    whole = path.read_bytes()
    for seed in range(150):
        chance = random.Random(seed)
        data = bytearray(whole)
        data[chance.randrange(116, len(data))] = chance.choice([0, 1, 2, 5, 8, 14, 15, 17, 255])
        path.write_bytes(data)
        assert invoke("import", path).exit_code in (0, 2)
