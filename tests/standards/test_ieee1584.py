"""IEEE 1584-2018, against its Annex D and IEEE's own spreadsheet."""

import numpy as np
import pytest
from pytest import approx

from faultcli.standards import ieee1584 as model
from faultcli.standards import ieee1584_tables as tables

# Results of IEEE's Excel calculator 2.6.6, collected by Li-aung Yip (LiaungYip/arcflash, MIT licence, © 2022).
# Those for the reduced current are from his corrected copy, which follows Annex D where IEEE's does not.
# Electrodes, kV, Ibf in kA, gap and distance in mm, T in ms, width, height and depth in mm;
# then Iarc in kA, E in J/cm² and AFB in mm, for the full current and for the reduced one.
SPREADSHEET = """
VCB  0.208 0.5 6.35  914.4 1000 1500 200  100 0.228842  0.351506   173.164 0.197158  0.304785   158.379
VCB  0.208 106 25    609.6 10   200  200  100 19.6276   0.811750   194.909 16.9101   0.703856   178.267
VCB  0.4   20  25    457.2 100  200  200  100 14.0982   7.76974    600.863 12.2997   6.81847    553.709
VCB  0.4   106 25    609.6 100  1500 200  500 36.1119   23.3719    1595.95 31.5052   20.5104    1470.70
VCB  0.6   0.5 76.2  305   1000 1500 1000 100 0.337432  5.94659    339.072 0.297946  5.27891    314.720
VCB  0.6   106 6.35  305   10   1000 600  100 56.7183   7.35404    387.280 50.0813   6.52833    359.466
VCB  0.601 20  152   305   100  1500 1000 100 14.3005   38.1720    1085.44 12.6278   24.7863    828.413
VCB  0.601 65  152   914.4 100  1500 200  500 35.1435   19.8984    2164.63 31.0329   12.7523    1638.52
VCB  1     20  19.05 457.2 100  200  1500 100 17.1891   14.6637    894.359 15.5018   10.7118    730.158
VCB  1     65  254   609.6 10   1500 1500 100 39.6624   4.08256    534.246 35.7692   3.04508    443.127
VCB  10    0.2 152   305   100  1500 200  500 0.179302  0.626746   80.8851 0.177075  0.628297   80.9883
VCB  10    65  19.05 457.2 100  1500 1000 500 58.4100   59.6521    2214.89 57.6846   59.8858    2219.93
VCB  15    0.2 19.05 305   100  600  200  100 0.186386  0.599390   78.6414 0.184365  0.608298   79.3901
VCB  15    65  152   457.2 100  1000 1500 100 59.4879   78.7544    2646.05 58.8427   80.0633    2674.14
VCBB 0.208 20  6.35  914.4 1000 1500 1500 100 13.5040   25.8235    2261.02 11.5558   21.4535    2040.78
VCBB 0.208 106 25    609.6 10   200  200  100 23.1944   0.820388   223.941 19.8482   0.681557   202.127
VCBB 0.4   0.5 6.35  914.4 10   600  200  500 0.408482  0.00593416 22.0235 0.357225  0.00505901 20.1642
VCBB 0.4   106 25    609.6 10   200  200  100 41.9755   1.66180    330.824 36.7084   1.41672    302.895
VCBB 0.6   20  25    914.4 10   600  1000 500 17.4649   0.553809   270.325 15.5708   0.483094   250.663
VCBB 0.6   106 25    914.4 1000 1000 1500 500 57.5730   193.853    6890.49 51.3290   169.100    6389.30
VCBB 0.601 0.2 104   609.6 1000 1500 600  100 0.159742  0.800978   220.972 0.142430  0.712617   207.133
VCBB 0.601 20  19.05 609.6 100  600  200  500 17.7041   11.9822    985.976 15.7854   10.6581    924.146
VCBB 1     0.2 254   914.4 10   1500 1000 500 0.164078  0.00598638 20.7325 0.150768  0.00587513 20.3550
VCBB 1     65  152   457.2 100  1000 1000 500 45.9844   101.821    2454.39 42.2543   99.2969    2411.69
VCBB 10    20  104   914.4 10   1000 200  500 18.6303   1.49422    447.604 18.2610   1.50488    449.503
VCBB 10    65  104   914.4 10   1000 200  100 58.1129   5.00500    912.375 56.9611   5.04166    916.327
VCBB 15    0.2 19.05 457.2 1000 1500 1000 500 0.194237  2.58900    307.918 0.190073  2.60286    308.895
VCBB 15    20  254   457.2 10   1500 600  500 19.1295   5.93690    505.416 18.7193   5.97268    507.230
HCB  0.208 20  6.35  914.4 100  1500 200  500 13.7615   3.56850    772.838 11.6008   2.98977    708.324
HCB  0.208 106 6.35  914.4 10   200  200  100 23.3188   0.499348   293.331 19.6575   0.418364   268.845
HCB  0.4   0.5 76.2  457.2 1000 1500 1000 100 0.270343  6.55430    521.348 0.231595  5.58369    481.769
HCB  0.4   106 6.35  914.4 10   200  200  100 42.1747   0.922600   396.911 36.1298   0.785974   366.779
HCB  0.6   20  6.35  609.6 100  1500 1000 500 18.7840   10.7583    887.330 16.3378   9.31036    826.343
HCB  0.6   106 6.35  914.4 100  1000 1500 100 57.8012   15.3658    1586.49 50.2736   13.2977    1477.45
HCB  0.601 20  152   609.6 1000 1500 1000 100 13.2500   279.673    4418.69 11.5252   259.574    4259.25
HCB  0.601 65  104   457.2 100  1000 200  100 34.8679   125.369    2231.85 30.3292   116.587    2153.40
HCB  1     20  19.05 305   1000 200  1500 500 17.1671   741.711    4333.67 15.3254   703.047    4208.22
HCB  1     65  152   305   10   1500 1000 500 39.1169   33.4786    831.762 34.9205   31.4074    804.136
HCB  10    0.2 19.05 609.6 1000 200  1000 100 0.187166  2.36164    388.692 0.184473  2.31706    384.358
HCB  10    65  152   609.6 10   1000 1500 100 52.5667   13.2029    1084.83 51.8105   12.9599    1072.88
HCB  15    20  152   305   1000 1000 1500 500 18.2006   1342.33    8992.70 17.9869   1316.39    8887.54
HCB  15    65  254   609.6 1000 1500 600  500 53.6191   1494.34    19176.6 52.9896   1465.61    18953.3
VOA  0.208 0.5 6.35  914.4 10   1000 200  100 0.239045  0.00185960 6.51413 0.204259  0.00158974 5.90533
VOA  0.208 20  76.2  305   10   1500 1000 500 5.23598   0.848662   100.270 4.47402   0.725505   90.8991
VOA  0.4   20  25    305   100  200  1000 100 12.1341   12.2129    531.961 10.5938   10.6669    488.762
VOA  0.4   106 25    457.2 100  1500 200  500 32.6389   19.6441    1073.64 28.4957   17.1575    986.448
VOA  0.6   20  25    305   10   1000 200  500 15.0628   1.51507    144.105 13.4062   1.34892    134.002
VOA  0.6   106 25    305   1000 1000 600  500 46.2920   531.479    5640.65 41.2008   473.193    5245.17
VOA  0.601 0.2 104   457.2 100  600  1000 100 0.0982986 0.0754735  33.0575 0.0874956 0.0585220  28.1897
VOA  0.601 65  19.05 914.4 1000 600  1500 500 39.1046   67.5744    4652.63 34.8070   47.5106    3731.35
VOA  1     0.2 19.05 914.4 1000 600  1500 500 0.146659  0.170234   105.930 0.134568  0.171674   104.152
VOA  1     20  19.05 609.6 10   600  1500 100 16.2005   0.533336   145.563 14.8648   0.526933   141.801
VOA  10    20  104   914.4 10   600  200  100 16.8089   0.632203   234.471 16.5247   0.648178   238.461
VOA  10    65  19.05 457.2 10   600  600  100 55.0153   4.39725    418.060 54.0850   4.52191    425.979
VOA  15    20  104   305   10   1000 600  500 17.0450   3.97805    262.398 16.7280   4.04531    265.241
VOA  15    65  104   305   1000 1500 200  100 53.5518   1184.04    10721.7 52.5557   1204.33    10839.2
HOA  0.208 20  6.35  457.2 100  1000 200  500 12.7312   7.52642    560.345 10.7293   6.29973    512.423
HOA  0.208 106 25    609.6 1000 600  200  100 15.3025   111.677    2897.52 12.8964   93.4756    2649.71
HOA  0.4   0.5 25    457.2 1000 200  1500 100 0.249330  2.77899    339.639 0.213479  2.36468    313.173
HOA  0.4   20  76.2  914.4 100  1000 1500 500 7.31535   4.25561    841.493 6.26350   3.62116    775.920
HOA  0.6   0.5 6.35  914.4 100  1500 200  500 0.453871  0.0599999  98.8540 0.394435  0.0518507  91.8623
HOA  0.6   20  25    305   1000 1500 200  100 13.2712   383.947    2696.38 11.5333   331.800    2505.67
HOA  0.601 0.2 254   609.6 100  1500 600  100 0.0743858 0.152686   105.341 0.0646492 0.135560   99.2226
HOA  0.601 20  19.05 457.2 1000 200  1000 100 14.1693   157.975    2588.61 12.3146   143.801    2469.26
HOA  1     0.2 19.05 914.4 10   200  1000 500 0.151312  0.00462050 20.8253 0.134878  0.00466812 20.5341
HOA  1     65  19.05 609.6 100  600  1000 500 40.9247   35.5840    1809.26 36.4799   36.4898    1830.77
HOA  10    0.2 104   914.4 10   600  1000 500 0.176369  0.0109401  21.5232 0.170598  0.0102363  20.6845
HOA  10    20  19.05 609.6 1000 1500 600  100 18.2203   253.899    6695.35 17.6241   236.384    6420.29
HOA  15    20  104   457.2 10   1500 600  500 17.8941   5.61775    489.986 17.3148   5.02335    457.408
HOA  15    65  152   457.2 1000 1000 600  100 51.5470   1879.45    17233.5 49.8783   1681.65    16094.8
"""
D1 = {"kv": 4.16, "gap_mm": 104, "distance_mm": 914.4, "height_mm": 1143, "width_mm": 762, "depth_mm": 508}
D2 = {"kv": 0.48, "gap_mm": 32, "distance_mm": 609.6, "height_mm": 610, "width_mm": 610, "depth_mm": 254}
CUBE = {"kv": 0.48, "gap_mm": 25, "distance_mm": 457.2, "height_mm": 508, "width_mm": 508, "depth_mm": 508}
PANEL = CUBE | {"height_mm": 355.6, "width_mm": 304.8, "depth_mm": 203.2}
BOXES = ["VCB", "VCBB", "HCB"]


