# A solar farm with a battery on a 20 kV feeder. Compare:
#   faultcli run solar.yaml --fault all --units si
#   faultcli run solar.yaml --fault all --units si --without-inverters
#   faultcli duty solar.yaml --method iec60909
name: Solar farm on a feeder
frequency: 50
buses:
  - {id: Substation, kv: 20}
  - {id: Village}
  - {id: Farm}
  - {id: Array, kv: 0.69}
  - {id: Store, kv: 0.69}
grids:
  - {id: Grid, bus: Substation, sc_mva: 250, sc_mva_min: 150, x_r: 10, x0_x1: 2}
lines:
  - {id: L1, from: Substation, to: Village, length: 6 km, type: cable}
  - {id: L2, from: Village, to: Farm, length: 4 km, type: cable}
line_types:
  - {id: cable, z1: 0.206+j0.122 ohm/km, z0: 0.9+j0.4 ohm/km, end_temperature: 250}
transformers:
  - {id: T1, hv: Farm, lv: Array, mva: 5, kv: 20/0.69, uk: 7%, pk: 40 kW, connection: Dyn11}
  - {id: T2, hv: Farm, lv: Store, mva: 2, kv: 20/0.69, uk: 6%, pk: 18 kW, connection: Dyn11}
inverters:
  - {id: PV, bus: Array, kva: 250, count: 18, i_max: 1.1, k2: 0, mw: 225 kW}    # gives no negative sequence
  - {id: Battery, bus: Store, mva: 2, i_max: 1.2, k1: 2, k2: 2}
loads:
  - {id: Homes, bus: Village, mw: 3, pf: 0.95}
breakers:
  - {id: Feeder, bus: Substation, element: L1, interrupting: 16, peak: 40}
  - {id: Array, bus: Array, kind: lv-power, interrupting: 65, peak: 143}
