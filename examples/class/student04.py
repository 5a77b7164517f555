import numpy as np


def build_zbus(branches, n):
    y = np.zeros((n + 1, n + 1), dtype=complex)
    for start, end, z in branches:
        y[start, start] += 1 / z
        y[end, end] += 1 / z
        y[start, end] = y[end, start] = -1 / z
    return np.linalg.inv(y[1:, 1:])


if __name__ == "__main__":
    print(build_zbus([(0, 1, 0.2j), (1, 2, 0.4j)], 2))
