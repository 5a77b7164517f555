import numpy as np
from scipy.linalg import eigh

mass = [2100, 1800, 1300]
k1, k2, k3 = 3.2e6, 2.6e6, 1.9e6

K = np.array([[k1 + k2, -k2, 0],
              [-k2, k2 + k3, -k3],
              [0, -k3, k3]])
omega2, vectors = eigh(K, np.diag(mass))
hertz = np.sqrt(omega2) / (2 * np.pi)

for n, (freq, vec) in enumerate(zip(hertz, vectors), start=1):
    shape = vec / vec[-1]
    print(f"Mode {n}: {freq:.3f} Hz, shape", np.round(shape, 4))
