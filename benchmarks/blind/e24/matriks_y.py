# Tugas AST - matriks admitansi bus
dari = [1, 1, 2, 4, 1]
ke = [2, 3, 3, 3, 2]
R = [0.04, 0.02, 0.03, 0.01, 0.04]
X = [0.16, 0.09, 0.11, 0.05, 0.16]
B_setengah = [0.01, 0.02, 0.0, 0.0, 0.01]

n = max(dari + ke)
Y = [[0j] * n for _ in range(n)]
for a, b, r, x, bc in zip(dari, ke, R, X, B_setengah):
    y = 1 / complex(r, x)
    Y[a-1][b-1] -= y
    Y[b-1][a-1] -= y
    Y[a-1][a-1] += y + 1j*bc
    Y[b-1][b-1] += y + 1j*bc
print("Matriks Ybus:")
for baris in Y:
    print("  ".join(f"{v:.3f}" for v in baris))
