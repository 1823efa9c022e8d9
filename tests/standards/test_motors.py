import numpy as np
import pytest

from faultcli.standards import motors


def test_a_horsepower_is_550_foot_pounds_a_second():
    assert pytest.approx(550 * 0.3048 * 0.45359237 * 9.80665 / 1000, abs=6e-10) == motors.KW_PER_HP


@pytest.mark.parametrize(
    ("hp", "synchronous", "pf", "kva"),
    [
        (0.5, False, np.nan, 0.5),
        (99.9, False, np.nan, 99.9),
        (100, False, np.nan, 95),
        (999.9, False, 1, 949.905),
        (1000, False, np.nan, 900),
        (1000, True, 0.8, 1000),
        (1000, True, 1, 800),
    ],
)
def test_kva_per_hp(hp, synchronous, pf, kva):
    assert motors.kva_from_hp(np.array([hp]), np.array([synchronous]), np.array([pf])) == pytest.approx(kva)


def test_hp_from_a_rating():
    assert motors.hp_from_kva(np.array([50, 95, 475, 900])) == pytest.approx([50, 100, 500, 1000])


def test_pole_pairs():
    assert motors.pole_pairs_from_speed(np.array([3600, 3550, 1800, 1780, 1160, 514.3]), 60).tolist() == [
        1,
        1,
        2,
        2,
        3,
        7,
    ]
    assert motors.pole_pairs_from_speed(np.array([1520, 1480, 3600]), 50).tolist() == [1, 2, 1]
