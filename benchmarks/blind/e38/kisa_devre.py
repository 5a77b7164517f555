# Kisa devre hesabi
import numpy as np

hatlar = [(1, 2, 0.02+0.12j), (2, 3, 0.03+0.18j), (1, 3, 0.02+0.10j)]
jenerator = [(1, 0.2), (2, 0.25)]   # bara, X
n = max([max(h[:2]) for h in hatlar] + [g[0] for g in jenerator])
Y = np.zeros((n, n), complex)
for a, b, z in hatlar:
    Y[a-1, a-1] += 1/z
    Y[b-1, b-1] += 1/z
    Y[a-1, b-1] -= 1/z
    Y[b-1, a-1] -= 1/z
for a, x in jenerator:
    Y[a-1, a-1] += 1j*x
Zbara = np.linalg.inv(Y)
print(Zbara.round(4))
print("Ariza akimi:", abs(1 / Zbara[-1, -1]))
