"""The settings of stages, in words and as a table."""

import numpy as np

from faultcli.model.case import Case
from faultcli.model.stages import EITHER_WAY, FORWARD, Measures, Shape
from faultcli.render.result import Column, View, table
from faultcli.reports.protection.named import measures_of
from faultcli.reports.protection.remedies import amperes
from faultcli.studies.protection.devices import Devices

_COLUMNS = (
    Column("breaker", "Breaker"),
    Column("bus", "Bus"),
    Column("element", "Element"),
    Column("kind", "Kind"),
    Column("stage", "Stage"),
    Column("measures", "Measures"),
    Column("settings", "Settings"),
)


def settings_text(devices: Devices, stage: int) -> str:
    stages = devices.stages
    shape = stages.shape[stage]
    parts = [f"from {amperes(stages.pickup_a[stage])}" if shape == Shape.POINTS else amperes(stages.pickup_a[stage])]
    if shape == Shape.MHO:
        parts = [f"{abs(stages.reach_ohm[stage]):.4g} Ω at {np.angle(stages.reach_ohm[stage], deg=True):.0f}°"]
    elif shape == Shape.INVERSE:
        parts.append(f"dial {stages.dial[stage]:g}")
        parts += [f"flat from {stages.flat_from[stage]:g}×"] if stages.flat_from[stage] > 0 else []
    if shape in (Shape.DEFINITE, Shape.LONG, Shape.SHORT, Shape.MHO):
        has_slope = shape in (Shape.LONG, Shape.SHORT) and stages.at[stage] > 0
        parts.append(f"{stages.delay_s[stage]:g} s" + (f" at {stages.at[stage]:g}×" if has_slope else ""))
    if stages.direction[stage] != EITHER_WAY:
        parts.append("forward" if stages.direction[stage] == FORWARD else "reverse")
    return ", ".join(parts)


def stage_text(devices: Devices, stage: int) -> str:
    way = Measures(devices.stages.measures[stage])
    measures = "" if way == Measures.PHASE else f" ({way.name.lower()})"
    return f"{devices.stages.name[stage]}{measures}: {settings_text(devices, stage)}"


def settings_view(case: Case, devices: Devices) -> View:
    device = devices.of_stage
    stage = np.arange(len(device))
    block = {
        "breaker": devices.names(device),
        "bus": case.bus_names(devices.bus[device]),
        "element": case.element_names(devices.element[device]),
        "kind": devices.kind[device].tolist(),
        "stage": devices.stages.name.tolist(),
        "measures": measures_of(devices, stage),
        "settings": [settings_text(devices, each) for each in stage.tolist()],
    }
    return View("", table("settings", block), _COLUMNS)
