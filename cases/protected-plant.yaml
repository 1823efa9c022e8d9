# The plant, with a coordinated set of devices and its enclosures. The figures are typical, not a real site's.
#   faultcli protect case.yaml                        every pair and every fault
#   faultcli protect case.yaml --fault slg --bus MCC  what trips, and when
#   faultcli protect case.yaml -o coordination.html   time-current plots
#   faultcli arcflash case.yaml -o labels.html
name: Industrial plant with its protection
frequency: 60

buses:
  - {id: Utility, kv: 69}
  - {id: Main}
  - {id: Reserve}
  - {id: Pumps}
  - {id: Mill, kv: 4.16}
  - {id: MCC, kv: 480 V}
  - {id: Panel}

grids:
  - {id: Feed, bus: Utility, sc_mva: 1200, slg_mva: 1000, x_r: 15, sc_mva_min: 800, slg_mva_min: 650}

transformers:
  - {id: T1, hv: Utility, lv: Main, mva: 20, kv: 69/13.8, z1: 8%, x_r: 22, connection: Dyn1, lv_zn: 20 ohm}
  - {id: T2, hv: Utility, lv: Reserve, mva: 20, kv: 69/13.8, z1: 8%, x_r: 22, connection: Dyn1, lv_zn: 20 ohm}
  - {id: T3, hv: Reserve, lv: Mill, mva: 5, kv: 13.8/4.16, z1: 6.5%, x_r: 12, connection: Dyn1, lv_zn: 6 ohm}
  - {id: T4, hv: Pumps, lv: MCC, kva: 1500, kv: 13.8/0.48, z1: 5.75%, x_r: 6.5, connection: Dyn1}

lines:
  - {id: C1, from: Main, to: Pumps, length: 1.2 km, conductor: N2XSY 150, r0_r1: 3.3, x0_x1: 2.7, end_temperature: 250}
  - {id: C2, from: MCC, to: Panel, length: 120 ft, conductor: 4/0 cu, conduit: steel, insulation: xlpe,
     r0_r1: 4, x0_x1: 3, end_temperature: 250}

generators:
  - {id: G1, bus: Reserve, mva: 6.25, kv: 13.8, x1: 14%, x1_transient: 22%, x0: 6%, x_r: 30, zn: 40 ohm, pf: 0.8,
     mw: 4, mvar: 1}

motors:
  - {id: M1, bus: Pumps, hp: 2500, kv: 13.2, x1: 17%, x_r: 30, rpm: 1800, count: 2, mw: 1.8, mvar: 0.9}
  - {id: M2, bus: Mill, hp: 3000, kv: 4.0, x1: 18%, x_r: 28, rpm: 1200, mw: 2.2, mvar: 1}
  - {id: M3, bus: MCC, hp: 100, kv: 460 V, locked_rotor: 6, x_r: 8, rpm: 1800, count: 8, mw: 70 kW, mvar: 38 kvar}

loads:
  - {id: Lights, bus: Panel, kva: 120, pf: 0.9}

breakers:
  # A device is a breaker that has stages under `protection`. Its bus and its element place it.
  - {id: H1, bus: Utility, element: T1, interrupting: 20, cycles: 3}
  - {id: CB-T1, bus: Main, element: T1, interrupting: 25, cycles: 3}
  - {id: CB-C1, bus: Main, element: C1, interrupting: 25, cycles: 3}
  - {id: CB-T4, bus: Pumps, element: T4, interrupting: 25, cycles: 3}
  - {id: CB-MCC, bus: MCC, element: T4, interrupting: 50, kind: lv-power}
  - {id: F-C2, bus: MCC, element: C2, interrupting: 100, kind: fuse}
  - {id: H2, bus: Utility, element: T2, interrupting: 20, cycles: 3}
  - {id: CB-T2, bus: Reserve, element: T2, interrupting: 25, cycles: 3}
  - {id: CB-G1, bus: Reserve, element: G1, interrupting: 25, cycles: 3}
  - {id: CB-T3, bus: Reserve, element: T3, interrupting: 25, cycles: 3}

