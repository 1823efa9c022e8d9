"""Lines that name their conductor. The tables are in standards/conductor_tables.py."""

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from faultcli.case import values
from faultcli.case.section import Section
from faultcli.model.impedance import NO_KV, Base
from faultcli.standards.iec60909 import COLD_CONDUCTOR_C

if TYPE_CHECKING:
    from faultcli.standards.conductors import Cable


class Cables(NamedTuple):
    """By line, in per unit and for one circuit; nan where the name does not tell."""

    r: np.ndarray
    x: np.ndarray
    r_alone: np.ndarray  # the same r, only where the row gives no resistance of its own
    warming: np.ndarray  # r over that at 20 degrees C; 1 where r is not taken
    by_row: "dict[int, Cable]"


def read_cables(section: Section, kv: np.ndarray, base: Base, frequency_hz: float) -> Cables:
    named = section.has("conductor")
    length_km = section.number("length")
    section.refuse(named & ~section.has("length"), "length", "a conductor needs a length, such as `length: 150 ft`.")
    section.refuse(named & np.isnan(kv), "conductor", f"a conductor has its ohms, but {NO_KV}")
    section.warn(section.own("conduit") & ~named, "conduit", "conduit has no effect without a conductor.")
    idle = section.own("temperature") & ~named & ~section.has("geometry")
    section.warn(idle, "temperature", "temperature has no effect without a conductor: r1 is taken as it is.")

    by_row = _look_up(section, kv) if named.any() else {}
    idle = section.own("insulation") & ~named
    section.warn(idle, "insulation", "insulation has no effect without a conductor, which gives the metal and area.")
    insulation = section.objects("insulation")
    by_row = {row: replace(cable, insulation=insulation[row] or cable.insulation) for row, cable in by_row.items()}
    temperature_c = section.number("temperature", COLD_CONDUCTOR_C)
    r_ohm_per_km = np.full(len(section), np.nan)
    x_ohm_per_km = np.full(len(section), np.nan)
    warming = np.ones(len(section))
    rated_kv = np.full(len(section), np.nan)
    for row, cable in by_row.items():
        r_ohm_per_km[row] = cable.resistance_ohm_per_km(temperature_c[row])
        x_ohm_per_km[row] = cable.reactance_ohm_per_km(frequency_hz)
        warming[row] = r_ohm_per_km[row] / cable.r20_ohm_per_km
        rated_kv[row] = cable.rated_kv

    advice = "Give x1; 0.08 ohm/km is usual for a low-voltage cable at 50 Hz."
    no_reactance = named & np.isnan(x_ohm_per_km) & ~section.has("x1", "z1")
    section.refuse(no_reactance, "conductor", f"an area in mm2 tells no reactance. {advice}")
    other_design = (kv > 1.1 * rated_kv) & ~section.has("x1", "z1")
    section.warn(
        other_design,
        "conductor",
        lambda row: (
            f"its reactance is that of cables up to {rated_kv[row]:g} kV, on a {kv[row]:g} kV bus. Give its x1."
        ),
    )

    own_resistance = (
        section.has("r1") | section.own("x_r") | (section.has("z1") & (section.measure("z1").form == values.COMPLEX))
    )
    r = r_ohm_per_km * length_km * base.per_ohm
    x = x_ohm_per_km * length_km * base.per_ohm
    return Cables(r, x, np.where(own_resistance, np.nan, r), np.where(own_resistance, 1, warming), by_row)


def _look_up(section: Section, kv: np.ndarray) -> "dict[int, Cable]":
    from faultcli.standards import conductors

    look_up = cache(conductors.cable)
    names = section.objects("conductor")
    conduits = section.objects("conduit")
    own_conduit = section.own("conduit")
    found = {}
    for row in np.flatnonzero(section.has("conductor") & section.sound).tolist():
        try:
            # A conduit from the defaults is meant for the conductors that lie in one.
            in_conduit = own_conduit[row] or conductors.lies_in_conduit(names[row])
            found[row] = look_up(names[row], conduits[row] if in_conduit else None, float(kv[row]))
        except ValueError as error:
            section.rows.refuse(row, "conductor", f"conductor: {error}")
    return found