def enclosures(figures, electrodes="VCB", **changes):
    return model.Enclosures(electrodes=electrodes, **(figures | changes))


def results(places, bolted_ka, time_s, reduced=False):
    """Iarc, E and AFB."""
    energies = model.reference_energies_j_cm2(places, bolted_ka, time_s, reduced=reduced)
    arcing_ka = model.arcing_current_ka(places, bolted_ka, reduced=reduced)
    return np.array([arcing_ka, model.incident_energy_j_cm2(places, energies), model.boundary_mm(places, energies)])


def energy(places, bolted_ka, time_s, reduced=False):
    return results(places, bolted_ka, time_s, reduced)[1]


def printed(values, decimals=3):
    return np.round(np.ravel(values), decimals).tolist()


def test_the_spreadsheet_in_one_call():
    rows = np.array([line.split() for line in SPREADSHEET.strip().splitlines()])
    kv, bolted_ka, gap, distance, time_ms, width, height, depth, *expected = rows[:, 1:].astype(float).T
    places = model.Enclosures(
        electrodes=rows[:, 0], kv=kv, gap_mm=gap, distance_mm=distance, height_mm=height, width_mm=width, depth_mm=depth
    )
    np.testing.assert_allclose(results(places, bolted_ka, time_ms / 1000), expected[:3], rtol=6e-6)
    np.testing.assert_allclose(results(places, bolted_ka, time_ms / 1000, reduced=True), expected[3:], rtol=6e-6)