protection:
  # From the panel up to the utility. Currents are primary amperes.
  - {breaker: F-C2, curve: Fuse 200 A}
  - {breaker: CB-MCC, curve: long, pickup: 1800 A, delay: 1 s, at: 6}
  - {breaker: CB-MCC, curve: short, pickup: 5400 A, delay: 0.15 s}
  - {breaker: CB-T4, curve: IEEE-VI, pickup: 110 A, dial: 0.7}
  - {breaker: CB-T4, curve: definite, pickup: 1600 A, delay: 20 ms}
  - {breaker: CB-T4, curve: definite, pickup: 20 A, delay: 0.1 s, measures: ground}
  - {breaker: CB-C1, curve: IEEE-VI, pickup: 400 A, dial: 0.5}
  - {breaker: CB-C1, curve: definite, pickup: 40 A, delay: 0.4 s, measures: ground}
  - {breaker: CB-T1, curve: IEEE-VI, pickup: 1000 A, dial: 0.7}
  - {breaker: CB-T1, curve: definite, pickup: 60 A, delay: 0.7 s, measures: ground}
  - {breaker: H1, curve: IEEE-VI, pickup: 280 A, dial: 0.9}
  - {breaker: H1, curve: definite, pickup: 2800 A, delay: 20 ms}
  - {breaker: H1, curve: definite, pickup: 80 A, delay: 1 s, measures: neutral}     # in T1's resistor

  # The generator feeds its bus too, so these relays look one way. Forward is from the bus into the element.
  - {breaker: CB-T3, curve: IEEE-VI, pickup: 260 A, dial: 0.3}
  - {breaker: CB-T3, curve: definite, pickup: 4000 A, delay: 20 ms}
  - {breaker: CB-T3, curve: definite, pickup: 20 A, delay: 0.1 s, measures: ground}
  - {breaker: CB-T3, curve: definite, pickup: 40 A, delay: 0.4 s, measures: neutral}
  - {breaker: CB-G1, curve: IEEE-VI, pickup: 350 A, dial: 0.6}
  - {breaker: CB-G1, curve: definite, pickup: 60 A, delay: 0.7 s, measures: ground}
  - {breaker: CB-G1, curve: definite, pickup: 300 A, delay: 50 ms, direction: forward}
  - {breaker: CB-G1, curve: definite, pickup: 20 A, delay: 0.1 s, measures: ground, direction: forward}
  - {breaker: CB-T2, curve: IEEE-VI, pickup: 1000 A, dial: 0.5}
  - {breaker: CB-T2, curve: definite, pickup: 60 A, delay: 0.7 s, measures: ground}
  - {breaker: CB-T2, curve: definite, pickup: 200 A, delay: 0.2 s, direction: forward}
  - {breaker: CB-T2, curve: definite, pickup: 20 A, delay: 0.3 s, measures: ground, direction: forward}
  - {breaker: H2, curve: IEEE-VI, pickup: 280 A, dial: 0.7, direction: forward}
  - {breaker: H2, curve: definite, pickup: 2800 A, delay: 20 ms, direction: forward}
  - {breaker: H2, curve: definite, pickup: 80 A, delay: 1 s, measures: neutral}

curves:
  # Amperes and seconds. This fuse is made up: take yours from its maker's chart.
  - id: Fuse 200 A
    trip: [[300, 1000], [500, 60], [1000, 3], [2000, 0.2], [4000, 0.015], [6000, 0.004]]
    clear: [[350, 1000], [600, 60], [1200, 3], [2400, 0.2], [5000, 0.018], [8000, 0.008]]

enclosures:
  # `class` gives the typical gap, box and working distance.
  - {bus: Main, class: switchgear, electrodes: HCB, main_isolated: true}
  - {bus: Reserve, class: switchgear, electrodes: HCB, main_isolated: true}
  - {bus: Pumps, class: mcc, electrodes: VCB}
  - {bus: Mill, class: mcc, electrodes: VCB}
  - {bus: MCC, class: mcc, electrodes: VCBB}
  - {bus: Panel, class: panel, electrodes: VCBB}
