name: Random plant 1, in per unit on 100 MVA
buses:
- {id: Utility, kv: 13.8}
- {id: Main, kv: 13.8}
- {id: Gen, kv: 13.8}
- {id: LV, kv: 0.48}
- {id: MCC, kv: 0.48}
grids:
- {id: Grid, bus: Utility, r1: 0.02, x1: 0.22}
generators:
- {id: G, bus: Gen, r1: 0.04, x1: 1.34, x1_transient: 2.26}
motors:
- {id: M1, bus: Main, r1: 0.15, x1: 3.51 pu}
- {id: M2, bus: MCC, r1: 3 pu, x1: 25.0 pu}
transformers:
- {id: T, hv: Main, lv: LV, r1: 0.5, x1: 3.25, connection: Dyn1}
lines:
- {id: Incomer, from: Utility, to: Main, r1: 0.0413, x1: 0.0894}
- {id: Link, from: Main, to: Gen, r1: 0.0547, x1: 0.0514}
- {id: Cable, from: LV, to: MCC, r1: 1.38 pu, x1: 1.43 pu}
breakers:
- {id: Feed, bus: Utility, element: Incomer, cycles: 5}
- {id: Tie, bus: Main, element: Link, cycles: 5}
- {id: GenTie, bus: Gen, element: Link, cycles: 5}
- {id: Unit, bus: Gen, element: G, cycles: 5}
- {id: Primary, bus: Main, element: T, cycles: 5}
- {id: LVMain, bus: LV, element: T, cycles: 3, kind: lv-power}
- {id: Feeder, bus: LV, element: Cable, cycles: 3, kind: lv-power}
protection:
- {breaker: Feed, curve: IEC-SI, pickup: 1020, dial: 0.226}
- {breaker: Tie, curve: IEC-VI, pickup: 853, dial: 0.145}
- {breaker: GenTie, curve: IEC-SI, pickup: 680, dial: 0.123, direction: forward}
- {breaker: Unit, curve: IEEE-VI, pickup: 473, dial: 0.58}
- {breaker: Primary, curve: IEC-VI, pickup: 152, dial: 0.203}
- {breaker: Primary, curve: definite, pickup: 2830, delay: 0.03}
- {breaker: LVMain, curve: long, pickup: 2310, delay: 4, at: 6}
- {breaker: LVMain, curve: short, pickup: 6400, delay: 0.2, at: 3}
- {breaker: Feeder, curve: long, pickup: 586, delay: 2, at: 6}
- {breaker: Feeder, curve: definite, pickup: 12000, delay: 0.02}
enclosures:
- {bus: Main, electrodes: VCB, class: switchgear}
- {bus: Gen, electrodes: VCBB, class: switchgear}
- {bus: LV, electrodes: VCBB, class: switchgear}
- {bus: MCC, electrodes: HCB, class: mcc}
