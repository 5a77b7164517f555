import cmath

import numpy as np


def line_abcd(z, y, length):
    """Two-port matrix of a line, as a cascade where possible."""
    if length > 250:
        theta = cmath.sqrt(z * y) * length
        surge = cmath.sqrt(z / y)
        ch, sh = cmath.cosh(theta), cmath.sinh(theta)
        return np.array([[ch, surge * sh], [sh / surge, ch]])
    series = np.array([[1, z * length], [0, 1]])
    if length <= 80:
        return series
    shunt = np.array([[1, 0], [y * length / 2, 1]])
    return shunt @ series @ shunt
