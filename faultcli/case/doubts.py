"""Doubts: data that read one way by the rules, and were more likely meant another way."""

from enum import Enum, auto
from typing import NamedTuple

from faultcli.errors import Problem


class Amendment(NamedTuple):
    """One cell, as it was more likely meant."""

    section: str  # "settings" for the top level
    row: int
    key: str
    text: str


class Scope(Enum):
    """The studies in which a doubt matters."""

    EVERY_STUDY = auto()
    IEC_CURRENTS = auto()
    IEC_TIMES = auto()  # those of IEC 60909 that count in periods or seconds


class Doubt(NamedTuple):
    """The case still gives the figures of what was typed. Verdicts are also worked with the amendments made."""

    problem: Problem  # the place, what was read, the likelier reading, and how to write either
    amendments: tuple[Amendment, ...]
    is_gap: bool = False  # no reading is likelier: the amendments only show which results rest on what is missing
    scope: Scope = Scope.EVERY_STUDY
