"""The entries of an inverse that lie on the pattern of its sparse factors, by Takahashi's recurrence.

With B = L D U (L and U of unit diagonal), Z its inverse, and S the rows below the diagonal in column j:

    Z[S, j] = -Z[S, S] L[S, j]      Z[j, S] = -U[j, S] Z[S, S]      Z[j, j] = 1 / D[j] - U[j, S] Z[S, j]

The first row of S is j's parent in the elimination tree, and S lies within the parent's own {parent} + S. So each
column needs only its parent's dense block of Z (its front), and a whole level of the tree is a few array operations.
"""

from typing import Any, NamedTuple

import numpy as np

from faultcli.solver.graph import distinct, ranges

_MOST_FILL = 20  # times the entries that were asked for or in the factors, which bounds the memory
_PAIRS_AT_ONCE = 1 << 16  # bounds the temporary arrays of a wide level, and keeps them in the cache


class Keyed(NamedTuple):
    """The entries of a lower triangle."""

    keys: np.ndarray  # column * size + row, sorted
    values: np.ndarray


class Order(NamedTuple):
    """Where each row and each column of the inverse is in Z."""

    row: np.ndarray
    col: np.ndarray


def selected_inverse(
    factors: Any, symmetric: bool, rows: np.ndarray, cols: np.ndarray, columns: int
) -> "SelectedInverse | None":
    """From SuperLU's factors, with the entries (rows, cols). None if solving for their `columns` is less work."""
    size = factors.shape[0]
    # The factors are those of B[perm_r[i], perm_c[k]] = A[i, k], so inv(A)[i, k] = Z[perm_c[i], perm_r[k]].
    order = Order(row=factors.perm_c.astype(np.int64), col=factors.perm_r.astype(np.int64))
    u = factors.U
    pivots = u.diagonal()
    lower = _keyed(factors.L, size)
    upper = lower
    if not (symmetric and (order.row == order.col).all()):
        keys, values = _keyed(u.T.tocsc(), size)
        upper = Keyed(keys, values / pivots[keys // size])
    pattern = _union(lower.keys, upper.keys)
    pattern = _union(pattern, _keys(order, rows, cols))
    tree = _Tree(pattern, size)
    # It is not closed where entries cancelled to zero, a pivot is off the diagonal, or other pairs are asked for.
    closed = tree if tree.closed else _filled(tree, most_pairs=columns * len(tree.keys))
    return None if closed is None else SelectedInverse(closed, order, pivots, lower, upper)


class SelectedInverse:
    def __init__(self, tree: "_Tree", order: Order, pivots: np.ndarray, lower: Keyed, upper: Keyed) -> None:
        self.keys = tree.keys
        self.size = tree.size
        self.order = order
        self.pivots = pivots
        self.symmetric = upper is lower
        self.z_lower = np.zeros(len(self.keys), complex)
        self.z_upper = self.z_lower if self.symmetric else self.z_lower.copy()
        l_values = tree.scatter(*lower)
        u_values = l_values if self.symmetric else tree.scatter(*upper)
        self._invert(tree, l_values, u_values)

    def entries(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray | None:
        """None unless all of them are on the pattern."""
        position, found = _locate(self.keys, _keys(self.order, rows, cols))
        below = self.order.row[rows] >= self.order.col[cols]
        return np.where(below, self.z_lower[position], self.z_upper[position]) if found.all() else None

    def _invert(self, tree: "_Tree", lower: np.ndarray, upper: np.ndarray) -> None:
        offset = np.zeros(self.size + 1, np.int64)  # of each column's front; the last entry serves the roots
        above = np.zeros(1, complex)
        for level in tree.levels():
            area = tree.width[level] ** 2
            ends = np.cumsum(area)
            offset[level] = ends - area
            fronts = np.empty(ends[-1], complex)
            batches = [level]
            if ends[-1] > _PAIRS_AT_ONCE:
                batches = np.split(level, np.flatnonzero(np.diff(ends // _PAIRS_AT_ONCE)) + 1)
            for columns in batches:
                start = offset[columns[0]]
                part = fronts[start : offset[columns[-1]] + tree.width[columns[-1]] ** 2]
                self._columns(tree, columns, above, offset[tree.parent[columns]], part, lower, upper)
            above = fronts

    def _columns(
        self,
        tree: "_Tree",
        columns: np.ndarray,
        above: np.ndarray,
        parent_offset: np.ndarray,
        fronts: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
    ) -> None:
        """Fill the fronts of these columns, row after row, from those of their parents in `above`."""
        width = tree.width[columns]
        entry = ranges(tree.start[columns], width)  # one per row of a front; a column's first is its diagonal
        first = np.cumsum(width) - width
        row_width = np.repeat(width, width)
        row_first = np.repeat(first, width)
        row_start = np.cumsum(row_width) - row_width
        across = np.arange(len(fronts)) + np.repeat(row_first - row_start, row_width)

        # Z[S, S] is copied from the parent's front.
        in_parent = tree.in_parent[entry]
        parent_row = np.repeat(parent_offset, width) + in_parent * np.repeat(tree.width[tree.parent[columns]], width)
        above.take(np.repeat(parent_row, row_width) + in_parent[across], out=fronts, mode="clip")

        # Z[S, j] = -Z[S, S] L[S, j] and Z[j, S] = -U[j, S] Z[S, S].
        # L and U hold zero on the diagonal, so the first row and column, not yet known, drop out of the sums.
        z_column = -np.add.reduceat(fronts * lower[entry][across], row_start)
        z_row = z_column
        u_row = upper[entry]
        if not self.symmetric:
            mirrored = row_start[across] + np.repeat(np.arange(len(entry)) - row_first, row_width)
            z_row = -np.add.reduceat(fronts[mirrored] * u_row[across], row_start)

        # Z[j, j] = 1 / D[j] - U[j, S] Z[S, j]
        z_diagonal = 1 / self.pivots[columns] - np.add.reduceat(u_row * z_column, first)
        z_column[first] = z_diagonal
        z_row[first] = z_diagonal

        self.z_lower[entry] = z_column
        self.z_upper[entry] = z_row
        fronts[row_start] = z_column
        fronts[row_start[row_first] + np.arange(len(entry)) - row_first] = z_row


class _Tree:
    """The elimination tree of a lower-triangular pattern that holds every diagonal entry."""

    def __init__(self, keys: np.ndarray, size: int) -> None:
        self.keys = keys
        self.size = size
        col, self.row = np.divmod(keys, size)
        self.width = np.bincount(col, minlength=size + 1)  # the extra column stands above the roots
        self.start = np.cumsum(self.width) - self.width
        below_diagonal = self.row[np.minimum(self.start + 1, len(keys) - 1)]
        self.parent = np.where(self.width > 1, below_diagonal, size)
        position, found = _locate(keys, self.parent[col] * size + self.row)
        diagonal = self.row == col
        self.closed = bool((found | diagonal).all())
        self.in_parent = np.where(diagonal, 0, position - self.start[self.parent[col]])

    def scatter(self, keys: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Values on this pattern, with zero on the diagonal."""
        spread = np.zeros(len(self.keys), complex)
        if len(keys) == len(self.keys):
            spread[:] = values
        else:
            spread[np.searchsorted(self.keys, keys)] = values
        spread[self.start[:-1]] = 0
        return spread

    def levels(self) -> list[np.ndarray]:
        """The columns at each depth, roots first."""
        depth = (np.arange(self.size + 1) < self.size).astype(np.int64)
        ancestor = self.parent
        while (ancestor < self.size).any():
            depth = depth + depth[ancestor]
            ancestor = ancestor[ancestor]
        order = np.argsort(depth[:-1], kind="stable")
        return np.split(order, np.flatnonzero(np.diff(depth[order])) + 1)


def _filled(tree: _Tree, most_pairs: int) -> _Tree | None:
    """The least pattern around this one in which each column's rows are also its parent's; None if it is too large."""
    rows = tree.row.tolist()
    start = tree.start.tolist()
    inherited: dict[int, set[int]] = {}
    widths = []
    filled = []
    for column in range(tree.size):
        own = rows[start[column] : start[column + 1]]
        if column in inherited:
            own = sorted(inherited.pop(column).union(own))
        if len(own) > 2:
            inherited.setdefault(own[1], set()).update(own[2:])
        widths.append(len(own))
        filled += own
        most_pairs -= len(own) ** 2
        if most_pairs < 0 or len(filled) > _MOST_FILL * len(rows):
            return None
    return _Tree(np.repeat(np.arange(tree.size) * tree.size, widths) + filled, tree.size)


def _keys(order: Order, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    rows = order.row[rows]
    cols = order.col[cols]
    return np.minimum(rows, cols) * len(order.row) + np.maximum(rows, cols)


def _keyed(triangle: Any, size: int) -> Keyed:
    triangle.sort_indices()
    keys = np.repeat(np.arange(size) * size, np.diff(triangle.indptr)) + triangle.indices
    return Keyed(keys, triangle.data)


def _locate(keys: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    position = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return position, keys[position] == wanted


def _union(keys: np.ndarray, more: np.ndarray) -> np.ndarray:
    if more is keys:
        return keys
    _, found = _locate(keys, more)
    if found.all():
        return keys
    return distinct(np.r_[keys, more[~found]])
