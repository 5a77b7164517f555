import numpy as np

m = int(input("How many elements? "))
Z = np.zeros((1, 1), complex)  # keep the reference as row/col 0
for e in range(m):
    a = int(input("From bus (0 = ref): "))
    b = int(input("To bus: "))
    z = 1j * float(input("Reactance: "))
    old, new = min(a, b), max(a, b)
    if new == len(Z):
        print("adding a branch")
        Z = np.vstack([Z, Z[old]])
        Z = np.column_stack([Z, Z[:, old]])
        Z[new, new] += z
    else:
        print("adding a link")
        d = Z[a] - Z[b]
        Z = Z - np.outer(d, d) / (z + d[a] - d[b])
Zbus = Z[1:, 1:]
print(Zbus.round(4))
