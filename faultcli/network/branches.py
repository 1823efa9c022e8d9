"""The one primitive that every element is made of, and its stamp in the admittance matrix."""

from typing import NamedTuple

import numpy as np

from faultcli.solver.graph import sum_by

GROUND = -1


class Branches(NamedTuple):
    """An admittance between two ideal ratios, from one terminal to another or to GROUND.

    Its current is I = y (a_start V_start - a_end V_end). The element then takes conj(a_start) I from the bus at
    `start`, and gives conj(a_end) I to the bus at `end`.
    """

    start: np.ndarray
    end: np.ndarray
    y: np.ndarray
    a_start: np.ndarray
    a_end: np.ndarray


class Mutuals(NamedTuple):
    """Entries of the primitive admittance matrix off its diagonal: branch `row` carries y times the drop of `col`."""

    row: np.ndarray
    col: np.ndarray
    y: np.ndarray


class Stamps(NamedTuple):
    """The element takes y times the voltage at terminal `col` in at terminal `row`. By node they add up to Ybus."""

    row: np.ndarray
    col: np.ndarray
    y: np.ndarray

    def taken(self, terminal_v: np.ndarray) -> np.ndarray:
        return sum_by(self.row, self.y * terminal_v[self.col], len(terminal_v))


NO_MUTUALS = Mutuals(np.zeros(0, int), np.zeros(0, int), np.zeros(0, complex))


def branches(
    start: np.ndarray, end: np.ndarray | int, y: np.ndarray, a_start: np.ndarray | int = 1, a_end: np.ndarray | int = 1
) -> Branches:
    """Those that conduct."""
    conducts = y != 0
    columns = np.broadcast_arrays(start, end, y + 0j, a_start, a_end)
    return Branches._make(column[conducts] for column in columns)


def join(parts: list[Branches]) -> Branches:
    return Branches(
        start=np.concatenate([part.start for part in parts]),
        end=np.concatenate([part.end for part in parts]),
        y=np.concatenate([part.y for part in parts]),
        a_start=np.concatenate([part.a_start for part in parts]),
        a_end=np.concatenate([part.a_end for part in parts]),
    )


def stamp(all_branches: Branches, mutuals: Mutuals = NO_MUTUALS) -> Stamps:
    """Y = C^H Yprimitive C, where row b of C is a_start at `start` and -a_end at `end`."""
    blocks = _own_stamps(all_branches) + _mutual_stamps(all_branches, mutuals)
    return Stamps(
        row=np.concatenate([block.row for block in blocks]),
        col=np.concatenate([block.col for block in blocks]),
        y=np.concatenate([block.y for block in blocks]),
    )


def _own_stamps(all_branches: Branches) -> list[Stamps]:
    """A branch from terminal f (`start`) to terminal t (`end`):

        [ If ]   [ Yff  Yft ] [ Vf ]          [ Yff  Yft ]   [  |af|^2 y        -conj(af) at y ]
        [ It ] = [ Ytf  Ytt ] [ Vt ]          [ Ytf  Ytt ] = [ -conj(at) af y    |at|^2 y      ]

    A branch to GROUND has Yff alone.
    """
    Yff = abs(all_branches.a_start) ** 2 * all_branches.y

    series = all_branches.end != GROUND
    f = all_branches.start[series]
    t = all_branches.end[series]
    af = all_branches.a_start[series]
    at = all_branches.a_end[series]
    y = all_branches.y[series]
    Yft = -af.conj() * at * y
    Ytf = -at.conj() * af * y
    Ytt = abs(at) ** 2 * y
    return [
        Stamps(all_branches.start, all_branches.start, Yff),
        Stamps(f, t, Yft),
        Stamps(t, f, Ytf),
        Stamps(t, t, Ytt),
    ]


def _mutual_stamps(all_branches: Branches, mutuals: Mutuals) -> list[Stamps]:
    """What the voltages of line q drive in line p. The ratios of lines are 1.

    [ If of p ]   [  Ym  -Ym ] [ Vf of q ]
    [ It of p ] = [ -Ym   Ym ] [ Vt of q ]
    """
    from_p = all_branches.start[mutuals.row]
    to_p = all_branches.end[mutuals.row]
    from_q = all_branches.start[mutuals.col]
    to_q = all_branches.end[mutuals.col]
    Ym = mutuals.y
    return [
        Stamps(from_p, from_q, Ym),
        Stamps(from_p, to_q, -Ym),
        Stamps(to_p, from_q, -Ym),
        Stamps(to_p, to_q, Ym),
    ]
