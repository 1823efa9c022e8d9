"""IEEE 1584-2018: the arcing current, incident energy and arc-flash boundary of a three-phase arc.

The model is fitted at 0.6, 2.7 and 14.3 kV. A "reference" array has a value for each of these on its last axis.
For an arc that burns in steps, add up `reference_energies_j_cm2` over the steps, and give the sums to
`incident_energy_j_cm2` and `boundary_mm`. Work every arc with the full and with the reduced current: either may
give the higher energy, even for the same duration.

Ibf is the symmetrical rms current of a bolted three-phase fault. Results are nan where it, the voltage or CF is out
of range, as the fits turn over there. Gaps, distances and widths are not checked on the way: ask `out_of_range`.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from faultcli.standards import ieee1584_tables as tables

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

BOXED_ELECTRODES = ("VCB", "VCBB", "HCB")
ELECTRODES = (*BOXED_ELECTRODES, "VOA", "HOA")

J_PER_CAL = 4.184
BOUNDARY_J_CM2 = 1.2 * J_PER_CAL
LOW_VOLTAGE_KV = 0.6
INCHES_PER_MM = 0.03937  # as the standard rounds it


class Range(NamedTuple):
    least: float
    most: float

    def holds(self, values: ArrayLike) -> Mask:
        rounded = _rounded(values)
        return (self.least <= rounded) & (rounded <= self.most)


VOLTAGE_KV = Range(0.208, 15)
LOW_VOLTAGE_BOLTED_KA = Range(0.5, 106)
MEDIUM_VOLTAGE_BOLTED_KA = Range(0.2, 65)
LOW_VOLTAGE_GAP_MM = Range(6.35, 76.2)
MEDIUM_VOLTAGE_GAP_MM = Range(19.05, 254)
LEAST_DISTANCE_MM = 304.8  # 12 in, which rounds to the standard's 305 mm
LEAST_WIDTH_IN_GAPS = 4
FREQUENCIES_HZ = (50, 60)
MOST_CF = 3.0  # not the standard's: it keeps clear of the pole in the fit for shallow VCBB boxes

SMALL_SIDE_MM = 508.0
LARGE_SIDE_MM = 660.4
LARGEST_SIDE_MM = 1244.6
SHALLOW_DEPTH_MM = 203.2


class Enclosures:
    """The places where arcs burn, as arrays of one length.

    `kv` is the nominal line-to-line voltage, with no prefault factor. Open air needs no height or width, and a box
    of unknown depth (nan) is deep, which gives the higher energy.
    """

    def __init__(
        self,
        *,
        electrodes: ArrayLike,
        kv: ArrayLike,
        gap_mm: ArrayLike,
        distance_mm: ArrayLike,
        height_mm: ArrayLike = np.nan,
        width_mm: ArrayLike = np.nan,
        depth_mm: ArrayLike = np.nan,
    ) -> None:
        names = np.atleast_1d(np.asarray(electrodes, dtype=str))
        if not np.isin(names, ELECTRODES).all():
            raise ValueError(f"electrodes are one of {', '.join(ELECTRODES)}.")
        shape = np.broadcast(names, kv, gap_mm, distance_mm, height_mm, width_mm, depth_mm).shape
        self.electrodes = np.broadcast_to(names, shape)
        self.kv = np.broadcast_to(_rounded(kv), shape)
        self.gap_mm = np.broadcast_to(_rounded(gap_mm), shape)
        self.distance_mm = np.broadcast_to(_rounded(distance_mm), shape)
        self.height_mm = np.broadcast_to(_rounded(height_mm), shape)
        self.width_mm = np.broadcast_to(_rounded(width_mm), shape)
        self.depth_mm = np.broadcast_to(_rounded(depth_mm), shape)
        self.boxed = np.isin(self.electrodes, BOXED_ELECTRODES)
        self.low_voltage = self.kv <= LOW_VOLTAGE_KV


def reference_arcing_currents_ka(enclosures: Enclosures, bolted_ka: ArrayLike) -> Array:
    """The full currents, I_r = 10^k1 Ibf^k2 G^k3 P(Ibf)."""
    k = tables.CurrentRow(*_look_up(tables.ARCING_CURRENT, enclosures))
    ibf_ka = _for_each_reference(_bolted_in_range_ka(enclosures, bolted_ka))
    gap_mm = _for_each_reference(enclosures.gap_mm)
    return 10**k.k1 * ibf_ka**k.k2 * gap_mm**k.k3 * _polynomial(enclosures, ibf_ka)


def interpolate(reference: Array, kv: ArrayLike) -> Array:
    """A current, energy or boundary above 600 V, from its reference values.

    a = x_2.7 + (x_2.7 - x_0.6) (V - 2.7) / 2.1
    b = x_14.3 + (x_14.3 - x_2.7) (V - 14.3) / 11.6
    x = b above 2.7 kV, and (a (2.7 - V) + b (V - 0.6)) / 2.1 up to it
    """
    v = np.asarray(kv, dtype=float)
    x_600, x_2700, x_14300 = np.moveaxis(reference, -1, 0)
    a = x_2700 + (x_2700 - x_600) * (v - 2.7) / 2.1
    b = x_14300 + (x_14300 - x_2700) * (v - 14.3) / 11.6
    blend = (a * (2.7 - v) + b * (v - 0.6)) / 2.1
    return np.where(v > 2.7, b, blend)


def var_cf(enclosures: Enclosures) -> Array:
    """The variation of the arcing current, VarCf = k1 V^6 + k2 V^5 + k3 V^4 + k4 V^3 + k5 V^2 + k6 V + k7."""
    k = tables.VariationRow(*_look_up(tables.VARIATION, enclosures))
    v = enclosures.kv
    return k.k1 * v**6 + k.k2 * v**5 + k.k3 * v**4 + k.k4 * v**3 + k.k5 * v**2 + k.k6 * v + k.k7


def current_factor(enclosures: Enclosures, *, reduced: ArrayLike) -> Array:
    """f = 1 - VarCf / 2 for the reduced arcing current, and 1 for the full one."""
    return np.where(reduced, 1 - var_cf(enclosures) / 2, 1.0)


def arcing_current_ka(enclosures: Enclosures, bolted_ka: ArrayLike, *, reduced: ArrayLike) -> Array:
    """f Iarc, with Iarc interpolated above 600 V, and at 600 V and below

    Iarc = 1 / sqrt((0.6 / V)² (1 / I_0.6² - (0.6² - V²) / (0.6² Ibf²)))
    """
    reference_ka = reference_arcing_currents_ka(enclosures, bolted_ka)
    ibf_ka = _bolted_in_range_ka(enclosures, bolted_ka)
    v = np.where(enclosures.low_voltage, enclosures.kv, np.nan)
    inverse_square = (0.6 / v) ** 2 * (1 / _at_600_v(reference_ka) ** 2 - (0.6**2 - v**2) / (0.6 * ibf_ka) ** 2)
    low_voltage_ka = 1 / np.sqrt(np.where(inverse_square > 0, inverse_square, np.nan))
    full_ka = np.where(enclosures.low_voltage, low_voltage_ka, interpolate(reference_ka, enclosures.kv))
    return current_factor(enclosures, reduced=reduced) * full_ka


def is_shallow(enclosures: Enclosures) -> Mask:
    """Below 600 V, with both sides below 508 mm, and at most 203.2 mm deep. Any other box is "typical"."""
    small = (enclosures.height_mm < SMALL_SIDE_MM) & (enclosures.width_mm < SMALL_SIDE_MM)
    return enclosures.boxed & (enclosures.kv < LOW_VOLTAGE_KV) & small & (enclosures.depth_mm <= SHALLOW_DEPTH_MM)


def equivalent_width_in(enclosures: Enclosures) -> Array:
    """Table 6, for the width."""
    return _equivalent_side_in(enclosures, enclosures.width_mm)


def equivalent_height_in(enclosures: Enclosures) -> Array:
    """Table 6, for the height. That of a tall VCB is not scaled by the voltage, but 0.03937 s, and at most 49."""
    height_mm = enclosures.height_mm
    tall_vcb = (enclosures.electrodes == "VCB") & (height_mm > LARGE_SIDE_MM)
    unscaled_in = np.where(height_mm > LARGEST_SIDE_MM, 49.0, INCHES_PER_MM * height_mm)
    return np.where(tall_vcb, unscaled_in, _equivalent_side_in(enclosures, height_mm))


def equivalent_size_in(enclosures: Enclosures) -> Array:
    """EES = (equivalent height + equivalent width) / 2."""
    return (equivalent_height_in(enclosures) + equivalent_width_in(enclosures)) / 2


def cf(enclosures: Enclosures) -> Array:
    """The size factor, which divides the energy: b1 EES² + b2 EES + b3, its inverse if shallow, and 1 in open air."""
    ees_in = equivalent_size_in(enclosures)
    typical = tables.BoxRow(*_look_up(tables.TYPICAL_BOX, enclosures))
    shallow = tables.BoxRow(*_look_up(tables.SHALLOW_BOX, enclosures))
    typical_cf = typical.b1 * ees_in**2 + typical.b2 * ees_in + typical.b3
    shallow_cf = 1 / (shallow.b1 * ees_in**2 + shallow.b2 * ees_in + shallow.b3)
    box_cf = np.where(is_shallow(enclosures), shallow_cf, typical_cf)
    return np.where(enclosures.boxed, box_cf, 1.0)


def reference_energies_j_cm2(
    enclosures: Enclosures, bolted_ka: ArrayLike, time_s: ArrayLike, *, reduced: ArrayLike
) -> Array:
    """The energies of one step, with T in ms:

    E_r = (12.552 / 50) (T / CF) 10^(k1 + k3 Ix / (Ibf P(Ibf))) G^k2 Ibf^k11 D^k12 Iy^k13

    Above 600 V, Ix = Iy = f I_r. At 600 V and below, Ix = I_0.6 is never reduced, Iy = f Iarc, and only E_0.6 exists:
    the other two are nan.
    """
    k = tables.EnergyRow(*_look_up(tables.ENERGY, enclosures))
    low_voltage = _for_each_reference(enclosures.low_voltage)
    full_ka = reference_arcing_currents_ka(enclosures, bolted_ka)
    scaled_ka = _for_each_reference(current_factor(enclosures, reduced=reduced)) * full_ka
    arcing_ka = _for_each_reference(arcing_current_ka(enclosures, bolted_ka, reduced=reduced))
    ix_ka = np.where(low_voltage, full_ka, scaled_ka)
    iy_ka = np.where(low_voltage, arcing_ka, scaled_ka)

    ibf_ka = _for_each_reference(_bolted_in_range_ka(enclosures, bolted_ka))
    gap_mm = _for_each_reference(enclosures.gap_mm)
    distance_mm = _for_each_reference(enclosures.distance_mm)
    time_ms = _for_each_reference(np.multiply(time_s, 1000))
    size_factor = _for_each_reference(_cf_in_range(enclosures))
    exponent = k.k1 + k.k3 * ix_ka / (ibf_ka * _polynomial(enclosures, ibf_ka))
    powers = gap_mm**k.k2 * ibf_ka**k.k11 * distance_mm**k.k12 * iy_ka**k.k13
    energies_j_cm2 = 12.552 / 50 * time_ms / size_factor * 10**exponent * powers
    unused = low_voltage & np.greater(tables.REFERENCE_KV, LOW_VOLTAGE_KV)
    return np.where(unused, np.nan, energies_j_cm2)


def incident_energy_j_cm2(enclosures: Enclosures, reference_j_cm2: Array) -> Array:
    """E at the working distance, from the reference energies of the whole arc."""
    return _at_own_voltage(enclosures, reference_j_cm2)


def reference_boundaries_mm(enclosures: Enclosures, reference_j_cm2: Array) -> Array:
    """The distances at which the energy is 1.2 cal/cm², AFB_r = D (E_r / 5.0208)^(-1 / k12)."""
    k = tables.EnergyRow(*_look_up(tables.ENERGY, enclosures))
    return _for_each_reference(enclosures.distance_mm) * (reference_j_cm2 / BOUNDARY_J_CM2) ** (-1 / k.k12)


def boundary_mm(enclosures: Enclosures, reference_j_cm2: Array) -> Array:
    """AFB, from the reference energies of the whole arc. It is the boundaries that are interpolated, not the energy."""
    return _at_own_voltage(enclosures, reference_boundaries_mm(enclosures, reference_j_cm2))


def least_bolted_ka(kv: ArrayLike) -> Array:
    """The least bolted current that the model covers."""
    return np.where(_rounded(kv) <= LOW_VOLTAGE_KV, LOW_VOLTAGE_BOLTED_KA.least, MEDIUM_VOLTAGE_BOLTED_KA.least)


def out_of_range(enclosures: Enclosures, bolted_ka: ArrayLike, frequency_hz: float = 60) -> list[list[str]]:
    """For each enclosure, every reason why the model does not cover it."""
    currents_ka = np.broadcast_to(bolted_ka, enclosures.kv.shape)
    found = [
        list(_arc_reasons(enclosures, row, current_ka, frequency_hz)) for row, current_ka in enumerate(currents_ka)
    ]
    size_factors = cf(enclosures)
    for row in np.flatnonzero(enclosures.boxed):
        found[row].extend(_box_reasons(enclosures, int(row), size_factors[row]))
    return found


def is_tiny_box(enclosures: Enclosures) -> Mask:
    """Smaller, whichever way it stands, than the smallest typical box. There CF may understate the energy."""
    panel = min(tables.TYPICAL_EQUIPMENT["panel"].values())
    long_side_mm = np.maximum(enclosures.height_mm, enclosures.width_mm)
    short_side_mm = np.minimum(enclosures.height_mm, enclosures.width_mm)
    return enclosures.boxed & ((long_side_mm < panel.height_mm) | (short_side_mm < panel.width_mm))


def is_unlikely_to_sustain(kv: ArrayLike, bolted_ka: ArrayLike) -> Mask:
    """At 240 V or less, and below 2 kA. This is worth a remark, but exempts nothing."""
    return (_rounded(kv) <= 0.24) & (_rounded(bolted_ka) < 2)


def typical_equipment(equipment_class: str, kv: float) -> tables.Equipment | None:
    """The typical figures of a class, or None if it has none at this voltage. Low voltage is taken up to 1 kV."""
    if equipment_class not in tables.TYPICAL_EQUIPMENT:
        raise ValueError(f"the class of equipment is one of {', '.join(tables.TYPICAL_EQUIPMENT)}.")
    for highest_kv, equipment in tables.TYPICAL_EQUIPMENT[equipment_class].items():
        if _rounded(kv) <= highest_kv:
            return equipment
    return None


def _rounded(values: ArrayLike) -> Array:
    """Without the noise of a change of units, which would carry 600 V or 20 in across a step of the model."""
    return np.round(np.asarray(values, dtype=float), 9)


def _look_up(table: Mapping[str, tuple], enclosures: Enclosures) -> Array:
    """The columns of a table on the first axis, each with the enclosures' figures. They are nan if it has no row."""
    row_shape = np.shape(next(iter(table.values())))
    rows = np.full(enclosures.electrodes.shape + row_shape, np.nan)
    for electrodes, row in table.items():
        rows[enclosures.electrodes == electrodes] = row
    return np.moveaxis(rows, -1, 0)


