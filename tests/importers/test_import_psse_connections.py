"""Each connection code against its circuit, worked by hand.

A machine on bus 1 has x1 = x2 = 0.2 and x0 = 0.1. The transformer has 0.1 pu from bus 1 to bus 2, and with three
windings 0.15 from 2 to 3 and 0.2 from 3 to 1. Winding 1 is not the hv one, so the order of the windings matters.
"""

import pytest
from helpers import refusal
from importing import current, imported, written

X1 = {1: 0.2, 2: 0.3, 3: 0.4}  # to each bus
PLAIN = "1.0\n"
CORRECTED = "1.0,0,0,0,0,0,0,0,1.1,0.9,1.1,0.9,33,1\n"  # by a table that gives 1.5
TWO = f"1,2,0,'1',1,1,1\n0,0.1,50\n{PLAIN * 2}"
THREE = f"1,2,3,'1',1,1,1\n0,0.1,200,0,0.15,50,0,0.2,25\n{PLAIN * 3}"


def parallel(*reactances):
    return 1 / sum(1 / x for x in reactances)


def record(code, x0, xg=(0, 0, 0), cz0=1, czg=1):
    third_bus = 3 if len(x0) == 3 else 0
    impedances = ",".join(f"0,{ground},0,{x}" for x, ground in zip(x0, xg, strict=False))
    return f"1,2,{third_bus},'1',{cz0},{czg},{code},{impedances}"


def plant(folder, unit, zero, old=False):
    raw = "0, 100.0, 33\n\n\n1,'A',20,3\n2,'B',100,1\n3,'C',10,1\n0\n0\n0\n1,'1',0,0,99,-99,1,0,100,0,0.2\n0\n0\n"
    raw += f"{unit}0\n0\n0\n0\n1, 0.9,1.5, 1.1,1.5\n0\nQ\n"
    seq = "0, 30\n0\n0\n1,'1',0,0.1\n0\n0\n" if old else "0, 33\n1,'1',0,0.2,0.2,0.2,0,0.2,0,0.1\n0\n"
    seq += f"0\n0\n0\n{zero}\n0\nQ\n"
    return imported(folder, written(folder, "p.raw", raw), written(folder, "p.seq", seq))


def x0_at(case, bus):
    return 3 / current(case, bus, "slg", "--prefault", "flat") - 2 * X1[bus]


@pytest.mark.parametrize(
    ("zero", "at_1", "at_2"),
    [
        (record(5, (0.08, 0), (0.2, 0)), parallel(0.1, 0.68), parallel(0.18, 0.6)),
        (record(6, (0.08, 0), (0.2, 0)), parallel(0.1, 0.08), 0.6),
        (record(7, (0.08, 0), (0.2, 0)), parallel(0.1, 0.6), 0.08),
        (record(8, (0.08, 0), (0.2, 0.3)), parallel(0.1, 0.6, 0.98), parallel(0.9, 0.08 + parallel(0.1, 0.6))),
        (record(16, (0.08, 0.5), (0.01, 0.1)), parallel(0.1, 0.11), 0.8),
        (record(16, (0.04, 0.25), (0.005, 0.05), cz0=2, czg=2), parallel(0.1, 0.11), 0.8),
        (record(16, (0.08, 0.5), (0.04, 10), czg=3), parallel(0.1, 0.11), 0.8),
    ],
)
def test_two_windings_with_further_paths_to_ground(tmp_path, zero, at_1, at_2):
    case, said = plant(tmp_path, TWO, zero)
    assert (x0_at(case, 1), x0_at(case, 2)) == pytest.approx((at_1, at_2))
    assert "a grounding of its own" in said.partition("Assumed:")[2]


def test_old_record_of_cc_8_ends_with_its_second_leg(tmp_path):
    case, _ = plant(tmp_path, TWO, "1,2,0,'1',8,0,0.2,0,0.08,0,0.3", old=True)
    assert x0_at(case, 2) == pytest.approx(parallel(0.9, 0.08 + parallel(0.1, 0.6)))


def test_ground_path_is_out_with_a_transformer_that_the_file_has_out(tmp_path):
    case, _ = plant(tmp_path, TWO.replace("1,1,1\n", "1,1,1,0,0,2,'',0\n"), record(7, (0.08, 0), (0.2, 0)))
    assert x0_at(case, 1) == pytest.approx(0.1)


LEGS = (0.07, 0.02, 0.12)
PAIRS = (0.09, 0.14, 0.19)  # of the same star


