import numpy as np

nb = int(input("Number of buses: "))
nl = int(input("Number of lines: "))
Y = np.zeros((nb, nb), complex)
for l in range(nl):
    s = input("from to R X B(total): ").split()
    i, j = int(s[0]) - 1, int(s[1]) - 1
    r, x, b = map(float, s[2:])
    y = 1 / (r + 1j*x)
    Y[i][i] += y + 1j*b/2
    Y[j][j] += y + 1j*b
    Y[i][j] -= y
    Y[j][i] -= y
print("Y bus:")
print(np.round(Y, 4))
