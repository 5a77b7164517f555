import numpy as np

# from, to, R, X, B/2
data = np.array([[1, 2, 0.02, 0.10, 0.015],
                 [2, 3, 0.04, 0.18, 0.020],
                 [1, 3, 0.03, 0.12, 0.010]])
N = int(data[:, :2].max())
Y = np.zeros((N, N), dtype=complex)
for f, t, r, x, b in data:
    f, t = int(f) - 1, int(t) - 1
    y = 1 / (r + 1j * x)
    Y[f, t] -= y
    Y[f, f] += y + 1j * b
    Y[t, t] += y + 1j * b
Y = Y + Y.T
print("Ybus =\n", Y.round(3))
