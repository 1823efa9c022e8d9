"""Single values in running text."""

import cmath
import math


def fixed(value: float, digits: int = 4) -> str:
    """With no negative zero, and with more digits for a small value that would show fewer than two."""
    if 1e-12 < abs(value) < 10.0 ** (1 - digits):
        return f"{value:.3g}"
    return f"{round(value, digits) + 0.0:.{digits}f}"


def rectangular(z: complex, digits: int = 4) -> str:
    """`j0.2200`, `0.1327+j0.5769`, or `open` for nan."""
    if cmath.isnan(z):
        return "open"
    real, imaginary = (part if abs(part) > 1e-9 * abs(z) else 0.0 for part in (z.real, z.imag))
    if not imaginary:
        return fixed(real, digits) if real else "0"
    reactive = f"{'-' if imaginary < 0 else '+'}j{fixed(abs(imaginary), digits)}"
    return fixed(real, digits) + reactive if real else reactive.lstrip("+")


def figure(value: float) -> str:
    """Four significant digits, with no exponent at the sizes that currents have."""
    if math.isnan(value):
        return "-"
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value:.3g}"
    return f"{value:.{max(0, 3 - math.floor(math.log10(abs(float(f'{value:.4g}')))))}f}"


def angle_text(value: complex) -> str:
    degrees = round(cmath.phase(value) * 180 / cmath.pi, 2) + 0.0
    return f"∠{180 if degrees == -180 else degrees:.2f}°".replace("-", "−")