@pytest.mark.parametrize(
    ("name", "checksum"),
    [
        ("ARCING_CURRENT", -52.6853253994),
        ("POLYNOMIAL", -426.0868745545),
        ("VARIATION", -79.1599298455),
        ("ENERGY", -7.6437848684),
    ],
)
def test_last_digits_that_six_figure_results_cannot_show(name, checksum):
    """The sum of log10 |k| over the coefficients other than 0, worked out from Li-aung Yip's transcription."""
    coefficients = np.array(list(getattr(tables, name).values()))
    assert np.log10(abs(coefficients[coefficients != 0])).sum() == approx(checksum, abs=1e-9)


@pytest.mark.parametrize(
    ("figures", "sizes_in", "cf", "var_cf", "factor"),
    [(D1, [27.632, 45, 36.316], 1.284, 0.047, 0.977), (D2, [24.016, 24.016, 24.016], 1.085, 0.247, 0.877)],
)
def test_annex_d_factors(figures, sizes_in, cf, var_cf, factor):
    place = enclosures(figures)
    sizes = [model.equivalent_width_in(place), model.equivalent_height_in(place), model.equivalent_size_in(place)]
    assert printed(sizes) == sizes_in
    assert printed(model.cf(place)) == [cf]
    assert printed(model.var_cf(place)) == [var_cf]
    assert printed(model.current_factor(place, reduced=True)) == [factor]


