import math

import pytest

from faultcli.standards import classical


def test_the_textbooks_factors():
    assert classical.MOMENTARY_FACTOR == 1.6
    assert classical.INTERRUPTING_FACTOR == {8: 1.0, 5: 1.1, 3: 1.2, 2: 1.4, 1.5: 1.5}


def test_the_peak_is_the_crest_of_the_momentary_wave():
    dc = math.sqrt(1.6**2 - 1)
    assert pytest.approx(dc + math.sqrt(2)) == classical.PEAK_FACTOR
