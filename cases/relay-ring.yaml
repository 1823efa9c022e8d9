# A 110 kV ring with distance relays, and a 20 kV ring with directional overcurrent relays. The figures are typical.
#   faultcli protect case.yaml
#   faultcli protect case.yaml --fault slg --line AB --at 90%
#   faultcli protect case.yaml --fault slg --line AB --at 10%:90%:20% --table impedances -o zones.html
name: Rings with distance and directional relays
frequency: 50

buses:
  - {id: A, kv: 110}
  - {id: B}
  - {id: C}
  - {id: Town, kv: 20}
  - {id: East}
  - {id: West}

grids:
  - {id: North, bus: A, sc_mva: 3000, x_r: 10, x0_x1: 1.2}
  - {id: South, bus: B, sc_mva: 1500, x_r: 10, x0_x1: 1.5}
  - {id: Coast, bus: C, sc_mva: 1000, x_r: 10, x0_x1: 1.5}

line_types:
  - {id: overhead, z1: 0.12+j0.39 ohm/km, z0: 0.3+j1.25 ohm/km}
  - {id: cable, conductor: NA2XS2Y 240, r0_r1: 4, x0_x1: 3}

lines:
  - {id: AB, from: A, to: B, length: 40 km, type: overhead}
  - {id: BC, from: B, to: C, length: 35 km, type: overhead}
  - {id: CA, from: C, to: A, length: 45 km, type: overhead}
  - {id: K1, from: Town, to: East, length: 4 km, type: cable}
  - {id: K2, from: East, to: West, length: 3 km, type: cable}
  - {id: K3, from: West, to: Town, length: 5 km, type: cable}

transformers:
  - {id: T, hv: C, lv: Town, mva: 25, kv: 110/20, uk: 12%, pk: 110 kW, connection: Dyn5}

breakers:
  - {id: AB-A, bus: A, element: AB, cycles: 3}
  - {id: AB-B, bus: B, element: AB, cycles: 3}
  - {id: BC-B, bus: B, element: BC, cycles: 3}
  - {id: BC-C, bus: C, element: BC, cycles: 3}
  - {id: CA-C, bus: C, element: CA, cycles: 3}
  - {id: CA-A, bus: A, element: CA, cycles: 3}
  - {id: T-C, bus: C, element: T, cycles: 3}
  - {id: K1-Town, bus: Town, element: K1, cycles: 3}
  - {id: K1-East, bus: East, element: K1, cycles: 3}
  - {id: K2-East, bus: East, element: K2, cycles: 3}
  - {id: K2-West, bus: West, element: K2, cycles: 3}
  - {id: K3-West, bus: West, element: K3, cycles: 3}
  - {id: K3-Town, bus: Town, element: K3, cycles: 3}

protection:
  # Zone 1 covers most of a line at once. Zone 2 covers the rest, and the bus beyond, after a delay.
  - {breaker: AB-A, id: Z1, curve: mho, reach: 85%, delay: 20 ms}
  - {breaker: AB-A, id: Z2, curve: mho, reach: 120%, delay: 0.35 s}
  - {breaker: AB-B, id: Z1, curve: mho, reach: 85%, delay: 20 ms}
  - {breaker: AB-B, id: Z2, curve: mho, reach: 120%, delay: 0.35 s}
  - {breaker: BC-B, id: Z1, curve: mho, reach: 85%, delay: 20 ms}
  - {breaker: BC-B, id: Z2, curve: mho, reach: 120%, delay: 0.35 s}
  - {breaker: BC-C, id: Z1, curve: mho, reach: 85%, delay: 20 ms}
  - {breaker: BC-C, id: Z2, curve: mho, reach: 120%, delay: 0.35 s}
  - {breaker: CA-C, id: Z1, curve: mho, reach: 85%, delay: 20 ms}
  - {breaker: CA-C, id: Z2, curve: mho, reach: 120%, delay: 0.35 s}
  - {breaker: CA-A, id: Z1, curve: mho, reach: 85%, delay: 20 ms}
  - {breaker: CA-A, id: Z2, curve: mho, reach: 120%, delay: 0.35 s}
  - {breaker: T-C, curve: definite, pickup: 1800 A, delay: 20 ms}
  - {breaker: T-C, curve: definite, pickup: 200 A, delay: 1.1 s}
  # Round the cable ring each way, every relay waits longer than the next.
  - {breaker: K1-Town, curve: definite, pickup: 500 A, delay: 0.7 s}
  - {breaker: K2-East, curve: definite, pickup: 400 A, delay: 0.4 s, direction: forward}
  - {breaker: K3-West, curve: definite, pickup: 300 A, delay: 0.1 s, direction: forward}
  - {breaker: K3-Town, curve: definite, pickup: 500 A, delay: 0.7 s}
  - {breaker: K2-West, curve: definite, pickup: 400 A, delay: 0.4 s, direction: forward}
  - {breaker: K1-East, curve: definite, pickup: 300 A, delay: 0.1 s, direction: forward}
