"""The windings 1, 2, 3 of a transformer record, counted from 0: their sides, their bases and their star."""

from typing import NamedTuple

from faultcli.importers import elements
from faultcli.importers.draft import Row


def pairs_of(legs: list[complex]) -> list[complex]:
    """z12, z23 and z31 of the star z1, z2, z3."""
    z1, z2, z3 = legs
    return [z1 + z2, z2 + z3, z3 + z1]


def legs_of(pairs: list[complex]) -> list[complex]:
    z12, z23, z31 = pairs
    return [(z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2]


class Correction(NamedTuple):
    """What the impedance correction tables give at the present taps."""

    factors: list[complex]  # by winding
    by_pair: bool  # ZCOD 1: they are for the pairs 1-2, 2-3 and 3-1, not for the legs of the star

    def applied_to(self, pairs: list[complex]) -> list[complex]:
        if all(factor == 1 for factor in self.factors):
            return pairs
        if len(pairs) == 1 or self.by_pair:
            return [z * factor for z, factor in zip(pairs, self.factors, strict=False)]
        return pairs_of([z * factor for z, factor in zip(legs_of(pairs), self.factors, strict=True)])


class Windings(NamedTuple):
    buses: list[str]
    order: list[int]  # the windings, hv first
    pair_mva: list[float]  # of the pairs 1-2, 2-3 and 3-1
    base_mva: float
    correction: Correction

    def side(self, winding: int) -> str:
        return elements.SIDES[len(self.order)][self.order.index(winding)]

    def winding_mva(self, winding: int) -> float:
        """A pair is stated on the smaller of its windings, so a winding is as large as its larger pair."""
        return self.pair_mva[0] if len(self.order) == 2 else max(self.pair_mva[winding], self.pair_mva[winding - 1])

    def vector_group(self, connections: tuple[str, ...]) -> str:
        """From the record's order to hv first."""
        hv, *others = (connections[winding] for winding in self.order)
        return hv + "".join(others).lower()

    def impedance_keys(self, sequence: str, pairs: list[complex]) -> Row:
        """From the system base to that of each pair's smaller winding."""
        keys: Row = {}
        for first, z in enumerate(pairs):
            ends = sorted((first, (first + 1) % 3), key=self.order.index)
            ending = "_" + "".join(self.side(winding)[0] for winding in ends) if len(pairs) > 1 else ""
            keys |= elements.parts(sequence + ending, z * min(map(self.winding_mva, ends)) / self.base_mva)
        return keys
