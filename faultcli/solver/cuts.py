"""Which vertices lose their way to a root when one other vertex is deleted."""

import numpy as np

UNREACHED = -1


class Cuts:
    """A depth-first tree from vertex `root`, in which the subtree of v has the numbers entered[v] up to left[v].

    `hangs[v]` says that no edge leads from that subtree past v's parent, so deleting the parent cuts it off.
    """

    def __init__(self, count: int, first: np.ndarray, second: np.ndarray, root: int) -> None:
        starts = np.concatenate([first, second])
        neighbours = np.concatenate([second, first])[np.argsort(starts, kind="stable")].tolist()
        bounds = np.r_[0, np.cumsum(np.bincount(starts, minlength=count))].tolist()
        entered = [UNREACHED] * count
        left = [UNREACHED] * count
        parent = [UNREACHED] * count
        low = [UNREACHED] * count  # the lowest number that an edge from the subtree leads to
        entered[root] = 0
        low[root] = 0
        visited = 1
        stack = [(root, iter(neighbours[bounds[root] : bounds[root + 1]]))]
        while stack:
            vertex, others = stack[-1]
            for other in others:
                if entered[other] == UNREACHED:
                    entered[other] = visited
                    low[other] = visited
                    parent[other] = vertex
                    visited += 1
                    stack.append((other, iter(neighbours[bounds[other] : bounds[other + 1]])))
                    break
                if entered[other] < low[vertex]:
                    low[vertex] = entered[other]
            else:
                stack.pop()
                left[vertex] = visited
                if stack and low[vertex] < low[parent[vertex]]:
                    low[parent[vertex]] = low[vertex]
        self.entered = np.array(entered)
        self.left = np.array(left)
        self.parent = np.array(parent)
        self.hangs = (self.parent != UNREACHED) & (np.array(low) >= self.entered[self.parent])

    def below(self, top: np.ndarray, vertices: np.ndarray) -> np.ndarray:
        """Whether each vertex is in the subtree of its `top`."""
        return (self.entered[top] <= self.entered[vertices]) & (self.entered[vertices] < self.left[top])
