"""The places where an arc may burn: each one's electrodes, box and working distance."""

from typing import NamedTuple

import numpy as np

from faultcli.case.section import Section
from faultcli.model.case import Case
from faultcli.model.doubts.protection import milliseconds
from faultcli.standards import ieee1584
from faultcli.standards.ieee1584_tables import Equipment

_LONGEST_BARE_S = 5
_UNKNOWN = Equipment(*[np.nan] * len(Equipment._fields))


class Enclosures(NamedTuple):
    """Those in service. A size that is not known is nan."""

    ids: np.ndarray
    bus: np.ndarray
    electrodes: np.ndarray
    gap_mm: np.ndarray
    distance_mm: np.ndarray
    height_mm: np.ndarray
    width_mm: np.ndarray
    depth_mm: np.ndarray
    time_s: np.ndarray  # nan where the protection sets it
    time_reduced_s: np.ndarray
    main_isolated: np.ndarray

    def take(self, rows: np.ndarray) -> "Enclosures":
        return Enclosures(*(column[rows] for column in self))


def read_enclosures(case: Case, section: Section) -> Enclosures | None:
    bus = section.buses["bus"]
    kv = case.bus_kv[bus]
    section.refuse(
        np.isnan(kv), "bus", "an arc depends on its voltage, but this bus has no kv. Give the buses their kv."
    )
    electrodes = np.array([name or "" for name in section.objects("electrodes")], str)
    boxed = np.isin(electrodes, ieee1584.BOXED_ELECTRODES)
    classes = section.objects("class")
    typical = Equipment(*np.array([_typical(name, own_kv) for name, own_kv in zip(classes, kv, strict=True)]).T)

    def size_mm(key: str, needed: np.ndarray | bool) -> np.ndarray:
        size = section.number(key, getattr(typical, f"{key}_mm"))

        def message(row: int) -> str:
            if classes[row]:
                return f"the class {classes[row]} has no typical {key} at {kv[row]:g} kV. Give it, or another class."
            return f"{key} is missing. Give it with its unit, or give the enclosure a class."

        section.refuse(np.isnan(size) & needed & (kv <= ieee1584.VOLTAGE_KV.most), key, message)
        return size

    for key in ("height", "width", "depth"):
        section.warn(section.own(key) & ~boxed, key, f"{key} has no effect in open air.")
    lone = section.has("time_reduced") & ~section.has("time")
    section.refuse(lone, "time_reduced", "time_reduced needs time, the duration at the full current. Add it.")
    idle = section.own("main_isolated") & section.has("time")
    section.warn(idle, "main_isolated", "main_isolated has no effect beside a stated time.")
    for key in ("time", "time_reduced"):
        milliseconds(section, key, _LONGEST_BARE_S)
    feet = section.number("distance") / 304.8
    section.doubt(
        section.typed_with("distance", "ft|feet", feet >= 12),
        "distance",
        lambda row: f"the working distance is {feet[row]:g} ft. For inches, write {feet[row]:g} in; else give it in m.",
        lambda row: {"distance": f"{feet[row]:g} in"},
    )

    enclosures = Enclosures(
        ids=np.array(section.ids, object),
        bus=bus,
        electrodes=electrodes,
        gap_mm=size_mm("gap", True),
        distance_mm=size_mm("distance", True),
        height_mm=size_mm("height", boxed),
        width_mm=size_mm("width", boxed),
        depth_mm=size_mm("depth", False),
        time_s=section.number("time"),
        time_reduced_s=section.number("time_reduced", section.number("time")),
        main_isolated=section.flag("main_isolated"),
    )
    rows = np.flatnonzero(section.flag("in_service", True))
    return enclosures.take(rows) if len(rows) else None


def _typical(equipment_class: str | None, kv: float) -> Equipment:
    return (equipment_class and ieee1584.typical_equipment(equipment_class, kv)) or _UNKNOWN
