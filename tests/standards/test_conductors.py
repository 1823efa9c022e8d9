"""The tables of conductors against their published figures, and the names that find them."""

import math

import pytest
from pytest import approx

from faultcli.standards.conductors import cable, overhead, resistance_ratio

NAN = math.nan

# NEC Chapter 9, Table 9, in ohm/kft: size; X in PVC or aluminium, and in steel; R of copper and then of aluminium,
# each in PVC, aluminium and steel.
TABLE_9 = """
14    0.058  0.073  3.1    3.1    3.1    -      -      -
12    0.054  0.068  2.0    2.0    2.0    3.2    3.2    3.2
10    0.05   0.063  1.2    1.2    1.2    2.0    2.0    2.0
8     0.052  0.065  0.78   0.78   0.78   1.3    1.3    1.3
6     0.051  0.064  0.49   0.49   0.49   0.81   0.81   0.81
4     0.048  0.06   0.31   0.31   0.31   0.51   0.51   0.51
3     0.047  0.059  0.25   0.25   0.25   0.4    0.41   0.4
2     0.045  0.057  0.19   0.2    0.2    0.32   0.32   0.32
1     0.046  0.057  0.15   0.16   0.16   0.25   0.26   0.25
1/0   0.044  0.055  0.12   0.13   0.12   0.2    0.21   0.2
2/0   0.043  0.054  0.1    0.1    0.1    0.16   0.16   0.16
3/0   0.042  0.052  0.077  0.082  0.079  0.13   0.13   0.13
4/0   0.041  0.051  0.062  0.067  0.063  0.1    0.11   0.1
250   0.041  0.052  0.052  0.057  0.054  0.085  0.09   0.086
300   0.041  0.051  0.044  0.049  0.045  0.071  0.076  0.072
350   0.04   0.05   0.038  0.043  0.039  0.061  0.066  0.063
400   0.04   0.049  0.033  0.038  0.035  0.054  0.059  0.055
500   0.039  0.048  0.027  0.032  0.029  0.043  0.048  0.045
600   0.039  0.048  0.023  0.028  0.025  0.036  0.041  0.038
750   0.038  0.048  0.019  0.024  0.021  0.029  0.034  0.031
1000  0.037  0.046  0.015  0.019  0.018  0.023  0.027  0.025
"""
# IEC 60228, class 2: mm², and ohm/km of copper and of aluminium.
IEC_60228 = """
1.5   12.1    -
2.5   7.41    -
4     4.61    -
6     3.08    -
10    1.83    3.08
16    1.15    1.91
25    0.727   1.2
35    0.524   0.868
50    0.387   0.641
70    0.268   0.443
95    0.193   0.32
120   0.153   0.253
150   0.124   0.206
185   0.0991  0.164
240   0.0754  0.125
300   0.0601  0.1
400   0.047   0.0778
500   0.0366  0.0605
630   0.0283  0.0469
800   -       0.0367
1000  -       0.0291
"""
# VeraGrid's catalogue (SanPen/GridCal): type, kV, mm², and ohm/km at 50 Hz.
CATALOGUE = """
N2XSY  10  25   0.149
N2XSY  10  35   0.142
N2XSY  10  50   0.135
N2XSY  10  70   0.127
N2XSY  10  95   0.122
N2XSY  10  120  0.117
N2XSY  10  150  0.113
N2XSY  10  185  0.11
N2XSY  10  240  0.105
N2XSY  10  300  0.102
N2XSY  10  400  0.098
N2XSY  20  25   0.16
N2XSY  20  35   0.152
N2XSY  20  50   0.145
N2XSY  20  70   0.137
N2XSY  20  95   0.13
N2XSY  20  120  0.125
N2XSY  20  150  0.121
N2XSY  20  185  0.117
N2XSY  20  240  0.112
N2XSY  20  300  0.109
N2XSY  20  400  0.105
N2XSY  20  500  0.102
NAYY   1   35   0.083
NAYY   1   50   0.083
NAYY   1   70   0.082
NAYY   1   95   0.082
NAYY   1   120  0.08
NAYY   1   150  0.08
NAYY   1   185  0.08
NYY    1   1.5  0.115
NYY    1   2.5  0.11
NYY    1   4    0.107
NYY    1   6    0.1
NYY    1   10   0.094
NYY    1   16   0.09
NYY    1   25   0.086
NYY    1   35   0.083
NYY    1   50   0.083
NYY    1   70   0.082
NYY    1   95   0.082
NYY    1   120  0.08
NYY    1   150  0.08
NYY    1   185  0.08
NYY    1   240  0.079
NYY    1   300  0.079
"""
# A handbook's ACSR: code word, kcmil, stranding, GMR in mm, and ohm/kft for DC at 20 °C and 60 Hz at 25, 50 and 75 °C.
ACSR = """
Waxwing    266.8   18/1   5.99   0.0644   0.0657   0.0723   0.0788
Partridge  266.8   26/7   6.59   0.0637   0.0652   0.0714   0.0778
Merlin     336.4   18/1   6.74   0.051    0.0523   0.0574   0.0625
Linnet     336.4   26/7   7.42   0.0506   0.0517   0.0568   0.0619
Oriole     336.4   30/7   7.78   0.0502   0.0513   0.0563   0.0614
Chickadee  397.5   18/1   7.35   0.0432   0.0443   0.0487   0.0528
Ibis       397.5   26/7   8.05   0.0428   0.0438   0.0481   0.0525
Pelican    477     18/1   8.05   0.036    0.0369   0.0405   0.0441
Flicker    477     24/7   8.67   0.0358   0.0367   0.0403   0.0439
Hawk       477     26/7   8.83   0.0357   0.0366   0.0402   0.0438
Hen        477     30/7   9.26   0.0354   0.0362   0.0398   0.0434
Osprey     556.5   18/1   8.67   0.0309   0.0318   0.0348   0.0379
Parakeet   556.5   24/7   9.34   0.0307   0.0314   0.0347   0.0377
Dove       556.5   26/7   9.59   0.0305   0.0314   0.0345   0.0375
Rook       636     24/7   9.97   0.0268   0.0277   0.0303   0.033
Grosbeak   636     26/7   10.23  0.0267   0.0275   0.0301   0.0328
Drake      795     26/7   11.36  0.0214   0.0222   0.0242   0.0263
Tern       795     45/7   10.73  0.0216   0.0225   0.0246   0.0267
Rail       954     45/7   11.76  0.018    0.0188   0.0206   0.0223
Cardinal   954     54/7   12.34  0.0179   0.0186   0.0205   0.0222
Curlew     1033.5  54/7   12.77  0.0165   0.0172   0.0189   0.0205
Bluejay    1113    45/7   12.66  0.0155   0.0163   0.0178   0.0193
Bittern    1272    45/7   13.52  0.0135   0.0144   0.0157   0.017
Lapwing    1590    45/7   15.2   0.0108   0.0117   0.0128   0.0138
Falcon     1590    54/19  15.95  0.0108   0.0116   0.0129   0.014
Bluebird   2156    84/19  17.86  0.00801  0.00903  0.00977  0.0105
"""


