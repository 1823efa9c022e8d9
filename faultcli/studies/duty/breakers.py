"""Each breaker's worst duty against each of its ratings."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from faultcli.case.doubts import Doubt
from faultcli.model.breakers import usual_kind
from faultcli.model.case import Case
from faultcli.model.equipment import NONE, Breakers
from faultcli.model.faults import FaultType
from faultcli.standards.ansi_c37 import interrupting_capability_ka
from faultcli.studies.duty.method import Method, Rating
from faultcli.studies.duty.sites import Position, Sites
from faultcli.studies.verdicts import Verdict

DEFAULT_CYCLES = 5.0


class Judgement(NamedTuple):
    """One rating of one breaker, at its worst fault."""

    breaker: int
    rating: Rating
    fault: FaultType
    position: Position
    sym_ka: float
    duty_ka: float
    rated_ka: float
    verdict: Verdict
    configuration: str
    is_whole: bool  # every fault has a figure: none lacks its data, or is at an infinite bus
    doubts: Sequence[Doubt] = ()  # under which it does not pass

    @property
    def loading(self) -> float:
        """The duty over the rating. No current is no evidence."""
        return self.duty_ka / self.rated_ka if self.sym_ka > 0 else np.nan


class _Place(NamedTuple):
    breaker: int
    bus: int
    terminal: int
    position: Position


def bus_sites(case: Case, buses: np.ndarray, cycles: float) -> Sites:
    return Sites(
        bus=buses,
        terminal=np.full(len(buses), NONE),
        position=np.full(len(buses), Position.WHOLE_BUS),
        cycles=np.full(len(buses), cycles),
        kind=usual_kind(case.bus_kv[buses]),
        interrupting_ka=np.full(len(buses), np.nan),
    )


def breakers_at(case: Case, buses: np.ndarray) -> np.ndarray:
    """The rows of the breakers in service there."""
    return np.flatnonzero(case.breakers.in_service & np.isin(case.breakers.bus, buses))


def rated_ka(breakers: Breakers, operating_kv: np.ndarray) -> dict[Rating, np.ndarray]:
    capability_ka = interrupting_capability_ka(breakers.interrupting_ka, breakers.max_kv, breakers.k, operating_kv)
    return {
        Rating.INTERRUPTING: np.where(np.isnan(breakers.max_kv), breakers.interrupting_ka, capability_ka),
        Rating.MOMENTARY: breakers.momentary_ka,
        Rating.PEAK: breakers.peak_ka,
        Rating.THERMAL: breakers.thermal_ka,
    }


def _places(case: Case, breaker: int) -> Iterator[_Place]:
    """Every place of a fault that may be the worst for this breaker."""
    bus = case.breakers.bus[breaker]
    terminal = case.breakers.terminal[breaker]
    if terminal == NONE:
        yield _Place(breaker, bus, NONE, Position.WHOLE_BUS)
        return
    yield _Place(breaker, bus, terminal, Position.BUS_SIDE)
    yield _Place(breaker, bus, terminal, Position.ELEMENT_SIDE)
    element = case.breakers.element[breaker]
    section, row = case.place(element)
    ends = case.terminals(element)
    if section == "switches" and not case.switches.closed[row]:  # it may be closed from either side
        yield from (_Place(breaker, case.terminal_bus[end], end, Position.ELEMENT_SIDE) for end in ends)
    elif len(ends) > 1:
        yield _Place(breaker, bus, terminal, Position.FAR_END_OPEN)


def _sites(case: Case, rows: np.ndarray) -> tuple[np.ndarray, Sites]:
    """Also the breaker of each site."""
    places = [place for row in rows.tolist() for place in _places(case, row)]
    owner, bus, terminal, position = map(np.array, zip(*places, strict=True))
    breakers = case.breakers
    cycles = np.nan_to_num(breakers.cycles[owner], nan=DEFAULT_CYCLES)
    return owner, Sites(bus, terminal, position, cycles, breakers.kind[owner], breakers.interrupting_ka[owner])


def judge(method: Method, rows: np.ndarray, types: Sequence[FaultType], margin: float) -> list[Judgement]:
    """One for each breaker and rating. A breaker with no ratings gets the duties that it would need."""
    if not len(rows):
        return []
    case = method.solver.case
    owner, sites = _sites(case, rows)
    duties = method.as_data_allow(sites, types)
    sym_ka = {rating: np.array([duty.demands[rating].sym_ka for duty in duties]) for rating in Rating}
    duty_ka = {rating: np.array([duty.demands[rating].duty_ka for duty in duties]) for rating in Rating}
    rated = rated_ka(case.breakers, method.operating_kv[case.breakers.bus])
    has_ratings = np.count_nonzero(~np.isnan(list(rated.values())), axis=0) > 0

    judgements = []
    for breaker in rows.tolist():
        own = np.arange(*np.searchsorted(owner, [breaker, breaker + 1]))
        for rating in Rating:
            is_rated = not np.isnan(rated[rating][breaker])
            if not is_rated and (has_ratings[breaker] or np.isnan(duty_ka[rating][:, own]).all()):
                continue
            kind, place = _worst_fault(sym_ka[rating][:, own], duty_ka[rating][:, own])
            site = own[place]
            found = Judgement(
                breaker=breaker,
                rating=rating,
                fault=types[kind],
                position=Position(sites.position[site]),
                sym_ka=sym_ka[rating][kind, site],
                duty_ka=duty_ka[rating][kind, site],
                rated_ka=rated[rating][breaker],
                verdict=Verdict.NONE,
                configuration=case.configuration,
                is_whole=not np.isnan(sym_ka[rating][:, own]).any(),
            )
            judgements.append(found._replace(verdict=_verdict(found, margin)))
    return judgements


def _worst_fault(sym_ka: np.ndarray, duty_ka: np.ndarray) -> tuple[int, int]:
    """Its kind and its place. Duties that differ only by rounding are a tie, which the first wins."""
    ranked = np.nan_to_num(np.where(np.isnan(duty_ka), sym_ka, duty_ka), nan=-1).astype(np.float32)
    return divmod(int(ranked.argmax()), ranked.shape[1])


def _verdict(found: Judgement, margin: float) -> Verdict:
    if found.loading > 1:
        return Verdict.FAIL
    if found.loading > 1 - margin:
        return Verdict.MARGINAL
    if not found.is_whole and not np.isnan(found.rated_ka):
        return Verdict.UNSURE
    return Verdict.NONE if np.isnan(found.loading) else Verdict.PASS


def worst_of(judgements: Iterable[Judgement]) -> list[Judgement]:
    """For each breaker and rating, that of its worst configuration. Of those that are as bad, the first."""
    worst: dict[tuple[int, Rating], Judgement] = {}
    for each in judgements:
        key = (each.breaker, each.rating)
        if key not in worst or _badness(each) > _badness(worst[key]):
            worst[key] = each
    return list(worst.values())


def _badness(judgement: Judgement) -> tuple[int, float]:
    size_ka = judgement.sym_ka if np.isnan(judgement.duty_ka) else judgement.duty_ka
    return judgement.verdict.severity, float(np.float32(np.nan_to_num(size_ka)))