def _for_each_reference(values: np.ndarray) -> np.ndarray:
    return np.expand_dims(values, -1)


def _at_600_v(reference: Array) -> Array:
    return reference[..., tables.REFERENCE_KV.index(LOW_VOLTAGE_KV)]


def _at_own_voltage(enclosures: Enclosures, reference: Array) -> Array:
    return np.where(enclosures.low_voltage, _at_600_v(reference), interpolate(reference, enclosures.kv))


def _polynomial(enclosures: Enclosures, ibf_ka: Array) -> Array:
    """P(Ibf) = k4 Ibf^6 + k5 Ibf^5 + k6 Ibf^4 + k7 Ibf^3 + k8 Ibf^2 + k9 Ibf + k10."""
    k = tables.PolynomialRow(*_look_up(tables.POLYNOMIAL, enclosures))
    i = ibf_ka
    return k.k4 * i**6 + k.k5 * i**5 + k.k6 * i**4 + k.k7 * i**3 + k.k8 * i**2 + k.k9 * i + k.k10


def _equivalent_side_in(enclosures: Enclosures, side_mm: Array) -> Array:
    """0.03937 s, but 20 for a small side of a typical box, and (660.4 + (s - 660.4) (V + A) / B) / 25.4 if large."""
    size = tables.SizeRow(*_look_up(tables.EQUIVALENT_SIZE, enclosures))
    excess_mm = np.minimum(side_mm, LARGEST_SIDE_MM) - LARGE_SIDE_MM
    large_in = (LARGE_SIDE_MM + excess_mm * (enclosures.kv + size.a) / size.b) / 25.4
    side_in = np.where(side_mm > LARGE_SIDE_MM, large_in, INCHES_PER_MM * side_mm)
    side_in = np.where((side_mm < SMALL_SIDE_MM) & ~is_shallow(enclosures), 20.0, side_in)
    return np.where(enclosures.boxed, side_in, np.nan)


