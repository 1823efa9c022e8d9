"""A circuit of single conductors, in kV, kA and ohms, with one unknown for each node and each branch."""

import numpy as np
from scipy.sparse import csc_matrix, diags
from scipy.sparse.linalg import splu

GROUND = 0
_STRAY_PU = 1e-7


class Circuit:
    """Row k of the matrix is the sum of the currents leaving node k, or the voltage law of branch k."""

    def __init__(self):
        self.scale = [(1.0, 1.0)]  # the usual size of each unknown, and of its equation's terms
        self.entries = []  # owner, row, column, value
        self.stray = {}

    def nodes(self, kv, count=3):
        return self._unknowns(count, kv / 3**0.5, 100 / kv / 3**0.5)

    def _unknowns(self, count, *scale):
        self.scale += [scale] * count
        return np.arange(len(self.scale) - count, len(self.scale))

    def put(self, owner, rows, columns, block):
        block = np.asarray(block, complex)
        block = block * np.eye(len(rows)) if block.ndim == 0 else block
        self.entries.append((owner, np.asarray(rows), np.asarray(columns), block))

    def branches(self, owner, kv, ends, z=0.0):
        """Branches whose voltages, the sum of `weights @ v[nodes]` over `ends`, are `z @ i`.

        A weight other than 1 or -1 is a number of turns, so it scales the current too.
        """
        count = len(ends[0][0])
        currents = self._unknowns(count, 100 / kv / 3**0.5, kv / 3**0.5)
        for nodes, weights in ends:
            self.put(owner, currents, nodes, weights)
            self.put(owner, nodes, currents, np.transpose(weights))
        self.put(owner, currents, currents, -np.asarray(z))
        return currents

    def matrix(self):
        matrix = np.zeros((len(self.scale),) * 2, complex)
        for _, rows, columns, block in self.entries:
            np.add.at(matrix, (rows[:, None], columns), block)
        return matrix

    def delivered(self, x):
        """By owner and node: the current that flows out of the owner into the node."""
        currents = {}
        for owner, rows, columns, block in self.entries:
            np.add.at(currents.setdefault(owner, np.zeros(len(x), complex)), rows, -block @ x[columns])
        return currents

    def solve(self, matrix, right):
        """The limit of the solution as the strays vanish.

        The strays only precondition the iteration, so they fix what the circuit leaves open and bias nothing else.
        """
        unknown_size, equation_size = np.array(self.scale[1:]).T
        stray = np.array([self.stray.get(k, 0) for k in range(1, len(right))]) * _STRAY_PU
        scaled, right = csc_matrix(matrix[1:, 1:] * unknown_size / equation_size[:, None]), right[1:] / equation_size
        factors, y = splu(csc_matrix(scaled + diags(stray))), np.zeros(len(right), complex)
        for _ in range(200):
            step = factors.solve(right - scaled @ y)
            y += step
            if abs(step).max() < 5e-8 * max(abs(y).max(), 1):
                return np.insert(y * unknown_size, GROUND, 0)
        raise ArithmeticError("the circuit has no solution")
