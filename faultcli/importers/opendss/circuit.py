"""The elements of a script, as the engine has read them."""

import importlib.util
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from faultcli import limits, progress
from faultcli.errors import FaultcliError
from faultcli.importers.opendss.statements import Script
from faultcli.importers.records import Origin


class Element(NamedTuple):
    kind: str
    name: str
    origin: Origin
    enabled: bool
    open: list[tuple[int, int]]  # a terminal and a conductor
    buses: list[str]  # by terminal
    nodes: list[list[int]]  # by terminal and conductor
    phases: int
    y: np.ndarray  # the primitive admittance matrix in siemens, with every conductor closed
    more: dict[str, Any]  # what only its class has

    def words(self, key: str) -> list[str]:
        return re.findall(r"[^\s,\[\]()]+", self.more["properties"][key].lower())

    def figures(self, key: str) -> list[float]:
        figures = [float(word) for word in self.words(key)]
        if not np.isfinite(figures).all():
            raise self.origin.error(f"its {key} is no number. Correct it.")
        return figures


class Circuit(NamedTuple):
    name: str
    frequency_hz: float
    voltage_bases: list[float]
    elements: list[Element]


def read_circuit(script: Script, file: str) -> Circuit:
    if importlib.util.find_spec("dss") is None:
        raise FaultcliError("an OpenDSS script needs the extra faultcli[opendss]. Add it with: pip install dss-python")
    if "vsource.source" not in script.origins:
        raise Origin(file).error("this script has no `new circuit`. Import the master file that redirects to it.")
    progress.stage("computing the line constants")
    answer = _ask_engine(script, Origin(file))
    if "error" in answer:
        origin = Origin(file) if answer["statement"] is None else script.statements[answer["statement"]].origin
        reason = " ".join(answer["error"].split())[:300].rstrip(".")
        raise origin.error(f"OpenDSS cannot read this: {reason}. Correct the script.")
    elements = [_element(entry, script.origins.get(entry["name"], Origin(file))) for entry in answer["elements"]]
    bases = answer["voltage_bases"] if script.sets_voltage_bases else []
    return Circuit(answer["name"], answer["frequency_hz"], [kv for kv in bases if kv > 0], elements)


def _ask_engine(script: Script, origin: Origin) -> dict[str, Any]:
    question = json.dumps([(statement.text, statement.may_fail) for statement in script.statements])
    command = [sys.executable, "-P", str(Path(__file__).with_name("engine.py"))]
    try:
        with tempfile.TemporaryDirectory(prefix="faultcli-") as folder:
            done = subprocess.run(
                command, input=question.encode(), capture_output=True, cwd=folder, timeout=limits.ENGINE_SECONDS
            )
    except subprocess.TimeoutExpired:
        raise origin.error(f"OpenDSS did not read it in {limits.ENGINE_SECONDS} s. Import less at a time.") from None
    except OSError as error:
        raise FaultcliError(f"dss-python cannot be started ({error.strerror}).") from None
    if done.returncode:
        raise origin.error("the OpenDSS engine failed while reading it. Check that the script compiles in OpenDSS.")
    return json.loads(done.stdout.splitlines()[-1])


def _element(entry: dict[str, Any], origin: Origin) -> Element:
    kind, _, name = entry["name"].partition(".")
    size = sum(map(len, entry["nodes"]))
    y = np.array(entry["y"], float)
    if len(y) != 2 * size * size or not np.isfinite(y).all():
        raise origin.error("OpenDSS finds no impedance for it. Check its data.")
    if max(max(nodes) for nodes in entry["nodes"]) > limits.NODE_NUMBER or not all(entry["buses"]):
        raise origin.error(f"a bus has no name, or a node's number is over {limits.NODE_NUMBER}. Correct it.")
    opened = [(terminal, conductor) for terminal, conductor in entry["open"]]
    y = y.view(complex).reshape(size, size).T  # the engine's is by columns
    return Element(
        kind, name, origin, entry["enabled"], opened, entry["buses"], entry["nodes"], entry["phases"], y, entry
    )