@pytest.mark.parametrize(
    ("zero", "at_2"),
    [
        (record(1, LEGS, (0.5, 0, 0)), 0.02 + parallel(0.17, 1.5)),
        (record(2, LEGS), 0.02 + parallel(0.17, 0.12)),
        (record(2, LEGS, (0.01, 0, 0)), 0.02 + parallel(0.17, 0.15)),
        (record(3, LEGS, (0.01, 0, 0)), 0.02 + parallel(0.10, 0.12)),
        (record(5, LEGS, (0.01, 0, 0)), 0.05),
        (record(12, PAIRS), 0.02 + parallel(0.17, 0.12)),
        (record(12, (0.18, 0.07, 0.0475), cz0=2), 0.02 + parallel(0.17, 0.12)),
        (record(12, PAIRS, (0.02, 0.01, 0)), 0.05 + parallel(0.23, 0.12)),
        (record(12, PAIRS, (0.08, 1, 0), czg=3), 0.05 + parallel(0.23, 0.12)),
        (record(13, PAIRS, (0, 0.01, 0)), 0.05 + parallel(0.07, 0.12)),
    ],
)
def test_three_windings(tmp_path, zero, at_2):
    assert x0_at(plant(tmp_path, THREE, zero)[0], 2) == pytest.approx(at_2)


def test_three_winding_cc_5_joins_windings_1_and_3(tmp_path):
    assert x0_at(plant(tmp_path, THREE, record(5, LEGS))[0], 3) == pytest.approx(0.1 + 0.07 + 0.12)


def test_three_deltas_pass_no_ground_current(tmp_path):
    assert current(plant(tmp_path, THREE, record(14, PAIRS))[0], 2, "slg") == 0


@pytest.mark.parametrize(
    ("unit", "zero", "x1", "x0"),
    [
        (TWO, record(13, (0.08, 0), (0, 0.01)), 0.35, 1.5 * 0.08 + 0.03),
        (TWO, record(13, (0, 0)), 0.35, 0.15),
        (THREE, record(2, LEGS), 0.3375, 0.02 + parallel(0.1 + 1.5 * 0.07, 0.12)),
        (THREE, record(12, PAIRS), 0.3375, 0.02 + parallel(0.1 + 1.5 * 0.07, 0.12)),
        # ZCOD 1: the pair 1-2 becomes 0.135, so the legs are 0.0925, 0.0425 and 0.0975.
        (
            THREE.replace("1,1,1\n", "1,1,1,0,0,2,'',1,1,1,0,1,0,1,0,1,'',1\n"),
            record(12, PAIRS),
            0.35,
            0.0425 + parallel(0.1925, 0.0975),
        ),
    ],
)
def test_correction_table_scales_z0_and_not_the_neutral(tmp_path, unit, zero, x1, x0):
    case, _ = plant(tmp_path, unit.replace(PLAIN, CORRECTED, 1), zero)
    assert current(case, 2, "slg", "--prefault", "flat") == pytest.approx(3 / (2 * x1 + x0))


@pytest.mark.parametrize(
    ("unit", "zero", "reason"),
    [
        *[(TWO, record(code, (0.08, 0.1), (0.1, 0.1)), f"CC {code} on") for code in (9, 15, 17, 18, 19, 20, 22)],
        *[(THREE, record(code, PAIRS), f"CC {code} on") for code in (6, 11, 15, 16, 17, 18, 113)],
        (TWO, record(8, (0.08, 0), (0.2, 0)), "CC 8 with no impedance in its path to ground"),
        (TWO, record(6, (0.08, 0), (0.2, 0.1)), "CC 6 with a grounding impedance that it has no place for"),
        (THREE, record(1, LEGS), "CC 1 with no impedance in its path to ground"),
        (THREE, record(12, PAIRS, (0, 0, 0.1)), "CC 12 with a grounding impedance that it has no place for"),
        (THREE, record(12, PAIRS, (0, 0.1, 0), czg=2), "CZG 2"),
        (THREE, record(2, LEGS, cz0=2), "CZ0 2"),
        (THREE, record(12, (0.09, 0, 0.19)), "CC 12 with no impedance between two of its windings"),
    ],
)
def test_circuits_that_no_source_gives_are_refused_by_name(tmp_path, unit, zero, reason):
    case, said = plant(tmp_path, unit, zero)
    assert reason in said
    assert "T1-2" in refusal("run", case, "--bus", 2, "--fault", "slg")
