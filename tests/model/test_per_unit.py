"""The spellings of a quantity and the change of base, against hand calculations."""

import math

import numpy as np
import pytest
from helpers import invoke, pick, refusal, rows

BUSES = "buses: [{id: A, kv: 10}, {id: B}]\n"  # on 100 MVA, 1 pu is 1 ohm


@pytest.fixture
def z(write_case):
    def impedance(text, sequence=1, *options):
        row = pick(rows("show", write_case(BUSES + text), *options), element="X")
        return complex(float(row[f"r{sequence}_pu"]), float(row[f"x{sequence}_pu"]))

    return impedance


@pytest.mark.parametrize(
    "keys",
    [
        "z1: 0.3+j0.4",
        "r1: 0.3, x1: 0.4",
        "z1: j0.4, r1: 30%",
        "x1: 0.4, x_r: 1.33333333333",
        "z1: 0.5, X/R: 1.33333333333",
        "z1: 500 mohm, r1: 0.3",
        "z1: 0.15+j0.2 ohm/km, length: 4000 m, parallel: 2",
        "z1: 0.6+j0.8, mva: 50, kv: 5",
    ],
)
def test_spellings_of_one_impedance(z, keys):
    assert z(f"lines: [{{id: X, from: A, to: B, {keys}}}]") == pytest.approx(0.3 + 0.4j)


@pytest.mark.parametrize(
    ("defaults", "own", "z1", "z0"),
    [
        ("z0_z1: 3", "x1: 1", 1j, 3j),
        ("z0_z1: 3", "x1: 1, x0: 2", 1j, 2j),
        ("x0: 5", "x1: 1, z0_z1: 2", 1j, 2j),
        ("z1: 1+j9, x0: 5", "x1: 1", 1j, 5j),
        ("r1: 0.5, x0: 5", "x1: 1", 0.5 + 1j, 5j),
        ("r1: 0.5, x0: 5", "z1: 0.1+j1", 0.1 + 1j, 5j),
        ("r1: 0.5, x0: 5", "x1: 1, x_r: 10", 0.1 + 1j, 0.5 + 5j),
        ("x_r: 10, x0_r0: 2", "x1: 1, x0: 4", 0.1 + 1j, 2 + 4j),
    ],
)
def test_a_rows_own_spelling_wins_over_a_default(z, defaults, own, z1, z0):
    text = f"defaults: {{lines: {{{defaults}}}}}\nlines: [{{id: X, from: A, to: B, {own}}}]"
    assert (z(text), z(text, 0)) == pytest.approx((z1, z0))


@pytest.mark.parametrize(
    ("keys", "mva"),
    [
        ("hp: 99", 0.099),
        ("hp: 100", 0.095),
        ("hp: 1000", 0.9),
        ("hp: 1000, kind: synchronous", 1.0),
        ("hp: 1000, kind: synchronous, pf: 1", 0.8),
        ("kw: 720, pf: 0.8, efficiency: 90%", 1.0),
        ("mva: 0.5, count: 4", 2.0),
    ],
)
def test_motor_ratings(z, keys, mva):
    assert z(f"motors: [{{id: X, bus: A, locked_rotor: 5, {keys}}}]") == pytest.approx(0.2j * 100 / mva)


def test_a_machines_negative_and_zero_sequences(z):
    text = "generators: [{id: X, bus: A, mva: 50, x1: 10%, xq: 20%, x0: 5%, rn: 2 ohm, xn: 1%}]"
    assert z(text, 2) == pytest.approx(0.3j)
    assert z(text, 0) == pytest.approx(0.1j + 3 * (2 + 0.02j))


def test_kv_is_carried_through_transformers_both_ways(write_case):
    case = write_case(
        """
buses: [{id: H}, {id: M, kv: 115}, {id: L}, {id: Far}]
transformers: [{hv: H, mv: M, lv: L, kv: 400/120/30, x1_hm: 0.1, x1_hl: 0.2, x1_ml: 0.1}]
switches: [{from: Far, to: L}]
"""
    )
    kv = [float(row["base_kv"]) for row in rows("show", case, "--table", "bases")]
    assert kv == pytest.approx([400 * 115 / 120, 115, 28.75, 28.75])


def test_periods(write_case):
    case = write_case(
        """
generators: [{id: G, bus: 1, x1: 0.1, x1_transient: 0.2}]
motors: [{bus: 1, x1: 0.4}]
"""
    )
    assert float(rows("run", case)[0]["imax_pu"]) == pytest.approx(10 + 2.5)
    assert float(rows("run", case, "--period", "transient")[0]["imax_pu"]) == pytest.approx(5)
    assert "x1_steady, which is missing on G" in refusal("run", case, "--period", "steady")


# Configuration 601 of the IEEE 13-node test feeder: its conductors, and its published matrix in ohm/mi.
GEOMETRY = """{resistance: 0.1859 ohm/mi, gmr: 0.0313, unit: ft, positions: [[2.5, 28], [0, 28], [7, 28]],
  ground_wires: [{resistance: 0.592 ohm/mi, gmr: 0.00814, position: [4, 24]}]}"""
ZABC = np.array(
    [
        [0.3465 + 1.0179j, 0.1560 + 0.5017j, 0.1580 + 0.4236j],
        [0.1560 + 0.5017j, 0.3375 + 1.0478j, 0.1535 + 0.3849j],
        [0.1580 + 0.4236j, 0.1535 + 0.3849j, 0.3414 + 1.0348j],
    ]
)


@pytest.mark.parametrize("given", ["geometry", "zabc"])
def test_line_constants_match_the_ieee_13_node_feeder(write_case, z, given):
    matrix = str([[f"{entry.real}+j{entry.imag}" for entry in row] for row in ZABC.tolist()])
    keys = f"geometry: {GEOMETRY}" if given == "geometry" else f"zabc: {matrix}, zabc_unit: ohm/mi"
    text = f"lines: [{{id: X, from: A, to: B, length: 1 mi, {keys}}}]"
    a = np.exp(2j * math.pi / 3)
    to_phases = np.array([[1, 1, 1], [1, a * a, a], [1, a, a * a]])
    z012 = np.linalg.solve(to_phases, ZABC @ to_phases)
    printed = rows("show", write_case(BUSES + text), "--table", "lines")
    assert [complex(float(row["re"]), float(row["im"])) for row in printed] == pytest.approx(z012.ravel(), abs=3e-4)
    assert (z(text), z(text, 0)) == pytest.approx((z012[1, 1], z012[0, 0]), abs=3e-4)
    dropped = 100 * abs(z012 - np.diag(np.diag(z012))).max() / abs(z012[1, 1])
    assert float(printed[0]["dropped_percent"]) == pytest.approx(dropped, abs=0.05)
    assert "Transposition drops" in invoke("show", write_case(BUSES + text)).stdout


def test_a_bundle_has_the_textbook_reactance(z):
    geometry = "{resistance: 0.1 ohm/km, gmr: 1 cm, bundle: 4, spacing: 45 cm, "
    geometry += "positions: [[0, 20 m], [10 m, 20 m], [20 m, 20 m]]}"
    gmd_m, gmr_m = (10 * 10 * 20) ** (1 / 3), 2 ** (1 / 8) * (0.01 * 0.45**3) ** (1 / 4)
    expected = 0.025 + 2j * math.pi * 60 * 2e-4 * math.log(gmd_m / gmr_m)
    assert z(f"lines: [{{id: X, from: A, to: B, length: 1 km, geometry: {geometry}}}]") == pytest.approx(expected)
