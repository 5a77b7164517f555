"""Experiment 1: Gauss-Seidel load flow. Bus 0 is the slack, and the others are loads."""

import numpy as np

lines = [(0, 1, 0.02 + 0.04j), (0, 2, 0.01 + 0.03j), (1, 2, 0.0125 + 0.025j)]
S = np.array([0, -2.566, -1.386]) + 1j * np.array([0, -1.102, -0.452])
V = np.array([1.05, 1, 1], dtype=complex)
tolerance = 1e-6

Y = np.zeros((3, 3), dtype=complex)
for a, b, z in lines:
    Y[np.ix_([a, b], [a, b])] += np.array([[1, -1], [-1, 1]]) / z

change, iterations = 1, 0
while change > tolerance:
    V_old = V.copy()
    for k in (1, 2):
        V[k] += (np.conj(S[k] / V[k]) - Y[k] @ V) / Y[k, k]
    change = abs(V - V_old).max()
    iterations += 1

print(f"Converged in {iterations} iterations")
for k, v in enumerate(V, 1):
    print(f"Bus {k}: {abs(v):.4f} pu at {np.angle(v, deg=True):.3f} degrees")
