import numpy as np

def kron(M):
    m = len(M) - 1
    pivot = M[m, m]
    for i in range(m, -1, -1):
        M[i, :] = M[i, :] - M[i, m] * M[m, :] / pivot
    return M[:m, :m]

Z = np.zeros((0, 0), complex)
for f, t, r, x in np.loadtxt("elements.txt", ndmin=2):
    p, q = int(min(f, t)), int(max(f, t))
    n = len(Z)
    a = np.zeros(n)
    if p > 0:
        a[p-1] = 1
    if q <= n:
        a[q-1] = -1
    c = Z @ a
    Z = np.pad(Z, (0, 1))
    Z[:n, n] = c
    Z[n, :n] = c
    Z[n, n] = a @ c + r + 1j*x
    if q <= n:
        Z = kron(Z)
print(Z.round(4))
