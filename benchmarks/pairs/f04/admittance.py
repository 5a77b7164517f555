import numpy as np

frm, to, r, x, half_b = np.loadtxt("lines.txt", unpack=True)
frm, to = frm.astype(int) - 1, to.astype(int) - 1
n = max(frm.max(), to.max()) + 1
series = 1 / (r + 1j * x)

Y = np.zeros((n, n), complex)
Y[frm, to] -= series
Y[to, frm] -= series
for end in (frm, to):
    np.add.at(Y, (end, end), series + 1j * half_b)

np.set_printoptions(precision=4, suppress=True)
print("G =", Y.real, sep="\n")
print("B =", Y.imag, sep="\n")
