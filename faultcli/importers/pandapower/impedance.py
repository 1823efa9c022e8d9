"""A transformer's short-circuit impedances, from vk and vkr."""

import math

from faultcli.importers.records import Record

# By number of windings: the ending of each pair's key, and the part of a column's name that stands for that pair.
PAIRS = {2: {"": ""}, 3: {"_hm": "_hv", "_ml": "_mv", "_hl": "_lv"}}


def short_circuit_impedance(record: Record, size_column: str, r_column: str) -> complex:
    """In per unit. A negative vk is a negative reactance."""
    size_pu = record.number(size_column) / 100
    r_pu = record.number(r_column) / 100
    if abs(r_pu) > abs(size_pu):
        raise record.origin.error(f"{r_column} is above {size_column}, of which it is a part. Check both.")
    return complex(r_pu, math.copysign(math.sqrt(size_pu**2 - r_pu**2), size_pu))
