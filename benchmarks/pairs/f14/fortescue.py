import cmath

A = cmath.rect(1, 2 * cmath.pi / 3)


def to_phases(i0, i1, i2):
    return i0 + i1 + i2, i0 + A * A * i1 + A * i2, i0 + A * i1 + A * A * i2