def rows(table):
    return [line.split() for line in table.strip().splitlines()]


@pytest.mark.parametrize("row", rows(TABLE_9), ids=lambda row: row[0])
def test_table_9_is_as_printed_at_75_degrees(row):
    size, x_plain, x_steel, *resistances = row
    unit = "kcmil" if size.isdigit() and int(size) >= 250 else "awg"
    columns = [(metal, conduit) for metal in ("cu", "al") for conduit in ("pvc", "aluminium", "steel")]
    for (metal, conduit), printed in zip(columns, resistances, strict=True):
        if printed == "-":
            with pytest.raises(ValueError, match="nearest: 12 AWG"):
                cable(f"{size} {unit} {metal}", conduit, 0.48)
            continue
        found = cable(f"{size} {unit} {metal}", conduit, 0.48)
        assert found.resistance_ohm_per_km(75) * 0.3048 == approx(float(printed), rel=1e-12)
        assert found.reactance_ohm_per_km(60) * 0.3048 == approx(float(x_steel if conduit == "steel" else x_plain))


@pytest.mark.parametrize("row", rows(IEC_60228), ids=lambda row: row[0])
def test_iec_60228(row):
    area, *resistances = row
    for metal, printed in zip(("copper", "aluminium"), resistances, strict=True):
        if printed == "-":
            with pytest.raises(ValueError, match="nearest"):
                cable(f"{area} mm2 {metal}", None, NAN)
            continue
        found = cable(f"{area} mm2 {metal}", None, NAN)
        assert (found.metal, found.area_mm2, found.insulation) == (metal, float(area), "")
        assert found.resistance_ohm_per_km() == float(printed)
        assert math.isnan(found.reactance_ohm_per_km(50))
        assert math.isnan(found.rated_kv)


