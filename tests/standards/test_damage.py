"""Damage curves, against their published points and the physics behind them."""

import numpy as np
import pytest
from pytest import approx

from faultcli.standards import damage

INF = np.inf


@pytest.mark.parametrize(("metal", "constant", "beta_c"), [("copper", 226, 234.5), ("aluminium", 148, 228)])
@pytest.mark.parametrize(
    ("insulation", "area_mm2", "initial_c", "final_c"),
    [("pvc", 300, 70, 160), ("pvc", 300.5, 70, 140), ("xlpe", 300, 90, 250), ("xlpe", 400, 90, 250)],
)
def test_k_is_the_adiabatic_formula_rounded(metal, constant, beta_c, insulation, area_mm2, initial_c, final_c):
    expected = constant * np.sqrt(np.log((final_c + beta_c) / (initial_c + beta_c)))
    assert damage.cable_k(metal, insulation, area_mm2) == round(expected)


def test_k_is_unknown_without_the_insulation():
    k = damage.cable_k(["copper", "copper", ""], ["xlpe", "", "pvc"], 95)
    assert k == approx([143, np.nan, np.nan], nan_ok=True)
    with pytest.raises(ValueError, match="pvc or xlpe"):
        damage.cable_k("copper", "paper", 95)


def test_cable_damage_time():
    assert damage.cable_damage_time([0, 5750, 11500, 23000], 115, 100) == approx([INF, 4, 1, 0.25])


def test_categories():
    expected = ["I", "II", "II", "III", "III", "IV"]
    assert damage.transformer_category([500, 500.5, 5000, 5000.5, 30000, 30000.5]).tolist() == expected
    assert damage.transformer_category([500, 500.5, 1667, 1667.5, 10000, 10000.5], True).tolist() == expected


def test_thermal_curve():
    currents_pu = [0, 1.999, 2, np.sqrt(6), 3, 4.75, 6.3, 11.3, 25, 40]
    expected_s = [INF, INF, 1800, np.sqrt(1800 * 300), 300, 60, 30, 10, 2, 1250 / 1600]
    assert damage.thermal_damage_time(currents_pu) == approx(expected_s)


def test_the_source_counts_only_for_large_units():
    assert damage.i_max_pu(["I", "II", "III", "IV"], 0.08, 0.02) == approx([12.5, 12.5, 10, 10])
    assert damage.i_max_pu("IV", 0.08) == approx(12.5)


@pytest.mark.parametrize(
    ("kva", "z_pu", "highest_pu", "share", "time_s"),
    [(5000, 0.076, 13.2, 0.7, 4.08), (15000, 0.0856, 11.68, 0.5, 8.0), (50000, 0.1, 10, 0.5, 8.0)],
)
def test_mechanical_curve(kva, z_pu, highest_pu, share, time_s):
    """The first two are Patterson and Price's examples, and the third is by hand."""
    category = damage.transformer_category(kva)
    i_max = damage.i_max_pu(category, z_pu)
    assert i_max == approx(highest_pu, abs=0.05)
    times_s = damage.mechanical_damage_time(i_max * np.array([0, share - 1e-4, share, 1]), category, i_max)
    assert times_s == approx([INF, INF, time_s, 2], abs=0.005)


def test_the_sooner_limit_stands():
    categories = ["I", "II", "III", "IV"]
    assert damage.transformer_damage_time(11.3, categories, 11.3) == approx([10, 2, 2, 2])
    assert damage.transformer_damage_time(11.3, categories, 11.3, frequent=False) == approx([10, 10, 10, 2])
    assert damage.transformer_damage_time(3, categories, 11.3) == approx([300] * 4)


def test_inrush_and_the_shift_of_a_delta_wye_unit():
    assert damage.INRUSH_POINTS == ((12, 0.1), (25, 0.01))
    assert round(1 / 3**0.5, 2) == damage.DELTA_WYE_SHIFT
