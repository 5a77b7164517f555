from math import sqrt

from fortescue import to_phases

e, z1, z2, z0, zn = 1, 0.24j, 0.21j, 0.08j, 0.03j
mva, kv = 40, 11
base_ka = mva / (sqrt(3) * kv)
zg = z0 + 3 * zn

cases = {}
i1 = e / (z1 + z2 + zg)
cases["LG"] = (i1, i1, i1)
i1 = e / (z1 + z2)
cases["LL"] = (0, i1, -i1)
i1 = e / (z1 + z2 * zg / (z2 + zg))
i2 = -i1 * zg / (z2 + zg)
i0 = -i1 * z1 / (z2 + zg)
cases["LLG"] = (i0, i1, i2)

for name, seq in cases.items():
    print(name, *(f"{abs(i) * base_ka:8.3f}" for i in to_phases(*seq)), "kA")
