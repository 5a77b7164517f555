import csv
import numpy as np

with open("reactances.csv") as fh:
    rows = list(csv.DictReader(fh))
n = max(max(int(r["from"]), int(r["to"])) for r in rows)
A = np.zeros((len(rows), n + 1))
for k, r in enumerate(rows):
    A[k, int(r["from"])] = 1
    A[k, int(r["to"])] = -1
A = A[:, 1:]   # drop the reference node
yp = np.diag([1 / (1j * float(r["x"])) for r in rows])
Zbus = np.linalg.inv(A.T @ yp @ A)
np.set_printoptions(precision=4, suppress=True)
print("Zbus =")
print(Zbus)
