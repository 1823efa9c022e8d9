"""The table `factors`: each factor of a method, its rule, and the impedances that it leads to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from faultcli.model.case import Case
from faultcli.model.equipment import HL, MV, NONE, PAIR_NAMES, PAIRS
from faultcli.render.result import Block, Column, View, table


class Factor(NamedTuple):
    element: str
    name: str
    value: float
    rule: str
    z1: complex = np.nan
    z0: complex = np.nan
    base_ohm: float = np.nan


def source_factor(case: Case, row: int, name: str, value: float, rule: str) -> Factor:
    """`case` has the factor applied."""
    sources = case.sources
    factor = Factor(case.element_ids[sources.element[row]], name, value, rule)
    if not sources.feeds[row]:
        return factor
    return factor._replace(z1=sources.z1[row], z0=sources.z0[row], base_ohm=case.base_ohm[sources.bus[row]])


def transformer_factors(case: Case, row: int, name: str, values: np.ndarray, rules: Sequence[str]) -> list[Factor]:
    """`values` and `rules` are by pair of windings. Impedances are seen from the pair's first winding."""
    units = case.transformers
    names = {pair: f"{name} {pair_name}" for pair, pair_name in enumerate(PAIR_NAMES)}
    if units.bus[row, MV] == NONE:
        names = {HL: name}
    factors = []
    for pair, pair_name in names.items():
        first, _ = PAIRS[pair]
        referred = units.ratio[row, first] ** 2
        factors.append(
            Factor(
                element=case.element_ids[units.element[row]],
                name=pair_name,
                value=values[pair],
                rule=rules[pair],
                z1=units.z1[row, pair] * referred,
                z0=units.z0[row, pair] * referred,
                base_ohm=case.base_ohm[units.bus[row, first]],
            )
        )
    return factors


def factors_view(factors: Sequence[Factor]) -> View:
    block: Block = {
        "element": [factor.element for factor in factors],
        "factor": [factor.name for factor in factors],
        "value": np.array([factor.value for factor in factors], float),
    }
    z1 = np.array([factor.z1 for factor in factors], complex)
    z0 = np.array([factor.z0 for factor in factors], complex)
    for unit, scale in (("pu", 1), ("ohm", np.array([factor.base_ohm for factor in factors]))):
        for sequence, z_pu in (("1", z1), ("0", z0)):
            z = np.where(np.isnan(z_pu), complex(np.nan, np.nan), z_pu * scale)
            block |= {f"r{sequence}_{unit}": z.real, f"x{sequence}_{unit}": z.imag}
    block["rule"] = [factor.rule for factor in factors]

    columns = [Column("element", "Element"), Column("factor", "Factor"), Column("value", "Value", ".5f")]
    for key in ("r1", "x1", "r0", "x0"):
        if not np.isnan(block[f"{key}_ohm"]).all():
            columns.append(Column(f"{key}_ohm", f"{key.upper()} ohm", ".5g"))
    columns.append(Column("rule", "Rule"))
    return View("Factors, and the impedances with them (neutrals apart)", table("factors", block), columns)
