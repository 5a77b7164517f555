import numpy as np


def second_difference(n):
    return 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)


rows, cols = 3, 4
edge = dict(top=120, bottom=20, left=65, right=35)

A = np.kron(np.eye(cols), second_difference(rows)) + np.kron(second_difference(cols), np.eye(rows))
b = np.zeros((rows, cols))
b[0] += edge["top"]
b[-1] += edge["bottom"]
b[:, 0] += edge["left"]
b[:, -1] += edge["right"]
u = np.linalg.solve(A, b.T.ravel())
T = u.reshape(rows, cols)
np.savetxt("plate_out.csv", T, fmt="%.3f", delimiter=",")
print(f"Mean temperature {u.mean():.3f}")
