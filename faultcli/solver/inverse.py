"""The inverse of an admittance matrix, through its factors: whole columns, or chosen entries."""

from typing import Any, NamedTuple

import numpy as np

from faultcli import progress
from faultcli.errors import FaultcliError
from faultcli.solver.graph import distinct, sum_by

DENSE_UP_TO = 200  # rows. Below this, inverting densely takes less time than importing SciPy
_SOLVED_COLUMNS = 24  # for more columns than this, the selected inverse is quicker than solving for each
# A pivot stays on the diagonal unless it is below this part of its column. The second try is partial pivoting.
PIVOT_THRESHOLDS = (1e-3, 1.0)
_MOST_PAIRS_PER_ROW = 80  # with more entries wanted than this, the factors would be nearly dense
_MOST_KEPT_ROWS = 200
_KEPT_ENTRIES = 10_000_000
_BACKWARD_ERROR = 1e-12
_WORST_CONDITION = 1e12  # past this, rounding would reach the fourth digit of a current


class Singular(FaultcliError):
    """`where` are the indices that the trouble is at; the caller gives them names."""

    def __init__(self, where: np.ndarray) -> None:
        super().__init__("the equations have no single solution")
        self.where = where


class Kept(NamedTuple):
    """Some whole columns, or rows, of the inverse."""

    indices: np.ndarray  # rising
    vectors: np.ndarray  # (indices, size)

    def find(self, wanted: np.ndarray) -> np.ndarray | None:
        """Where each is among those kept, if all are."""
        if not len(self.indices):
            return None
        position = np.minimum(np.searchsorted(self.indices, wanted), len(self.indices) - 1)
        return position if (self.indices[position] == wanted).all() else None


_NOTHING_KEPT = Kept(np.zeros(0, int), np.zeros((0, 0), complex))


