"""Lee's method by hand, and the shock boundaries as printed."""

import numpy as np
import pytest
from pytest import approx

from faultcli.standards import nfpa70e

FOOT_MM = 304.8


def test_lee():
    """2.142e6 * 34.5 * 10 * 0.1 = 73,899,000, which is 88.382 * 914.4² and 5.0208 * 3836.5²."""
    energy_j_cm2 = nfpa70e.lee_energy_j_cm2(34.5, 10, [0.1, 0.4], 914.4)
    assert energy_j_cm2 == approx([88.382, 4 * 88.382], rel=2e-5)
    assert nfpa70e.lee_boundary_mm(energy_j_cm2, 914.4) == approx([3836.5, 2 * 3836.5], rel=2e-5)


@pytest.mark.parametrize(
    ("voltages_kv", "feet"),
    [
        ([0.0499, 15.001, np.nan], [np.nan, np.nan]),
        ([0.05, 0.12, 0.15], [3.5, 0]),
        ([0.1501, 0.48, 0.75 + 1e-15], [3.5, 1]),
        ([0.7501, 4.16, 15], [5, 2 + 2 / 12]),
    ],
)
def test_shock_boundaries(voltages_kv, feet):
    for boundary_mm, expected_ft in zip(nfpa70e.shock_boundaries(voltages_kv), feet, strict=True):
        assert boundary_mm == approx([expected_ft * FOOT_MM] * 3, nan_ok=True)
