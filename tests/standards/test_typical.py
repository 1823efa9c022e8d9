import numpy as np
import pytest

from faultcli.standards import typical


def test_the_x_r_of_transformers():
    mva = [0.1, 0.5, 1, 2.5, 5, 50**0.5, 10, 20, 50, 100, 200, 500, 2000]
    expected = [5, 5, 6, 9, 12, 180**0.5, 15, 20, 30, 40, 50, 65, 65]
    assert typical.transformer_x_r(np.array(mva)) == pytest.approx(expected)
    assert typical.transformer_x_r(np.array([0.5**0.5])) == pytest.approx(30**0.5)


@pytest.mark.parametrize(("kv", "nominal"), [(209, 220), (16.25, 15), (10.5, 10), (21, 20), (6.3, 6), (0.42, 0.4)])
def test_the_nearest_nominal_voltage(kv, nominal):
    assert typical.nearest_nominal_kv(kv) == nominal
    assert typical.is_nominal(np.array([kv, nominal])).tolist() == [False, True]
