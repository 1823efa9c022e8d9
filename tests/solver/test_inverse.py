"""The sparse inverse against NumPy's dense one, on the matrices that are hard for it."""

import numpy as np
import pytest
from helpers import refusal

from faultcli.solver import inverse, selected_inverse
from faultcli.solver.inverse import Inverse, Singular

SIZE = inverse.DENSE_UP_TO + 60


def meshed(seed, symmetric=True):
    rng = np.random.default_rng(seed)
    first = np.r_[np.arange(1, SIZE), rng.integers(0, SIZE, 120)]
    second = np.r_[rng.integers(0, np.arange(1, SIZE)), rng.integers(0, SIZE, 120)]
    matrix = np.diag(np.where(rng.random(SIZE) < 0.2, 1 - 5j, 0))
    for i, k in zip(first, second, strict=True):
        y, turn = (
            1 / complex(rng.uniform(0, 0.1), rng.uniform(0.01, 0.5)),
            np.exp(0.3j * (not symmetric) * rng.normal()),
        )
        if i != k:
            matrix[np.ix_([i, k], [i, k])] += y * np.array([[1, -turn], [-turn.conjugate(), 1]])
    return matrix


def inverse_of(matrix):
    return Inverse(len(matrix), *matrix.nonzero(), matrix[matrix.nonzero()])


def assert_entries_hold(matrix, monkeypatch, rows=None, cols=None):
    monkeypatch.delattr(Inverse, "_by_columns")  # a solve for each column would be right, but slow
    rows, cols = (np.abs(matrix) + np.eye(SIZE)).nonzero() if rows is None else (rows, cols)
    found = inverse_of(matrix)
    assert found.entries(rows, cols) == pytest.approx(np.linalg.inv(matrix)[rows, cols], rel=1e-8, abs=1e-11)
    return found


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("pairs_at_once", [50, 1 << 16])
def test_entries_on_the_pattern(monkeypatch, symmetric, pairs_at_once):
    monkeypatch.setattr(selected_inverse, "_PAIRS_AT_ONCE", pairs_at_once)
    assert_entries_hold(meshed(1, symmetric), monkeypatch)


def test_entries_off_the_pattern(monkeypatch):
    matrix = meshed(2, symmetric=False)
    assert_entries_hold(matrix, monkeypatch, *(abs(matrix) @ abs(matrix)).nonzero())


def test_every_entry():
    matrix, (rows, cols) = meshed(3), np.indices((SIZE, SIZE)).reshape(2, -1)
    assert np.allclose(inverse_of(matrix).entries(rows, cols), np.linalg.inv(matrix).ravel(), rtol=1e-8, atol=1e-11)


@pytest.mark.parametrize("pivot", [0, 1e-13])
def test_a_series_capacitor_that_cancels_a_diagonal(monkeypatch, pivot):
    matrix = meshed(4)
    through = np.flatnonzero((matrix != 0).sum(axis=1) == 3)[:8]
    matrix[through, through] = pivot
    factors = assert_entries_hold(matrix, monkeypatch)._factors
    assert (factors.perm_r != factors.perm_c).any()


def test_a_bad_residual_falls_back_to_partial_pivoting(monkeypatch):
    monkeypatch.setattr(inverse, "PIVOT_THRESHOLDS", (0.0, 1.0))
    matrix = meshed(4)
    through = np.flatnonzero((matrix != 0).sum(axis=1) == 3)[:8]
    matrix[through, through] = 1e-13
    assert assert_entries_hold(matrix, monkeypatch).pivot_threshold == 1.0


def test_entries_of_the_factors_that_cancel_to_zero(monkeypatch):
    # Eliminating any one row of this block leaves an exact zero between two of the others.
    block = np.array([[2.0, 2, 1, 1], [2, 2, 1, -1], [1, 1, 1, 0.5], [1, -1, 0.5, 1]]) + 0j
    block[1, 1] = 4
    assert_entries_hold(np.kron(np.eye(SIZE // 4), block), monkeypatch)


def test_a_singular_matrix_says_where():
    matrix = meshed(5)
    matrix[:2], matrix[:, :2] = 0, 0
    matrix[:2, :2] = [[1j, -1j], [-1j, 1j]]
    matrix += np.diag(np.arange(SIZE) > 1)
    with pytest.raises(Singular) as caught:
        inverse_of(matrix)
    assert caught.value.where.tolist() == [0, 1]


def test_a_resonance_is_an_error_that_names_the_bus(write_case):
    case = write_case("grids: [{bus: A, x1: 0.1}]\nlines: [{from: A, to: B, x1: 0.3}, {from: A, to: B, x1: -0.3}]")
    assert "at bus B: its reactances cancel" in refusal("run", case)
