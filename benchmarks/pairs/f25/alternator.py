from math import acos, degrees, hypot, sin, sqrt

rating = float(input("kVA: "))
line_kv = float(input("kV: "))
pf = float(input("pf: "))
leading = int(input("lagging (1) or leading (2): ")) == 2
ra, v_oc, i_sc = 0.42, 610, 105

v = line_kv * 1000 / sqrt(3)
amps = rating / (sqrt(3) * line_kv)
xs = sqrt((v_oc / i_sc) ** 2 - ra ** 2)
phi = degrees(acos(pf))
if leading:
    phi = -phi
emf = hypot(v * pf + amps * ra, v * sin(phi) + amps * xs)

print(f"\nSynchronous reactance {xs:.4f} ohm")
print(f"Induced emf {emf:.1f} V, regulation {(emf - v) / v * 100:.3f} %")
