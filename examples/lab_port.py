"""The lab's Z-bus dialogue in Python. It keeps the script's defects; `zbuslab lab` is the one without them."""

import numpy as np

size = int(input("How many buses, with the reference? "))
z = np.array([[complex(input(f"Impedance from {i + 1} to {k + 1}: ")) for k in range(size)] for i in range(size)])
print(z)
branches = [(i, k, int(input(f"Case of branch {i + 1}-{k + 1}: "))) for i, k in np.argwhere(z)]
cases = np.zeros((size, size), int)
for i, k, case in branches:
    cases[i, k] = case
print(cases)

Z = np.zeros((0, 0), complex)
for i, k, case in branches:
    if case == 1:
        link, corner = np.zeros(len(Z)), z[i, k]
    elif case in (2, 3):
        link, corner = Z[-1], Z[-1, -1] + z[i, k]
    else:
        link = Z[k - 1] - Z[i - 1]
        corner = z[i, k] + link[k - 1] - link[i - 1]
    Z = np.block([[Z, link[:, None]], [link, corner]])
    if case > 2:
        Z = Z[:-1, :-1] - np.outer(link, link) / corner
    print(f"Step {len(Z) + (case > 2)}:", Z, sep="\n")