@pytest.mark.parametrize("row", rows(CATALOGUE), ids="-".join)
def test_typical_reactances(row):
    kind, kv, area, x_ohm_per_km = row
    cores = 1 if kind == "N2XSY" else 4
    found = cable(f"{kind} {cores}x{area}", None, float(kv))
    bare = cable(f"{area} mm2 {'al' if kind == 'NAYY' else 'cu'}", None, NAN)
    assert found.reactance_ohm_per_km(50) == approx(float(x_ohm_per_km))
    assert found.reactance_ohm_per_km(60) == approx(1.2 * float(x_ohm_per_km))
    assert (found.metal, found.area_mm2, found.r20_ohm_per_km) == (bare.metal, bare.area_mm2, bare.r20_ohm_per_km)
    assert found.insulation == ("xlpe" if kind == "N2XSY" else "pvc")


@pytest.mark.parametrize("row", rows(ACSR), ids=lambda row: row[0])
def test_acsr(row):
    code, kcmil, stranding, *figures = row
    gmr_mm, dc_20, ac_25, ac_50, ac_75 = map(float, figures)
    found = overhead(code)
    assert found.gmr_m == approx(gmr_mm / 1000)
    assert found.resistance_ohm_per_km(25) * 0.3048 == approx(ac_25)
    assert found.resistance_ohm_per_km(75) * 0.3048 == approx(ac_75)
    assert found.resistance_ohm_per_km(50) * 0.3048 == approx(ac_50, rel=0.01)
    assert dc_20 - 0.00005 < found.resistance_ohm_per_km() * 0.3048 < ac_25
    assert f"{code}, {kcmil} kcmil {stranding}" in found.source


def test_resistance_is_cold_unless_asked():
    assert resistance_ratio("copper", [20, 120]) == approx([1, 1.393])
    assert resistance_ratio("aluminium", [20, 120]) == approx([1, 1.403])
    assert cable("2 awg cu", "pvc", 0.48).r20_ohm_per_km == approx(0.19 / 0.3048 / 1.21615)
    assert overhead("Drake").resistance_ohm_per_km() == approx((0.0222 - 0.00041) / 0.3048)
    with pytest.raises(ValueError, match="copper or aluminium"):
        resistance_ratio("steel", 20)


@pytest.mark.parametrize(
    ("size", "circular_mils"), [("#12", 6530), ("#2", 66360), ("1/0", 105600), ("4/0", 211600), ("500 kcmil", 500000)]
)
def test_areas_are_those_of_the_wire_gauge(size, circular_mils):
    assert cable(f"{size} cu", "pvc", NAN).area_mm2 == approx(circular_mils / 1973.525, rel=7e-4)


@pytest.mark.parametrize(
    ("size", "names"),
    [
        ("500 kcmil copper", ["500 kcmil cu", "500 MCM copper", "500kcmil CU", " Cu  500 kcmil", "500 kcmil, Cu"]),
        ("1000 kcmil aluminium", ["1,000 kcmil al", "1000 MCM Aluminum"]),
        ("4/0 AWG aluminium", ["4/0 al", "#4/0 AWG AL", "0000 awg al", "AWG 4/0 aluminium"]),
        ("1/0 AWG copper", ["1/0 cu", "#0 cu"]),
        ("2 AWG copper", ["#2 cu", "2 AWG Cu", "No. 2 copper", "#2cu"]),
    ],
)
def test_american_names(size, names):
    for name in names:
        assert cable(name, "steel", 0.48).source == f"{size} in steel conduit: NEC Chapter 9, Table 9"


@pytest.mark.parametrize(
    ("plain", "names"),
    [
        ("150 mm2 cu", ["150 mm² Cu", "150MM2 COPPER", "Cu 150 mm^2", "150 sqmm cu"]),
        ("1.5 mm2 cu", ["1,5 mm² Cu"]),
        ("NAYY 4x150", ["NAYY-J 4x150 SE", "nayy-o 4 X 150sm", "NAYY 3x150/70", "NAYY 4x150 mm² 0,6/1 kV"]),
        ("NYY 4x70", ["NYY 4×70", "NYY 3x70+35", "NYY-J 3x70 SM/35 RM", "NYY 3x70+1x35", "NYY 5x70"]),
        ("NYY 4x2.5", ["NYY-J 5x2,5 RE"]),
        ("N2XSY 185", ["N2XSY 1x185/25", "n2xsy 3x1x185", "N2XSY 3x185/25", "N2XSY 1x185 RM/25 6/10 kV"]),
    ],
)
def test_metric_names(plain, names):
    for name in names:
        assert repr(cable(name, None, 10)) == repr(cable(plain, None, 10))


