"""What a page rests on: its assumptions, and a fingerprint of its input."""

import hashlib
import os
from collections.abc import Iterator

import numpy as np

from faultcli.errors import listing
from faultcli.model.case import Case
from faultcli.network.network import Network
from faultcli.render.page import Facts
from faultcli.reports.wording import counted
from faultcli.studies.request import Request

METHOD_NAMES = {"classical": "Classical method", "iec60909": "IEC 60909", "ansi": "ANSI method"}
_METHODS = {
    "classical": "Symmetrical components on the bus impedance matrix, with no correction factors.",
    "iec60909": "IEC 60909: an equivalent source c Un / √3 at the fault, and correction factors on the impedances.",
    "ansi": "ANSI: machine impedances scaled by class, and X/R from separate R and X networks. Every source is taken "
    "as remote. The factors are from secondary sources, and the results are not certified to the standards.",
}
_STATES = {"given": "the voltages that the case gives", "load flow": "from the load flow"}
_LOADED = "Loads are taken as the impedances that draw their power at those voltages."
_AT_NO_LOAD = "Taps, line charging and magnetizing currents are in; loads and shunts are left out."
_UNLOADED = "Loads, shunts and positive-sequence line charging are left out."


def fingerprints(case: Case) -> list[tuple[str, str]]:
    """The SHA-256 of each file that was read, as sha256sum gives it. Of several, also that of them all, end to end."""
    folder = case.path.parent
    contents = case.contents
    each = [(os.path.relpath(path, folder), hashlib.sha256(data).hexdigest()) for path, data in contents.items()]
    whole = hashlib.sha256(b"".join(contents.values())).hexdigest()
    return each + ([("all these, end to end", whole)] if len(each) > 1 else [])


def assumptions(case: Case, network: Network, request: Request) -> Facts:
    return Facts(list(_assumptions(case, network, request)))


def _assumptions(case: Case, network: Network, request: Request) -> Iterator[tuple[str, str]]:
    yield "Method", _METHODS[request.method]
    sizes = {
        "generators": "generator",
        "motors": "motor",
        "grids": "grid",
        "inverters": "inverter",
        "transformers": "transformer",
        "lines": "line",
    }
    counts = {
        name: int(
            case.unit_count[case.elements_of(name)].sum()
            if name in ("motors", "inverters")
            else len(case.section_elements[name])
        )
        for name in sizes
    }
    parts = [counted(count, sizes[name], name) for name, count in counts.items() if count]
    yield "Network", ", ".join([counted(len(case.bus_ids), "bus", "buses"), *parts]) + "."
    if case.configuration:
        yield "Configuration", f"{case.configuration}."
    yield "Base", f"{case.base_mva:g} MVA, {case.frequency_hz:g} Hz."
    state = _STATES.get(network.prefault.description, network.prefault.description)
    what_is_in = _LOADED if network.prefault.has_loads else _AT_NO_LOAD if network.prefault.loaded else _UNLOADED
    yield "Before the fault", f"{state[0].upper()}{state[1:]}. {what_is_in}"
    if case.phasing:
        where = "Its laterals are" if case.phasing.only_dead_ends else "It is"
        yield "Unbalance", f"The network is not the same in all three phases. {where} solved conductor by conductor."
    if request.method == "classical":
        yield "Machines", f"Behind their {request.period or 'subtransient'} reactance."
    if not request.scenarios:
        given = [f"{name} = {text}" for name, text in (("Zf", request.zf), ("Zp", request.zp)) if text]
        yield "Fault impedance", (", ".join(given) or "None") + "."
    if len(idle := np.flatnonzero(~network.topology.active)):
        yield "Out of service", listing(case.element_names(idle), 40) + "."
    if len(opened := case.switches.element[~case.switches.closed]):
        yield "Open switches", listing(case.element_names(opened), 40) + "."
