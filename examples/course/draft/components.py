"""Experiment 2: the symmetrical components of three phase currents."""

import cmath
import math


def ask():
    return float(input("Magnitude in amperes: ")), float(input("Angle in degrees: "))


(size_a, angle_a), (size_b, angle_b), (size_c, angle_c) = ask(), ask(), ask()
ia = cmath.rect(size_a, angle_a)
ib = cmath.rect(size_b, math.radians(angle_b))
ic = cmath.rect(size_c, math.radians(angle_c))

a = cmath.exp(2j * math.pi / 3)
zero, positive, negative = ((ia + a**k * ib + a ** (2 * k) * ic) / 3 for k in range(3))
for name, current in (("zero", zero), ("positive", positive), ("negative", negative)):
    print(f"{name:>8}: {abs(current):.3f} A at {math.degrees(cmath.phase(current)):.2f} degrees")
print(f"Unbalance: {100 * abs(negative) / abs(positive):.2f} %")