def _bolted_in_range_ka(enclosures: Enclosures, bolted_ka: ArrayLike) -> Array:
    covered = np.where(
        enclosures.low_voltage, LOW_VOLTAGE_BOLTED_KA.holds(bolted_ka), MEDIUM_VOLTAGE_BOLTED_KA.holds(bolted_ka)
    )
    return np.where(covered & VOLTAGE_KV.holds(enclosures.kv), bolted_ka, np.nan)


def _is_usable_cf(size_factor: Array) -> Mask:
    return (size_factor > 0) & (size_factor <= MOST_CF)


def _cf_in_range(enclosures: Enclosures) -> Array:
    size_factor = cf(enclosures)
    return np.where(_is_usable_cf(size_factor), size_factor, np.nan)


def _outside(what: str, value: float, unit: str, covered: Range) -> Iterator[str]:
    if np.isnan(value):
        yield f"the {what} is not known"
    elif not covered.holds(value):
        yield f"the {what} of {value:g} {unit} is outside {covered.least:g} to {covered.most:g} {unit}"


def _arc_reasons(enclosures: Enclosures, row: int, bolted_ka: float, frequency_hz: float) -> Iterator[str]:
    yield from _outside("voltage", enclosures.kv[row], "kV", VOLTAGE_KV)
    if VOLTAGE_KV.holds(enclosures.kv[row]):
        low_voltage = enclosures.low_voltage[row]
        currents_ka = LOW_VOLTAGE_BOLTED_KA if low_voltage else MEDIUM_VOLTAGE_BOLTED_KA
        gaps_mm = LOW_VOLTAGE_GAP_MM if low_voltage else MEDIUM_VOLTAGE_GAP_MM
        yield from _outside("bolted current", bolted_ka, "kA", currents_ka)
        yield from _outside("gap", enclosures.gap_mm[row], "mm", gaps_mm)
    distance_mm = enclosures.distance_mm[row]
    if np.isnan(distance_mm):
        yield "the working distance is not known"
    elif distance_mm < LEAST_DISTANCE_MM:
        yield f"the working distance of {distance_mm:g} mm is below {LEAST_DISTANCE_MM:.0f} mm"
    if frequency_hz not in FREQUENCIES_HZ:
        yield f"the frequency of {frequency_hz:g} Hz is neither 50 nor 60 Hz"


def _box_reasons(enclosures: Enclosures, row: int, size_factor: Array) -> Iterator[str]:
    width_mm = enclosures.width_mm[row]
    least_width_mm = _rounded(LEAST_WIDTH_IN_GAPS * enclosures.gap_mm[row])
    if width_mm < least_width_mm:
        yield f"the width of {width_mm:g} mm is below {LEAST_WIDTH_IN_GAPS} gaps, {least_width_mm:g} mm"
    if np.isnan(size_factor):
        yield "the height or width of the box is not known"
    elif not _is_usable_cf(size_factor):
        yield f"the box is so small that its size factor CF of {size_factor:.3g} is outside 0 to {MOST_CF:g}"