@pytest.mark.parametrize(
    ("reduced", "time_s", "currents_ka", "energies_j_cm2", "boundaries_mm"),
    [
        (False, 0.197, [11.117, 12.816, 14.116], [8.652, 11.977, 13.367], [1285, 1591, 1707]),
        (True, 0.223, [10.856, 12.515, 13.786], [8.980, 13.018, 15.602], [1316, 1678, 1884]),
    ],
)
def test_annex_d1_at_the_reference_voltages(reduced, time_s, currents_ka, energies_j_cm2, boundaries_mm):
    place = enclosures(D1)
    factor = model.current_factor(place, reduced=reduced)
    energies = model.reference_energies_j_cm2(place, 15, time_s, reduced=reduced)
    assert printed(factor * model.reference_arcing_currents_ka(place, 15)) == currents_ka
    assert printed(energies) == energies_j_cm2
    assert printed(model.reference_boundaries_mm(place, energies), 0) == boundaries_mm


def test_annex_d2_uses_600_volts_alone():
    place = enclosures(D2)
    assert printed(model.reference_arcing_currents_ka(place, 45))[0] == 32.449
    energies = model.reference_energies_j_cm2(place, 45, 0.0613, reduced=False)
    assert printed(energies) == approx([11.585, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("figures", "bolted_ka", "reduced", "time_s", "expected"),
    [
        (D1, 15, False, 0.197, [12.979, 12.152, 1606]),
        (D1, 15, True, 0.223, [12.675, 13.343, 1704]),
        (D2, 45, False, 0.0613, [28.793, 11.585, 1029]),
        (D2, 45, True, 0.319, [25.244, 53.156, 2669]),
    ],
)
def test_annex_d_results(figures, bolted_ka, reduced, time_s, expected):
    place = enclosures(figures)
    arcing_ka, energy_j_cm2, boundary_mm = results(place, bolted_ka, time_s, reduced)
    assert printed([arcing_ka, energy_j_cm2]) + printed(boundary_mm, 0) == expected
    assert model.out_of_range(place, bolted_ka) == [[]]


def test_steps_add_up_to_annex_d():
    place = enclosures(D1)
    steps = model.reference_energies_j_cm2(place, 15, [[0], [0.05], [0.147]], reduced=False)
    assert printed(model.incident_energy_j_cm2(place, steps.sum(axis=0))) == [12.152]
    assert printed(model.boundary_mm(place, steps.sum(axis=0)), 0) == [1606]
    assert model.boundary_mm(place, steps[0]) == 0


@pytest.mark.parametrize("reduced", [False, True])
def test_results_are_continuous_at_2700_volts(reduced):
    below = results(enclosures(D1, model.ELECTRODES, kv=2.7 - 1e-7), 30, 0.1, reduced)
    above = results(enclosures(D1, model.ELECTRODES, kv=2.7 + 1e-7), 30, 0.1, reduced)
    assert below == approx(above, rel=1e-6)


def test_interpolation_is_a_parabola_below_2700_volts():
    """With 0, 21 and 21, the line a is 10 (V - 0.6) and b is 21: at 1.65 kV, their mean is 15.75."""
    found = model.interpolate(np.array([0, 21, 21.0]), [0.6, 1.65, 2.69, 2.7, 2.71, 15])
    assert found == approx([0, 15.75, 21 - 0.001 / 2.1, 21, 21, 21])
    assert model.interpolate(np.array([3, 5, 11.0]), tables.REFERENCE_KV) == approx([3, 5, 11])


def test_600_volts_is_low_voltage_whatever_the_rounding():
    """The reduced energy is 14.4433 J/cm² in the spreadsheet, and drops by almost a third one volt higher."""
    found = energy(enclosures(CUBE, kv=[0.6, 0.1 * 6, 0.6 - 1e-15, 0.601]), 20, 0.1, reduced=True)
    assert found[:3] == approx(14.4433, rel=1e-5)
    assert found[3] < 0.75 * found[0]


@pytest.mark.parametrize(
    "change",
    [
        {"kv": 0.6},
        {"kv": 0.6 - 1e-15},
        {"height_mm": 508},
        {"width_mm": 508},
        {"depth_mm": 203.21},
        {"depth_mm": np.nan},
    ],
)
def test_a_box_is_shallow_only_if_everything_says_so(change):
    assert model.is_shallow(enclosures(PANEL, kv=0.599, height_mm=507.9, width_mm=507.9))
    assert not model.is_shallow(enclosures(PANEL, **change))
    assert model.cf(enclosures(PANEL, BOXES, **change)) == approx(1, abs=1e-3)


def test_cf_of_a_shallow_panel():
    """EES is 13 in, so 1 / CF is 169 b1 + 13 b2 + b3."""
    assert 1 / model.cf(enclosures(PANEL, BOXES)) == approx([0.665438, 0.804918, 0.867764], abs=3e-6)
    assert model.cf(enclosures(PANEL, ["VOA", "HOA"], height_mm=np.nan)).tolist() == [1, 1]


def test_tiny_boxes_are_noted_and_broken_fits_refused():
    sides = enclosures(PANEL, height_mm=[355.6, 304.8, 355.5, 900], width_mm=[304.8, 355.6, 304.8, 304.7])
    assert model.is_tiny_box(sides).tolist() == [False, False, True, True]
    assert not model.is_tiny_box(enclosures(PANEL, "VOA", width_mm=10))
    # By hand, CF is 3 where EES is 5.938 in or 150.8 mm, and has its pole at 63 mm.
    sides_mm = [200, 151, 150.6, 100, 60]
    boxes = enclosures(PANEL, "VCBB", gap_mm=10, height_mm=sides_mm, width_mm=sides_mm)
    refused = [False, False, True, True, True]
    assert ["CF" in " ".join(reasons) for reasons in model.out_of_range(boxes, 20)] == refused
    assert np.isnan(energy(boxes, 20, 0.1)).tolist() == refused


@pytest.mark.parametrize(
    ("kv", "key", "edge", "beyond", "reason"),
    [
        (0.48, "kv", 0.208, 0.2079, "the voltage of 0.2079 kV is outside 0.208 to 15 kV"),
        (0.48, "kv", 15, 15.01, "voltage"),
        (0.6, "bolted_ka", 0.5 - 1e-14, 0.499, "the bolted current of 0.499 kA is outside 0.5 to 106 kA"),
        (0.6, "bolted_ka", 106 + 1e-12, 106.01, "bolted current"),
        (0.601, "bolted_ka", 0.2, 0.199, "0.2 to 65 kA"),
        (0.601, "bolted_ka", 65, 65.01, "bolted current"),
        (0.6, "gap_mm", 6.35, 6.34, "the gap of 6.34 mm is outside 6.35 to 76.2 mm"),
        (0.6, "gap_mm", 3 * 25.4, 76.21, "gap"),
        (0.69, "gap_mm", 19.05, 13, "19.05 to 254 mm"),
        (0.69, "gap_mm", 254, 254.1, "gap"),
        (0.48, "gap_mm", 25, np.nan, "gap is not known"),
        (0.48, "distance_mm", 12 * 25.4, 304.7, "below 305 mm"),
        (0.48, "distance_mm", 305, np.nan, "distance is not known"),
        (0.48, "width_mm", 100, 99.9, "below 4 gaps"),
        (0.48, "height_mm", 5000, np.nan, "height or width"),
    ],
)
def test_the_range_of_validity(kv, key, edge, beyond, reason):
    figures = CUBE | {"kv": kv, "width_mm": 1200, "bolted_ka": 20} | {key: [edge, beyond]}
    bolted_ka = figures.pop("bolted_ka")
    inside, outside = model.out_of_range(enclosures(figures, ["VCB", "VCB"]), bolted_ka)
    assert inside == []
    assert len(outside) == 1
    assert reason in outside[0]


def test_every_reason_is_given():
    assert len(model.out_of_range(enclosures(CUBE, gap_mm=200, distance_mm=100), 200, frequency_hz=400)[0]) == 5
    assert model.out_of_range(enclosures(CUBE, "VOA", width_mm=np.nan), 20, frequency_hz=50) == [[]]


def test_nothing_is_extrapolated():
    places = enclosures(CUBE, "HOA", kv=[13.8, 0.48, 0.48, 34.5, 0.12])
    assert np.isnan(results(places, [120, 0, 1e6, 10, 10], 0.1, reduced=True)).all()


def test_least_current_and_weak_arcs():
    assert model.least_bolted_ka([0.208, 0.1 * 6, 0.601]).tolist() == [0.5, 0.5, 0.2]
    assert model.is_unlikely_to_sustain([0.24, 0.24, 0.241], [1.999, 2, 1]).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("name", "voltages_kv", "expected"),
    [
        ("switchgear", [0.48, 1], (32, 609.6, 508, 508, 508)),
        ("switchgear", [1.001, 5], (104, 914.4, 914.4, 914.4, 914.4)),
        ("switchgear", [5.001, 15], (152, 914.4, 1143, 762, 762)),
        ("mcc", [0.48, 1], (25, 457.2, 355.6, 304.8, np.nan)),
        ("mcc", [1.001, 5], (104, 914.4, 660.4, 660.4, 660.4)),
        ("mcc", [5.001, 15], (152, 914.4, 914.4, 914.4, 914.4)),
        ("panel", [0.208, 1], (25, 457.2, 355.6, 304.8, np.nan)),
        ("junction-box", [0.48, 1], (13, 457.2, 355.6, 304.8, np.nan)),
    ],
)
def test_typical_equipment(name, voltages_kv, expected):
    for kv in voltages_kv:
        equipment = model.typical_equipment(name, kv)
        assert tuple(equipment) == approx(expected, nan_ok=True)
        assert not model.is_shallow(enclosures(equipment._asdict(), kv=kv))


def test_some_classes_have_no_figures():
    for name, kv in [("switchgear", 15.001), ("mcc", 15.001), ("panel", 1.001), ("junction-box", 1.001)]:
        assert model.typical_equipment(name, kv) is None


@pytest.mark.parametrize("kv", [1.1, 2.4, 4.16, 5])
def test_the_5_kv_cube_gives_more_energy_than_the_tall_box(kv):
    cube = model.typical_equipment("switchgear", kv)._asdict()
    tall = cube | {"height_mm": 1143, "width_mm": 762, "depth_mm": 762}
    assert np.all(energy(enclosures(cube, BOXES, kv=kv), 20, 0.1) > energy(enclosures(tall, BOXES, kv=kv), 20, 0.1))


def test_unknown_names_are_refused():
    with pytest.raises(ValueError, match="VCBB"):
        enclosures(CUBE, "vcb")
    with pytest.raises(ValueError, match="junction-box"):
        model.typical_equipment("cubicle", 0.48)


def test_no_enclosures():
    places = enclosures(CUBE, [])
    assert results(places, [], []).size == 0
    assert model.out_of_range(places, []) == []
