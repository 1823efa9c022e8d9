"""The coefficients of IEEE 1584-2018, by electrode configuration.

They are second-hand, as transcribed by Li-aung Yip (LiaungYip/arcflash, MIT licence, © 2022), and agree with two
other public transcriptions. A group of three rows is for the three reference voltages, in rising order.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# One figure in a table, and one for each enclosure once it is looked up.
Coefficient = float | NDArray[np.float64]

REFERENCE_KV = (0.6, 2.7, 14.3)


class CurrentRow(NamedTuple):
    k1: Coefficient
    k2: Coefficient
    k3: Coefficient


class PolynomialRow(NamedTuple):
    k4: Coefficient
    k5: Coefficient
    k6: Coefficient
    k7: Coefficient
    k8: Coefficient
    k9: Coefficient
    k10: Coefficient


class VariationRow(NamedTuple):
    k1: Coefficient
    k2: Coefficient
    k3: Coefficient
    k4: Coefficient
    k5: Coefficient
    k6: Coefficient
    k7: Coefficient


class EnergyRow(NamedTuple):
    k1: Coefficient
    k2: Coefficient
    k3: Coefficient
    k11: Coefficient
    k12: Coefficient
    k13: Coefficient


class SizeRow(NamedTuple):
    a: Coefficient
    b: Coefficient


class BoxRow(NamedTuple):
    b1: Coefficient
    b2: Coefficient
    b3: Coefficient


class Equipment(NamedTuple):
    gap_mm: float
    distance_mm: float
    height_mm: float
    width_mm: float
    depth_mm: float


# Table 1
ARCING_CURRENT = {
    "VCB": (
        CurrentRow(k1=-0.04287, k2=1.035, k3=-0.083),
        CurrentRow(k1=0.0065, k2=1.001, k3=-0.024),
        CurrentRow(k1=0.005795, k2=1.015, k3=-0.011),
    ),
    "VCBB": (
        CurrentRow(k1=-0.017432, k2=0.98, k3=-0.05),
        CurrentRow(k1=0.002823, k2=0.995, k3=-0.0125),
        CurrentRow(k1=0.014827, k2=1.01, k3=-0.01),
    ),
    "HCB": (
        CurrentRow(k1=0.054922, k2=0.988, k3=-0.11),
        CurrentRow(k1=0.001011, k2=1.003, k3=-0.0249),
        CurrentRow(k1=0.008693, k2=0.999, k3=-0.02),
    ),
    "VOA": (
        CurrentRow(k1=0.043785, k2=1.04, k3=-0.18),
        CurrentRow(k1=-0.02395, k2=1.006, k3=-0.0188),
        CurrentRow(k1=0.005371, k2=1.0102, k3=-0.029),
    ),
    "HOA": (
        CurrentRow(k1=0.111147, k2=1.008, k3=-0.24),
        CurrentRow(k1=0.000435, k2=1.006, k3=-0.038),
        CurrentRow(k1=0.000904, k2=0.999, k3=-0.02),
    ),
}

# k4 to k10, which Table 1 shares with Tables 3 to 5
POLYNOMIAL = {
    "VCB": (
        PolynomialRow(k4=0, k5=0, k6=-4.783e-9, k7=1.962e-6, k8=-0.000229, k9=0.003141, k10=1.092),
        PolynomialRow(k4=-1.557e-12, k5=4.556e-10, k6=-4.186e-8, k7=8.346e-7, k8=5.482e-5, k9=-0.003191, k10=0.9729),
        PolynomialRow(k4=-1.557e-12, k5=4.556e-10, k6=-4.186e-8, k7=8.346e-7, k8=5.482e-5, k9=-0.003191, k10=0.9729),
    ),
    "VCBB": (
        PolynomialRow(k4=0, k5=0, k6=-5.767e-9, k7=2.524e-6, k8=-0.00034, k9=0.01187, k10=1.013),
        PolynomialRow(k4=0, k5=-9.204e-11, k6=2.901e-8, k7=-3.262e-6, k8=0.0001569, k9=-0.004003, k10=0.9825),
        PolynomialRow(k4=0, k5=-9.204e-11, k6=2.901e-8, k7=-3.262e-6, k8=0.0001569, k9=-0.004003, k10=0.9825),
    ),
    "HCB": (
        PolynomialRow(k4=0, k5=0, k6=-5.382e-9, k7=2.316e-6, k8=-0.000302, k9=0.0091, k10=0.9725),
        PolynomialRow(k4=0, k5=0, k6=4.859e-10, k7=-1.814e-7, k8=-9.128e-6, k9=-0.0007, k10=0.9881),
        PolynomialRow(k4=0, k5=-5.043e-11, k6=2.233e-8, k7=-3.046e-6, k8=0.000116, k9=-0.001145, k10=0.9839),
    ),
    "VOA": (
        PolynomialRow(k4=0, k5=0, k6=-4.783e-9, k7=1.962e-6, k8=-0.000229, k9=0.003141, k10=1.092),
        PolynomialRow(k4=-1.557e-12, k5=4.556e-10, k6=-4.186e-8, k7=8.346e-7, k8=5.482e-5, k9=-0.003191, k10=0.9729),
        PolynomialRow(k4=-1.557e-12, k5=4.556e-10, k6=-4.186e-8, k7=8.346e-7, k8=5.482e-5, k9=-0.003191, k10=0.9729),
    ),
    "HOA": (
        PolynomialRow(k4=0, k5=0, k6=-3.895e-9, k7=1.641e-6, k8=-0.000197, k9=0.002615, k10=1.1),
        PolynomialRow(k4=0, k5=0, k6=7.859e-10, k7=-1.914e-7, k8=-9.128e-6, k9=-0.0007, k10=0.9981),
        PolynomialRow(k4=0, k5=0, k6=7.859e-10, k7=-1.914e-7, k8=-9.128e-6, k9=-0.0007, k10=0.9981),
    ),
}

# Table 2
VARIATION = {
    "VCB": VariationRow(k1=0, k2=-1.4269e-6, k3=8.3137e-5, k4=-0.0019382, k5=0.022366, k6=-0.12645, k7=0.30226),
    "VCBB": VariationRow(k1=1.138e-6, k2=-6.0287e-5, k3=0.0012758, k4=-0.013778, k5=0.080217, k6=-0.24066, k7=0.33524),
    "HCB": VariationRow(k1=0, k2=-3.097e-6, k3=0.00016405, k4=-0.0033609, k5=0.033308, k6=-0.16182, k7=0.34627),
    "VOA": VariationRow(k1=9.5606e-7, k2=-5.1543e-5, k3=0.0011161, k4=-0.01242, k5=0.075125, k6=-0.23584, k7=0.33696),
    "HOA": VariationRow(k1=0, k2=-3.1555e-6, k3=0.0001682, k4=-0.0034607, k5=0.034124, k6=-0.1599, k7=0.34629),
}

# Tables 3, 4 and 5
ENERGY = {
    "VCB": (
        EnergyRow(k1=0.753364, k2=0.566, k3=1.752636, k11=0, k12=-1.598, k13=0.957),
        EnergyRow(k1=2.40021, k2=0.165, k3=0.354202, k11=0, k12=-1.569, k13=0.9778),
        EnergyRow(k1=3.825917, k2=0.11, k3=-0.999749, k11=0, k12=-1.568, k13=0.99),
    ),
    "VCBB": (
        EnergyRow(k1=3.068459, k2=0.26, k3=-0.098107, k11=-0.06, k12=-1.809, k13=1.19),
        EnergyRow(k1=3.870592, k2=0.185, k3=-0.736618, k11=0, k12=-1.742, k13=1.09),
        EnergyRow(k1=3.644309, k2=0.215, k3=-0.585522, k11=0, k12=-1.677, k13=1.06),
    ),
    "HCB": (
        EnergyRow(k1=4.073745, k2=0.344, k3=-0.370259, k11=0, k12=-2.03, k13=1.036),
        EnergyRow(k1=3.486391, k2=0.177, k3=-0.193101, k11=0.027, k12=-1.723, k13=1.055),
        EnergyRow(k1=3.044516, k2=0.125, k3=0.245106, k11=0, k12=-1.655, k13=1.084),
    ),
    "VOA": (
        EnergyRow(k1=0.679294, k2=0.746, k3=1.222636, k11=0, k12=-1.598, k13=0.997),
        EnergyRow(k1=3.880724, k2=0.105, k3=-1.906033, k11=0, k12=-1.515, k13=1.115),
        EnergyRow(k1=3.405454, k2=0.12, k3=-0.93245, k11=0, k12=-1.534, k13=0.979),
    ),
    "HOA": (
        EnergyRow(k1=3.470417, k2=0.465, k3=-0.261863, k11=0, k12=-1.99, k13=1.04),
        EnergyRow(k1=3.616266, k2=0.149, k3=-0.761561, k11=0, k12=-1.639, k13=1.078),
        EnergyRow(k1=2.04049, k2=0.177, k3=1.005092, k11=-0.05, k12=-1.633, k13=1.151),
    ),
}

# Tables 6 and 7
EQUIVALENT_SIZE = {
    "VCB": SizeRow(a=4, b=20),
    "VCBB": SizeRow(a=10, b=24),
    "HCB": SizeRow(a=10, b=22),
}
TYPICAL_BOX = {
    "VCB": BoxRow(b1=-0.000302, b2=0.03441, b3=0.4325),
    "VCBB": BoxRow(b1=-0.0002976, b2=0.032, b3=0.479),
    "HCB": BoxRow(b1=-0.0001923, b2=0.01935, b3=0.6899),
}
SHALLOW_BOX = {
    "VCB": BoxRow(b1=0.002222, b2=-0.02556, b3=0.6222),
    "VCBB": BoxRow(b1=-0.002778, b2=0.1194, b3=-0.2778),
    "HCB": BoxRow(b1=-0.0005556, b2=0.03722, b3=0.4778),
}

# Tables 8 and 10, by class and then by the highest kV that a row serves. Where they offer a choice, this is the one
# with the higher energy: the cube for 5 kV switchgear, and the deep panel. A depth of nan stands for any deep box.
TYPICAL_EQUIPMENT = {
    "switchgear": {
        1.0: Equipment(gap_mm=32, distance_mm=609.6, height_mm=508, width_mm=508, depth_mm=508),
        5.0: Equipment(gap_mm=104, distance_mm=914.4, height_mm=914.4, width_mm=914.4, depth_mm=914.4),
        15.0: Equipment(gap_mm=152, distance_mm=914.4, height_mm=1143, width_mm=762, depth_mm=762),
    },
    "mcc": {
        1.0: Equipment(gap_mm=25, distance_mm=457.2, height_mm=355.6, width_mm=304.8, depth_mm=np.nan),
        5.0: Equipment(gap_mm=104, distance_mm=914.4, height_mm=660.4, width_mm=660.4, depth_mm=660.4),
        15.0: Equipment(gap_mm=152, distance_mm=914.4, height_mm=914.4, width_mm=914.4, depth_mm=914.4),
    },
    "panel": {
        1.0: Equipment(gap_mm=25, distance_mm=457.2, height_mm=355.6, width_mm=304.8, depth_mm=np.nan),
    },
    "junction-box": {
        1.0: Equipment(gap_mm=13, distance_mm=457.2, height_mm=355.6, width_mm=304.8, depth_mm=np.nan),
    },
}
