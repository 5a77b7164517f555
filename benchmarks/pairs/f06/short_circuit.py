from typing import NamedTuple

import numpy as np


class Branch(NamedTuple):
    start: int
    end: int
    x: float


class Network:
    def __init__(self, size, branches, sources):
        y = np.zeros((size, size), dtype=complex)
        for br in branches:
            ends = [br.start - 1, br.end - 1]
            y[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / (1j * br.x)
        for bus, x in sources:
            y[bus - 1, bus - 1] += 1 / (1j * x)
        self.z = np.linalg.inv(y)

    def fault(self, bus, impedance):
        column = self.z[:, bus]
        current = 1 / (column[bus] + impedance)
        return current, 1 - column * current


if __name__ == "__main__":
    grid = Network(
        4,
        [Branch(1, 2, 0.42), Branch(1, 3, 0.31), Branch(2, 3, 0.27), Branch(3, 4, 0.18)],
        [(1, 0.15), (4, 0.22)],
    )
    current, voltages = grid.fault(bus=2, impedance=0.05j)
    print(f"|If| = {abs(current):.4f} pu")
    for number, v in enumerate(voltages, start=1):
        print(f"|V{number}| = {abs(v):.4f} pu")
