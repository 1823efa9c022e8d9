"""The load-flow equations S = V conj(Y V), by Newton-Raphson or Gauss-Seidel."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from faultcli import progress
from faultcli.solver.graph import sum_by
from faultcli.solver.inverse import DENSE_UP_TO

_LONGEST_ANGLE_STEP = 0.8  # radians across any branch
_LONGEST_MAGNITUDE_STEP = 0.4  # of |V|
_DIVERGED_PU = 1e15


class Equations(NamedTuple):
    """Y as triplets. A slack bus keeps its voltage, a PV bus its real power and |V|, and a PQ bus its power."""

    rows: np.ndarray
    cols: np.ndarray
    y: np.ndarray
    s: np.ndarray
    slack: np.ndarray
    pv_bus: np.ndarray
    regulated: np.ndarray  # by slack or PV bus: the bus whose |V| it keeps in place of its own, as a rule itself

    @property
    def remote(self) -> np.ndarray:
        """The buses that keep the |V| of another."""
        return np.flatnonzero((self.slack | self.pv_bus) & (self.regulated != np.arange(len(self.s))))

    def power(self, v: np.ndarray) -> np.ndarray:
        return v * sum_by(self.rows, self.y * v[self.cols], len(v)).conj()

    def mismatch(self, v: np.ndarray) -> np.ndarray:
        mismatch = self.power(v) - self.s
        return np.where(self.slack, 0, np.where(self.pv_bus, mismatch.real, mismatch))

    def allowed(self, tolerance_pu: float) -> np.ndarray:
        """The tolerance by node: no finer than rounding allows beside a very short branch."""
        return np.maximum(tolerance_pu, 1e-15 * np.bincount(self.rows, abs(self.y), len(self.s)))


class Iteration(NamedTuple):
    """Where an iterative method ended."""

    v: np.ndarray  # with no convergence, the iterate that came closest
    iterations: int
    converged: bool


def dc_angles(
    first: np.ndarray,
    second: np.ndarray,
    b: np.ndarray,
    shift: np.ndarray,
    p: np.ndarray,
    slack: np.ndarray,
    angle: np.ndarray,
) -> np.ndarray:
    """The angles at which branches that carry b (angle_first - angle_second + shift) take the powers `p` away."""
    rows = np.r_[first, second, first, second]
    cols = np.r_[first, second, second, first]
    values = np.r_[b, b, -b, -b]
    right = p - np.bincount(first, b * shift, len(p)) + np.bincount(second, b * shift, len(p))

    # The row of a slack bus says only that its angle is the given one.
    slack_buses = np.flatnonzero(slack)
    kept = ~slack[rows]
    rows = np.r_[rows[kept], slack_buses]
    cols = np.r_[cols[kept], slack_buses]
    values = np.r_[values[kept], np.ones(len(slack_buses))]
    return _solve(rows, cols, values, np.where(slack, angle, right))


def newton(equations: Equations, v: np.ndarray, tolerance_pu: float, most_iterations: int) -> Iteration:
    """Newton-Raphson in polar form. Each step solves

    [ dP/dangle   |V| dP/d|V| ] [ change of angle     ]     [ mismatch of P ]   at PV and PQ buses
    [ dQ/dangle   |V| dQ/d|V| ] [ change of |V| / |V| ] = - [ mismatch of Q ]   at PQ buses
    """
    count = len(v)
    pv_or_pq_bus = ~equations.slack
    pq_bus = ~equations.slack & ~equations.pv_bus
    unknown = np.concatenate([pv_or_pq_bus, pq_bus])  # every angle, then every magnitude
    number = np.where(unknown, np.cumsum(unknown) - 1, -1)
    # Where a bus regulates another, its own magnitude is unknown in place of the other's.
    column = number.copy()
    remote = equations.remote
    column[count + remote] = number[count + equations.regulated[remote]]
    column[count + equations.regulated[remote]] = -1

    # Each of the four blocks has the entries of Y, and then a diagonal.
    i = np.concatenate([equations.rows, np.arange(count)])
    k = np.concatenate([equations.cols, np.arange(count)])
    rows = number[np.concatenate([i, i, i + count, i + count])]
    cols = column[np.concatenate([k, k + count, k, k + count])]
    kept = (rows >= 0) & (cols >= 0)
    rows = rows[kept]
    cols = cols[kept]

    def step(v: np.ndarray, mismatch: np.ndarray) -> np.ndarray:
        # dS_i/dangle_k = -j V_i conj(Y_ik V_k), and |V_k| dS_i/d|V_k| = V_i conj(Y_ik V_k); j S_i and S_i more at k = i
        terms = v[equations.rows] * (equations.y * v[equations.cols]).conj()
        power = equations.power(v)
        by_angle = 1j * np.concatenate([-terms, power])
        by_magnitude = np.concatenate([terms, power])
        jacobian = np.concatenate([by_angle.real, by_magnitude.real, by_angle.imag, by_magnitude.imag])[kept]
        right = -np.concatenate([mismatch.real[pv_or_pq_bus], mismatch.imag[pq_bus]])
        change = np.zeros(2 * count)
        change[column >= 0] = _solve(rows, cols, jacobian, right)[column[column >= 0]]
        d_angle = change[:count]
        d_magnitude = change[count:]

        # A long step leaves the range in which the tangent means anything, and may land on a low-voltage solution.
        across = abs(d_angle[equations.rows] - d_angle[equations.cols]).max(initial=0)
        damping = max(1, across / _LONGEST_ANGLE_STEP, abs(d_magnitude).max() / _LONGEST_MAGNITUDE_STEP)
        return v * (1 + d_magnitude / damping) * np.exp(1j * (d_angle / damping))

    return _iterate(equations, v, step, tolerance_pu, most_iterations)


def _solve(rows: np.ndarray, cols: np.ndarray, values: np.ndarray, right: np.ndarray) -> np.ndarray:
    size = len(right)
    try:
        if size <= 2 * DENSE_UP_TO:
            return np.linalg.solve(np.bincount(rows * size + cols, values, size * size).reshape(size, size), right)
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import splu

        matrix = csc_matrix((values, (rows, cols)), shape=(size, size))
        factors = splu(
            matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=1e-3,
            relax=1,
            panel_size=1,
            options={"SymmetricMode": True},
        )
        return factors.solve(right)
    except (RuntimeError, np.linalg.LinAlgError):
        return np.full(size, np.nan)


def gauss_seidel(
    equations: Equations, v: np.ndarray, tolerance_pu: float, most_iterations: int, acceleration: float = 1.0
) -> Iteration:
    neighbours: list[list[tuple[int, complex]]] = [[] for _ in v]
    for i, k, y in zip(equations.rows.tolist(), equations.cols.tolist(), equations.y.tolist(), strict=True):
        neighbours[i].append((k, y))
    own = equations.rows == equations.cols
    diagonal = sum_by(equations.rows[own], equations.y[own], len(v)).tolist()
    nodes = np.flatnonzero(~equations.slack).tolist()
    s = equations.s.tolist()
    pv_bus = equations.pv_bus.tolist()

    def step(before: np.ndarray, _: np.ndarray) -> np.ndarray:
        v = before.tolist()
        try:
            for i in nodes:  # V_i += (conj(S_i / V_i) - I_i) / Y_ii, with the newest voltages in I_i
                current = sum([y * v[k] for k, y in neighbours[i]])
                power = complex(s[i].real, (v[i] * current.conjugate()).imag) if pv_bus[i] else s[i]
                new = v[i] + acceleration * ((power / v[i]).conjugate() - current) / diagonal[i]
                v[i] = new * abs(v[i]) / abs(new) if pv_bus[i] else new
        except (ZeroDivisionError, OverflowError):
            return before * np.nan
        return np.array(v)

    return _iterate(equations, v, step, tolerance_pu, most_iterations)


def _iterate(
    equations: Equations,
    v: np.ndarray,
    step: Callable[[np.ndarray, np.ndarray], np.ndarray],
    tolerance_pu: float,
    most_iterations: int,
) -> Iteration:
    allowed = equations.allowed(tolerance_pu)
    best = v
    least = np.inf
    with np.errstate(all="ignore"):
        for iteration in range(most_iterations + 1):
            mismatch = equations.mismatch(v)
            if (abs(mismatch) <= allowed).all():
                return Iteration(v, iteration, True)
            worst = abs(mismatch).max()
            if worst < least:
                best = v
                least = worst
            if not worst < _DIVERGED_PU or iteration == most_iterations:
                break
            progress.stage(f"load flow, iteration {iteration + 1}, mismatch {worst:.1e} pu")
            v = step(v, mismatch)
    return Iteration(best, iteration, False)
