# The IEEE 13-node test feeder, from the data of the IEEE PES Distribution System Analysis Subcommittee
# (W. H. Kersting, "Radial distribution test feeders", 2001). Each matrix is in the order of its line's phases.
#
# The published data give no source and no impedance for the regulators. Here the 115 kV bus is nearly infinite, and
# the regulators are nearly ideal and at their neutral taps. Loads and capacitors play no part at no load.
#
#   faultcli run ieee-13.yaml --fault all
#   faultcli run ieee-13.yaml --fault slg --bus 646 --phases all
#   faultcli draw ieee-13.yaml -o feeder.svg
name: The IEEE 13-node feeder, with laterals and untransposed lines
base_mva: 5
prefault: no-load

buses:
  - {id: Source, kv: 115}
  - {id: 650, kv: 4.16}
  - {id: RG60, kv: 4.16}
  - {id: 632}
  - {id: 633}
  - {id: 634, kv: 0.48}
  - {id: 645}
  - {id: 646}
  - {id: 671}
  - {id: 680}
  - {id: 684}
  - {id: 611}
  - {id: 652}
  - {id: 692}
  - {id: 675}

grids:
  - {id: Utility, bus: Source, sc_mva: 20000, x_r: 4, x0_x1: 1}

transformers:
  - {id: Substation, hv: Source, lv: 650, kva: 5000, kv: 115/4.16, connection: Dyn1, z1: 1+j8 %}
  - {id: XFM-1, hv: 633, lv: 634, kva: 500, kv: 4.16/0.48, connection: YNyn0, z1: 1.1+j2 %}
  - {id: RegA, hv: 650, lv: RG60, hv_phases: a, kva: 1666, kv: 2.4/2.4, z1: 0.01+j0.01 %, lv_tap: 1}
  - {id: RegB, hv: 650, lv: RG60, hv_phases: b, kva: 1666, kv: 2.4/2.4, z1: 0.01+j0.01 %, lv_tap: 1}
  - {id: RegC, hv: 650, lv: RG60, hv_phases: c, kva: 1666, kv: 2.4/2.4, z1: 0.01+j0.01 %, lv_tap: 1}

lines:
  - {from: RG60, to: 632, length: 2000 ft, type: "601"}
  - {from: 632, to: 633, length: 500 ft, type: "602"}
  - {from: 632, to: 645, length: 500 ft, type: "603"}
  - {from: 645, to: 646, length: 300 ft, type: "603"}
  - {from: 632, to: 671, length: 2000 ft, type: "601"}
  - {from: 671, to: 680, length: 1000 ft, type: "601"}
  - {from: 671, to: 684, length: 300 ft, type: "604"}
  - {from: 684, to: 611, length: 300 ft, type: "605"}
  - {from: 684, to: 652, length: 800 ft, type: "607"}
  - {from: 692, to: 675, length: 500 ft, type: "606"}

switches:
  - {from: 671, to: 692}

defaults:
  line_types: {zabc_unit: ohm/mi, cabc_unit: uS/mi}

line_types:
  - id: "601"
    transposed: false
    zabc:
      - [0.3465+j1.0179, 0.1560+j0.5017, 0.1580+j0.4236]
      - [0.1560+j0.5017, 0.3375+j1.0478, 0.1535+j0.3849]
      - [0.1580+j0.4236, 0.1535+j0.3849, 0.3414+j1.0348]
    cabc: [[6.2998, -1.9958, -1.2595], [-1.9958, 5.9597, -0.7417], [-1.2595, -0.7417, 5.6386]]
  - id: "602"
    transposed: false
    zabc:
      - [0.7526+j1.1814, 0.1580+j0.4236, 0.1560+j0.5017]
      - [0.1580+j0.4236, 0.7475+j1.1983, 0.1535+j0.3849]
      - [0.1560+j0.5017, 0.1535+j0.3849, 0.7436+j1.2112]
    cabc: [[5.6990, -1.0817, -1.6905], [-1.0817, 5.1795, -0.6588], [-1.6905, -0.6588, 5.4246]]
  - id: "603"
    phases: bc
    zabc: [[1.3294+j1.3471, 0.2066+j0.4591], [0.2066+j0.4591, 1.3238+j1.3569]]
    cabc: [[4.7097, -0.8999], [-0.8999, 4.6658]]
  - id: "604"
    phases: ac
    zabc: [[1.3238+j1.3569, 0.2066+j0.4591], [0.2066+j0.4591, 1.3294+j1.3471]]
    cabc: [[4.6658, -0.8999], [-0.8999, 4.7097]]
  - {id: "605", phases: c, zabc: [[1.3292+j1.3475]], cabc: [[4.5193]]}
  - id: "606"
    transposed: false
    zabc:
      - [0.7982+j0.4463, 0.3192+j0.0328, 0.2849-j0.0143]
      - [0.3192+j0.0328, 0.7891+j0.4041, 0.3192+j0.0328]
      - [0.2849-j0.0143, 0.3192+j0.0328, 0.7982+j0.4463]
    cabc: [[96.8897, 0, 0], [0, 96.8897, 0], [0, 0, 96.8897]]
  - {id: "607", phases: a, zabc: [[1.3425+j0.5124]], cabc: [[88.9912]]}