@pytest.mark.parametrize(
    ("name", "kv", "x_ohm_per_km", "rated_kv"),
    [
        ("N2XSY 185", 11, 0.110, 12),
        ("N2XSY 185", 12, 0.110, 12),
        ("N2XSY 185", 13.8, 0.117, 24),
        ("N2XSY 185", 33, 0.117, 24),
        ("N2XSY 185 12/20 kV", 10, 0.117, 24),
        ("N2XSY 185 6/10kV", NAN, 0.110, 12),
        ("NYY 4x70", 10, 0.082, 1),
        ("NAYY 4x150", NAN, 0.080, 1),
    ],
)
def test_the_voltage_chooses_the_row_and_is_told(name, kv, x_ohm_per_km, rated_kv):
    found = cable(name, None, kv)
    assert found.reactance_ohm_per_km(50) == approx(x_ohm_per_km)
    assert found.rated_kv == rated_kv


def test_table_9_is_for_600_volts_and_any_insulation():
    found = cable("500 kcmil cu", "pvc", 13.8)
    assert (found.rated_kv, found.insulation) == (0.6, "")


@pytest.mark.parametrize(
    ("name", "conduit", "remedy"),
    [
        ("500 kcmil", "steel", "'500 kcmil cu' or '500 kcmil al'"),
        ("150 mm2", None, "does not name its metal"),
        ("4/0 cu al", "pvc", "two metals"),
        ("500 kcmil cu", None, "Add conduit"),
        ("500 kcmil cu", "wood", "steel, aluminium or pvc"),
        ("150 mm2 al", "pvc", "no effect"),
        ("NYY 4x70", "steel", "no effect"),
        ("450 kcmil cu", "pvc", r"\(nearest: 400 kcmil and 500 kcmil\)"),
        ("2 kcmil cu", "pvc", r"\(nearest: 14 AWG\)"),
        ("5 awg cu", "pvc", "6 AWG and 4 AWG"),
        ("5/0 cu", "pvc", "250 kcmil and 300 kcmil"),
        ("#250 cu", "pvc", "nearest: 250 kcmil"),
        ("160 mm2 al", None, r"\(nearest: 150 mm2 and 185 mm2\)"),
        ("NAYY 4x240", None, r"\(nearest: 185 mm2\).*'240 mm2 aluminium'"),
        ("500 cu", "pvc", "awg, kcmil or mm2"),
        ("3x500 kcmil cu", "pvc", "parallel"),
        ("NYY 1x240", None, "own x1"),
        ("NYY 70", None, "'NYY 4x70'"),
        ("NYY 2x4x70", None, "parallel"),
        ("NYY 4x70 6/10 kV", None, "0.6/1 kV"),
        ("NYY 4x70 al", None, "not a known conductor"),
        ("N2XSY 2x185", None, "parallel"),
        ("N2XSY 185", None, "6/10 kV or 12/20 kV"),
        ("NAKBA 185", None, "not a known conductor"),
        ("Drake", None, "inside geometry"),
        ("", None, "not a known conductor"),
    ],
)
def test_a_cable_is_never_guessed(name, conduit, remedy):
    with pytest.raises(ValueError, match=remedy):
        cable(name, conduit, NAN)


def test_overhead_names():
    assert overhead("DRAKE") == overhead("acsr drake") == overhead("Drake ACSR")
    with pytest.raises(ValueError, match=r"\(Drake"):
        overhead("Drak")
    with pytest.raises(ValueError, match="Waxwing.*Bluebird"):
        overhead("795")


@pytest.mark.parametrize("name", ["Turkey", "Swan", "Sparrow", "Robin", "Raven", "Quail", "Pigeon", "Penguin"])
def test_single_layer_acsr_is_refused(name):
    with pytest.raises(ValueError, match="single-layer.*depend on the current"):
        overhead(name)


@pytest.mark.parametrize("name", ["NA2XS2Y 3x1x150", "NA2XSY 150", "NA2XS(F)2Y 1x150 12/20 kV"])
def test_aluminium_single_cores(name):
    assert cable(name, None, 20).r20_ohm_per_km == 0.206  # IEC 60228
