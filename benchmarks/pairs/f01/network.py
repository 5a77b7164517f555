import numpy as np


def admittance(branches, n):
    Y = np.zeros((n, n), complex)
    for a, b, r, x in branches:
        y = 1 / complex(r, x)
        Y[a, a] += y
        Y[b, b] += y
        Y[a, b] -= y
        Y[b, a] -= y
    return Y
