import cmath
import contextlib
import math
import random

import pytest

from faultcli.case import values
from faultcli.case.connections import parse_vector_group, parse_winding
from faultcli.errors import BadValue


@pytest.mark.parametrize(
    ("text", "value", "measure"),
    [
        ("0.1+j0.5", 0.1 + 0.5j, values.PU),
        ("0.1+0.5j", 0.1 + 0.5j, values.PU),
        ("0.1 + 0.5i", 0.1 + 0.5j, values.PU),
        ("(0.1-0.5J) p.u.", 0.1 - 0.5j, values.PU),
        ("−j34.1", -34.1j, values.PU),
        ("1e-3", 1e-3, values.PU),
        ("1e-3+1e+2j", 1e-3 + 100j, values.PU),
        ("2@-90", -2j, values.PU),
        ("2 ∠ 90° Ω", 2j, values.OHM),
        ("8 %", 0.08, values.PU),
        ("0,25", 0.25, values.PU),
        ("12 mOhm", 0.012, values.OHM),
        ("0.2j ohms", 0.2j, values.OHM),
        ("1.609344 ohm/mi", 1, values.OHM_PER_KM),
        ("0.3048 ohm/kft", 1, values.OHM_PER_KM),
        ("0.001 Ω/m", 1, values.OHM_PER_KM),
    ],
)
def test_impedances(text, value, measure):
    assert values.parse_measure(text)[:2] == (pytest.approx(value), measure)


@pytest.mark.parametrize(
    ("text", "family", "value"),
    [("480 V", "kV", 0.48), ("500kVA", "MVA", 0.5), ("1200 A", "kA", 1.2), ("5280 ft", "km", 1.609344)],
)
def test_quantities(text, family, value):
    assert values.parse_number(text, family) == pytest.approx(value)


def test_one_unit_serves_every_figure_of_a_ratio():
    assert values.parse_numbers("13800/480 V", "kV") == pytest.approx((13.8, 0.48))
    assert values.parse_numbers("13.8 kV/480 V", "kV") == pytest.approx((13.8, 0.48))
    with pytest.raises(BadValue, match="ambiguous"):
        values.parse_numbers("13.8/480 V", "kV")


@pytest.mark.parametrize(
    "text",
    ["1,000", "1,000.5", "1.000,5", "1 000", "nan", "inf", "1e999", "0x10", "1_0", "j", "0.1 j0.5", "5 kV", "1+2"],
)
def test_what_is_ambiguous_or_no_impedance_is_refused(text):
    with pytest.raises(BadValue):
        values.parse_measure(text)


@pytest.mark.parametrize(
    ("text", "windings", "clocks"),
    [
        ("YNd1", ("YN", "D"), (0, 1)),
        ("DYN11", ("D", "YN"), (0, 11)),
        ("ZNyn11", ("ZN", "YN"), (0, 11)),
        ("YNa0d1", ("YN", "YN", "D"), (0, 0, 1)),
        ("Yg-D", ("YN", "D"), (0, 0)),
        ("Y-Y", ("Y", "Y"), (0, 0)),
        ("delta/wye-grounded", ("D", "YN"), (0, 0)),
        ("Grounded Wye - Delta 11", ("YN", "D"), (0, 11)),
        ("wye-grounded/wye", ("YN", "Y"), (0, 0)),
    ],
)
def test_vector_groups(text, windings, clocks):
    assert parse_vector_group(text)[:2] == (windings, clocks)


@pytest.mark.parametrize("text", ["YNd2", "Dd1", "Yy12", "YNa6", "Da0", "Dz1", "YN", "wye-grounded-wye", "YNyn0d1d1"])
def test_impossible_or_ambiguous_vector_groups_are_refused(text):
    with pytest.raises(BadValue):
        parse_vector_group(text)


def test_written_values_read_back():
    rng = random.Random(1)
    for _ in range(500):
        z = cmath.rect(10 ** rng.uniform(-6, 6), rng.uniform(-math.pi, math.pi))
        sign = "+-"[z.imag < 0]
        for text in (str(z), f"{z.real!r} {sign} j{abs(z.imag)!r}", f"{abs(z)!r}@{math.degrees(cmath.phase(z))!r}"):
            assert values.parse_measure(text)[0] == pytest.approx(z, rel=1e-12)


def test_any_text_gives_a_finite_value_or_our_own_error():
    pieces = [*"0123456789" * 2, *"+-.,eEjJi@∠%/() _²٣\t\0", "ohm", "km", "pu", "inf", "nan", "e400", "open", "kV", "Ω"]
    pieces += ["YN", "yn", "d", "D", "z", "a", "wye", "delta", "grounded"]
    rng, read = random.Random(2), 0
    for _ in range(20_000):
        text = "".join(rng.choices(pieces, k=rng.randint(0, 6)))
        with contextlib.suppress(BadValue):
            assert cmath.isfinite(values.parse_measure(text, rng.choice(list(values.MEASURES)))[0])
            read += 1
        with contextlib.suppress(BadValue):
            assert all(map(math.isfinite, values.parse_numbers(text, rng.choice(list(values.UNITS)))))
        with contextlib.suppress(BadValue):
            assert len(parse_vector_group(text).windings) in (2, 3)
        with contextlib.suppress(BadValue):
            assert parse_winding(text) in ("YN", "Y", "D")
    assert read > 1000
