"""Copies of a case with every impedance changed alike."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from faultcli.model.case import Case


def with_impedances(case: Case, change: Callable[[np.ndarray], np.ndarray]) -> Case:
    """The case with every series and grounding impedance changed, and no charging."""

    def new(z: np.ndarray) -> np.ndarray:
        return np.where(np.isnan(z), np.nan, change(z)) + 0j

    sources = case.sources
    units = case.transformers
    lines = case.lines
    return replace(
        case,
        phasing=case.phasing and case.phasing.with_impedances(new),
        sources=sources._replace(z1=new(sources.z1), z2=new(sources.z2), z0=new(sources.z0), zn=new(sources.zn)),
        transformers=units._replace(
            z1=new(units.z1), z0=new(units.z0), zm0=new(units.zm0), zn=new(units.zn), magnetizing=0 * units.magnetizing
        ),
        lines=lines._replace(z1=new(lines.z1), z2=new(lines.z2), z0=new(lines.z0), b0=np.zeros_like(lines.b0)),
        couplings=case.couplings._replace(z0=new(case.couplings.z0)),
        groundings=case.groundings._replace(z0=new(case.groundings.z0), zn=new(case.groundings.zn)),
    )


def at_frequency(case: Case, ratio: float) -> Case:
    """At this many times its own frequency."""
    return with_impedances(case, lambda z: z.real + 1j * ratio * z.imag)
