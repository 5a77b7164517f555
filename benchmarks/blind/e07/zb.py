import numpy as np

elements = [(0, 1, 0.3), (1, 2, 0.2), (2, 3, 0.15), (0, 3, 0.5), (1, 3, 0.25)]
Z = np.zeros((0, 0))
for p, q, x in elements:
    p, q = sorted((p, q))
    n = len(Z)
    if q > n:
        Z = np.pad(Z, (0, 1))
        if p > 0:
            Z[n, :] = Z[p-1, :]
            Z[:, n] = Z[:, p-1]
        Z[n, n] += x
    elif p == 0:
        c = Z[:, q-1]
        Z = Z - np.outer(c, c) / (Z[q-1, q-1] + x)
    else:
        c = Z[:, p-1] - Z[:, q-1]
        zll = Z[p-1, p-1] + Z[q-1, q-1] + 2*Z[p-1, q-1] + x
        Z = Z - np.outer(c, c) / zll
print("Zbus = j *")
print(Z.round(4))