class Inverse:
    """Of the matrix with these triplets, which add up where they repeat."""

    def __init__(self, size: int, rows: np.ndarray, cols: np.ndarray, values: np.ndarray) -> None:
        self.size = size
        self._selected: Any = None
        self._kept_columns = _NOTHING_KEPT
        self._kept_rows = _NOTHING_KEPT
        if size <= DENSE_UP_TO:
            self._matrix: Any = sum_by(rows * size + cols, values, size * size).reshape(size, size)
        else:
            from scipy.sparse import csc_matrix

            self._matrix = csc_matrix((values.astype(complex), (rows, cols)), shape=(size, size))
        # A fixed right-hand side with no structure that a network could share.
        step = np.arange(size)
        self._probe = np.exp(2j * np.pi * (step * step * 0.6180339887 % 1))
        for threshold in PIVOT_THRESHOLDS:
            self.pivot_threshold = threshold
            if self._factorize(self._matrix) and self._is_accurate():
                return
        raise Singular(self._resonant_rows())

    def _factorize(self, matrix: Any) -> bool:
        try:
            if isinstance(matrix, np.ndarray):
                self._dense = np.linalg.inv(matrix)
            else:
                from scipy.sparse.linalg import splu

                # Networks have few dense blocks, so supernodes cost more than they save.
                self._factors = splu(
                    matrix,
                    permc_spec="MMD_AT_PLUS_A",
                    diag_pivot_thresh=self.pivot_threshold,
                    relax=1,
                    panel_size=1,
                    options={"SymmetricMode": True},
                )
        except (RuntimeError, np.linalg.LinAlgError):
            return False
        return True

    def _is_accurate(self) -> bool:
        with np.errstate(all="ignore"):
            solution = self.solve(self._probe)
            scale = (abs(self._matrix) @ abs(solution)).max(initial=0) + 1
            residual = abs(self._matrix @ solution - self._probe).max(initial=0)
        return bool(scale < _WORST_CONDITION and residual <= _BACKWARD_ERROR * scale)

    def _resonant_rows(self) -> np.ndarray:
        """Where the null vector is large, found by one step of inverse iteration on the slightly damped matrix."""
        damping = 1e-10 * (abs(self._matrix) @ np.ones(self.size)) + 1e-12
        if isinstance(self._matrix, np.ndarray):
            damped = self._matrix + np.diag(damping)
        else:
            from scipy.sparse import diags

            damped = (self._matrix + diags(damping)).tocsc()
        if not self._factorize(damped):
            return np.arange(self.size)
        size = np.nan_to_num(abs(self.solve(self._probe)))
        return np.flatnonzero(size >= 0.1 * size.max())

    def solve(self, right: np.ndarray) -> np.ndarray:
        return self._dense @ right if self.size <= DENSE_UP_TO else self._factors.solve(right)

    def entries(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """The entries at (rows[k], cols[k])."""
        if self.size <= DENSE_UP_TO:
            return self._dense[rows, cols]
        if (position := self._kept_columns.find(cols)) is not None:
            return self._kept_columns.vectors[position, rows]
        if (position := self._kept_rows.find(rows)) is not None:
            return self._kept_rows.vectors[position, cols]
        if self._selected is not None and (found := self._selected.entries(rows, cols)) is not None:
            return found
        wanted = np.flatnonzero(np.bincount(cols, minlength=1))
        wanted_rows = np.flatnonzero(np.bincount(rows, minlength=1))
        if len(wanted_rows) < min(len(wanted) / 2, _KEPT_ENTRIES / self.size, _MOST_KEPT_ROWS):
            kept = self.keep_rows(wanted_rows)  # as for a few buses that are watched in every fault
            return kept.vectors[np.searchsorted(wanted_rows, rows), cols]
        if len(wanted) > _SOLVED_COLUMNS and self._make_room(rows, cols):
            from faultcli.solver.selected_inverse import selected_inverse

            self._selected = selected_inverse(self._factors, self._is_symmetric(), rows, cols, len(wanted))
            if self._selected is not None:
                return self._selected.entries(rows, cols)
        return self._by_columns(rows, cols, wanted)

    def _is_symmetric(self) -> bool:
        return bool((self._matrix != self._matrix.T).sum() == 0)

    def keep_columns(self, indices: np.ndarray) -> Kept:
        """Solve for these columns once. Entries in them then cost nothing."""
        indices = distinct(indices)
        if not np.array_equal(indices, self._kept_columns.indices):
            self._kept_columns = self._solved(indices, transposed=False)
        return self._kept_columns

    def keep_rows(self, indices: np.ndarray) -> Kept:
        indices = distinct(indices)
        if np.array_equal(indices, self._kept_columns.indices) and self._is_symmetric():
            self._kept_rows = self._kept_columns
        elif not np.array_equal(indices, self._kept_rows.indices):
            self._kept_rows = self._solved(indices, transposed=True)
        return self._kept_rows

    def _solved(self, indices: np.ndarray, transposed: bool) -> Kept:
        if self.size <= DENSE_UP_TO:
            return Kept(indices, self._dense[indices] if transposed else self._dense.T[indices])
        vectors = np.empty((len(indices), self.size), complex)
        for start in progress.counted(range(0, len(indices), _SOLVED_COLUMNS), "solving"):
            some = slice(start, start + _SOLVED_COLUMNS)
            vectors[some] = self._factors.solve(self._unit_columns(indices[some]), "T" if transposed else "N").T
        return Kept(indices, vectors)

    def _unit_columns(self, indices: np.ndarray) -> np.ndarray:
        unit = np.zeros((self.size, len(indices)), complex, order="F")
        unit[indices, np.arange(len(indices))] = 1
        return unit

    def _make_room(self, rows: np.ndarray, cols: np.ndarray) -> bool:
        """For entries off the matrix's own pattern, factorize again in an order that keeps their fill low."""
        apart = rows != cols
        if not apart.any():
            return True
        from scipy.sparse import csc_matrix

        own = self._matrix.tocoo()
        size = self.size
        padded_rows = np.r_[own.row, rows[apart]]
        padded_cols = np.r_[own.col, cols[apart]]
        padded_values = np.r_[own.data, np.zeros(apart.sum())]
        padded = csc_matrix((padded_values, (padded_rows, padded_cols)), shape=(size, size))
        if padded.nnz == own.nnz:
            return True
        factors = self._factors
        if padded.nnz <= _MOST_PAIRS_PER_ROW * size and self._factorize(padded) and self._is_accurate():
            return True
        self._factors = factors
        return False

    def _by_columns(self, rows: np.ndarray, cols: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        place = np.searchsorted(wanted, cols)
        order = np.argsort(place, kind="stable")
        found = np.empty(len(rows), complex)
        place_in_order = place[order]
        for start in progress.counted(range(0, len(wanted), _SOLVED_COLUMNS), "solving"):
            unit = self._unit_columns(wanted[start : start + _SOLVED_COLUMNS])
            low, high = np.searchsorted(place_in_order, [start, start + _SOLVED_COLUMNS])
            part = order[low:high]
            found[part] = self.solve(unit)[rows[part], place[part] - start]
        return found
