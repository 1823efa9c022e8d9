"""Connectivity of a graph given as arrays of edge ends."""

from collections import defaultdict

import numpy as np


def components(count: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each vertex, the lowest vertex that it is connected to."""
    root = np.arange(count)
    while True:
        first = root[first]
        second = root[second]
        apart = first != second
        if not apart.any():
            return root
        first = first[apart]
        second = second[apart]
        np.minimum.at(root, np.maximum(first, second), np.minimum(first, second))
        while ((above := root[root]) != root).any():
            root = above


def touching(label: np.ndarray, vertices: np.ndarray) -> np.ndarray:
    """Marks the vertices whose component holds any of `vertices`."""
    marked = np.zeros(len(label), bool)
    marked[label[vertices]] = True
    return marked[label]


def potentials(count: int, first: np.ndarray, second: np.ndarray, step: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Values p with p[second] = p[first] + step along a spanning forest, zero at each component's lowest vertex.

    Edges with no step are joined first, so the walk in Python sees transformers only. Also gives, for each
    vertex, the edge by which the walk reached its group (-1 at a root), so that a loop can be traced.
    """
    level = step == 0
    group = components(count, first[level], second[level])
    edges = np.flatnonzero(~level)
    neighbours = defaultdict(list)
    starts = group[first[edges]].tolist()
    ends = group[second[edges]].tolist()
    for edge, start, end, rise in zip(edges.tolist(), starts, ends, step[edges].tolist(), strict=True):
        neighbours[start].append((end, rise, edge))
        neighbours[end].append((start, -rise, edge))
    value: dict[int, complex] = {}
    reached_by = np.full(count, -1)
    for root in sorted(neighbours):
        if root in value:
            continue
        value[root] = 0
        queue = [root]
        for vertex in queue:
            for other, rise, edge in neighbours[vertex]:
                if other not in value:
                    value[other] = value[vertex] + rise
                    reached_by[other] = edge
                    queue.append(other)
    potential = np.zeros(count, step.dtype)
    potential[list(value)] = list(value.values())
    return potential[group], reached_by[group]


def distances(count: int, first: np.ndarray, second: np.ndarray, starts: np.ndarray, most: int) -> np.ndarray:
    """Edges to the nearest of `starts`; -1 for a vertex that is more than `most` away."""
    distance = np.full(count, -1)
    distance[starts] = 0
    for step in range(most):
        front = distance == step
        reached = np.concatenate([second[front[first]], first[front[second]]])
        reached = reached[distance[reached] < 0]
        if not len(reached):
            break
        distance[reached] = step + 1
    return distance


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """range(start, start + length) for each pair, end to end."""
    ends = np.cumsum(lengths)
    return np.arange(ends[-1] if len(ends) else 0) + np.repeat(starts - (ends - lengths), lengths)


def distinct(values: np.ndarray) -> np.ndarray:
    """Sorted, each once. np.unique hashes first, which takes ten times as long on a million keys."""
    values = np.sort(values)
    return values[np.r_[True, values[1:] != values[:-1]][: len(values)]]


def distinct_pairs(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of indices once, sorted by the first and then by the second. Packed into one, they sort fastest."""
    span = int(second.max(initial=0)) + 1
    return np.divmod(distinct(first * span + second), span)


def matches(keys: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of positions (in `wanted`, in `keys`) that hold the same value, in the order of `wanted`."""
    order = np.argsort(keys, kind="stable")
    sorted_keys = keys[order]
    low = np.searchsorted(sorted_keys, wanted, "left")
    high = np.searchsorted(sorted_keys, wanted, "right")
    in_wanted = np.repeat(np.arange(len(wanted)), high - low)
    in_keys = order[ranges(low, high - low)]
    return in_wanted, in_keys


def groups(labels: np.ndarray) -> list[tuple[int, np.ndarray]]:
    """Each label, rising, with the positions that hold it."""
    order = np.argsort(labels, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
    return [(int(labels[part[0]]), part) for part in parts if len(part)]


def sum_by(index: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Complex values added up by index."""
    return np.bincount(index, values.real, count) + 1j * np.bincount(index, values.imag, count)


def neighbourhoods(
    count: int, first: np.ndarray, second: np.ndarray, centres: np.ndarray, depth: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(position in `centres`, vertex, distance) for every vertex within `depth` edges of each centre."""
    starts = np.concatenate([first, second])
    ends = np.concatenate([second, first])
    # Ring d holds what is d edges from a centre, as keys: position in `centres` * count + vertex.
    rings = [np.arange(len(centres)) * count + centres]
    while len(rings) <= depth and len(rings[-1]):
        inner, edge = matches(starts, rings[-1] % count)
        reached = distinct(rings[-1][inner] // count * count + ends[edge])
        rings.append(np.setdiff1d(reached, np.concatenate(rings[-2:]), assume_unique=True))
    row, vertex = np.divmod(np.concatenate(rings), count)
    distance = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    return row, vertex, distance
