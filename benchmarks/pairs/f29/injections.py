import numpy as np

mag = np.array([1.04, 0.98])
deg = np.array([0.0, -6.5])
z = 0.03 + 0.14j
half_b = 0.02
base = 100

y = 1 / z
Y = np.array([[y + 1j * half_b, -y], [-y, y + 1j * half_b]])
V = mag * np.exp(1j * np.radians(deg))
S = V * np.conj(Y @ V) * base
for bus, s in enumerate(S, 1):
    print(f"bus {bus}: {s.real:.3f} MW {s.imag:.3f} Mvar")
print(f"loss {S.real.sum():.3f} MW")
