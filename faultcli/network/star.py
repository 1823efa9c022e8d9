"""The star equivalent of a transformer, and the mesh of branches that stands for it in Ybus.

    hv --(a_h)-- z_h --+-- z_m --(a_m)-- mv
                       |
                       +-- z_l --(a_l)-- lv

Each leg is behind its winding's ideal ratio. The star is turned into a mesh, so a leg may be zero or negative and no
node is added.
"""

import itertools
from typing import NamedTuple

import numpy as np

from faultcli.errors import FaultcliError, listing
from faultcli.model.case import Case
from faultcli.model.equipment import HL, HM, ML, MV, Transformers
from faultcli.network.branches import Branches, branches, join

_CANCELLED = 1e-12  # of the terms of a sum


class Impedance(NamedTuple):
    """z = numerator / denominator, by unit. As a fraction it can be a short, 0 / 1, or open, 1 / 0."""

    numerator: np.ndarray
    denominator: np.ndarray

    @property
    def conducts(self) -> np.ndarray:
        return self.denominator != 0

    def in_series(self, z: np.ndarray) -> "Impedance":
        """n / d + z = (n + z d) / d."""
        return Impedance(self.numerator + z * self.denominator, self.denominator)

    def in_parallel(self, z: np.ndarray) -> "Impedance":
        """(n / d) || z = n z / (n + z d)."""
        return Impedance(self.numerator * z, self.numerator + self.denominator * z)

    def replaced(self, where: np.ndarray, other: "Impedance") -> "Impedance":
        """`other` for the marked units, and this one for the rest."""
        numerator = np.where(where, other.numerator, self.numerator)
        denominator = np.where(where, other.denominator, self.denominator)
        return Impedance(numerator, denominator)


class Leg(NamedTuple):
    """From the star point, through `z` and the ideal ratio `a`, to a terminal or to GROUND."""

    terminal: np.ndarray
    a: np.ndarray
    z: Impedance


def open_unless(conducts: np.ndarray, z: np.ndarray) -> Impedance:
    return Impedance(np.where(conducts, z, 1), np.where(conducts, 1.0, 0.0))


def star_of(pairs: np.ndarray) -> np.ndarray:
    """By winding, from the impedances by pair: z_h = (z_hm + z_hl - z_ml) / 2, and so on."""
    z_hm = pairs[:, HM]
    z_hl = pairs[:, HL]
    z_ml = pairs[:, ML]
    z_h = (z_hm + z_hl - z_ml) / 2
    z_m = (z_hm + z_ml - z_hl) / 2
    z_l = (z_hl + z_ml - z_hm) / 2
    return np.column_stack([z_h, z_m, z_l])


def star_legs(units: Transformers, pairs: np.ndarray) -> np.ndarray:
    """The leakage impedance of each winding. That of a two-winding unit is half of the unit's impedance."""
    legs = star_of(np.nan_to_num(pairs))
    legs[units.bus[:, MV] < 0, MV] = 0
    return legs


def star_to_mesh(case: Case, elements: np.ndarray, legs: list[Leg]) -> Branches:
    """y_ik = y_i y_k / sum(y). With y = d / n it is multiplied out, so that any n or d may be zero:

    y_ik = d_i d_k (the product of the other n) / sum over j of d_j (the product of the n but n_j)
    """

    def numerators_without(*left_out: int) -> np.ndarray:
        product = np.ones(len(elements), complex)
        for j, leg in enumerate(legs):
            if j not in left_out:
                product = product * leg.z.numerator
        return product

    terms = np.stack([leg.z.denominator * numerators_without(j) for j, leg in enumerate(legs)])
    total = terms.sum(axis=0)
    has_path = np.count_nonzero([leg.z.conducts for leg in legs], axis=0) > 1
    cancels = abs(total) <= _CANCELLED * abs(terms).sum(axis=0)
    refuse_shorted(case, elements, has_path & cancels)
    total[~has_path] = 1

    mesh = []
    for i, k in itertools.combinations(range(len(legs)), 2):
        y = legs[i].z.denominator * legs[k].z.denominator * numerators_without(i, k) / total
        mesh.append(branches(legs[i].terminal, legs[k].terminal, y, legs[i].a, legs[k].a))
    return join(mesh)


def refuse_shorted(case: Case, elements: np.ndarray, shorted: np.ndarray) -> None:
    if shorted.any():
        names = listing(case.element_names(elements[shorted]))
        raise FaultcliError(f"the impedances of transformer {names} cancel to zero. Check them, and their MVA bases.")
