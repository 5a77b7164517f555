"""Answers worked out apart from the code under test, and networks to ask about."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

import zbuslab as zl


def as_array(document):
    return np.array(document["real"], float) + 1j * np.array(document["imag"], float)


def nodal(net):
    """Y-bus, stamped entry by entry with MATPOWER's formulas."""
    n, branches = len(net.buses), net.branches
    row = {bus: k for k, bus in enumerate([*net.buses, net.reference])}
    primitive = np.diag([branch.z for branch in branches])
    for j, k, zm in net.mutuals:
        primitive[j, k] = primitive[k, j] = zm
    y, Y = np.linalg.inv(primitive), np.zeros((n + 1, n + 1), complex)
    taps = [branch.tap * np.exp(1j * np.radians(branch.shift)) for branch in branches]
    for j, one in enumerate(branches):
        f, t = row[one.from_bus], row[one.to_bus]
        Y[f, f] += 0.5j * one.b / one.tap**2
        Y[t, t] += 0.5j * one.b
        for k in np.flatnonzero(y[j]):
            g, u = row[branches[k].from_bus], row[branches[k].to_bus]
            Y[f, g] += y[j, k] / taps[j].conjugate() / taps[k]
            Y[f, u] -= y[j, k] / taps[j].conjugate()
            Y[t, g] -= y[j, k] / taps[k]
            Y[t, u] += y[j, k]
    return Y[:n, :n]


def exact_reactances(rows, n):
    """X-bus of (from, to, x) rows on buses 1..n, in rational arithmetic."""
    a = [[Fraction(0)] * (n + 1) + [Fraction(i == j) for j in range(n + 1)] for i in range(n + 1)]
    for f, t, x in rows:
        for i, j, sign in ((f, f, 1), (t, t, 1), (f, t, -1), (t, f, -1)):
            a[i][j] += sign / Fraction(x)
    for k in range(1, n + 1):
        pivot = next(i for i in range(k, n + 1) if a[i][k])
        a[k], a[pivot] = a[pivot], a[k]
        a[k] = [value / a[k][k] for value in a[k]]
        for i in set(range(1, n + 1)) - {k}:
            a[i] = [x - a[i][k] * y for x, y in zip(a[i], a[k], strict=True)]
    return np.array([[float(value) for value in line[n + 2 :]] for line in a[1:]])


def random_network(seed, size=None, devices=False, names=False):
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(1, 8))
    labels = [0, *(int(k) for k in rng.permutation(3 * size)[:size] + 1)]
    labels = [f"bus {k}" if names and k % 2 else k for k in labels]
    ends = [(int(rng.integers(max(0, k - 12), k)), k) for k in range(1, size + 1)]
    for _ in range(int(rng.integers(0, size // 2 + 3))):
        k = int(rng.integers(1, size + 1))
        ends.append((int(rng.integers(max(0, k - 12), k)) * (rng.random() < 0.7), k))
    branches = []
    for pair in rng.permutation(ends):
        more = {"b": rng.random() / 20, "tap": rng.uniform(0.9, 1.1), "shift": rng.uniform(-20, 20)}
        more = {key: value for key, value in more.items() if devices and rng.random() < 0.3}
        z = complex(rng.uniform(0.01, 0.3), rng.uniform(-0.2, 1))
        branches.append(zl.Branch(*(labels[k] for k in rng.permutation(pair)), z, **more))
    pairs = {tuple(sorted(rng.permutation(len(ends))[:2])) for _ in range(2) if devices and len(ends) > 1}
    return zl.Network(branches, mutuals=[(j, k, 0.002 + 0.02j) for j, k in sorted(pairs)])


seeds = st.integers(0, 10**6)
networks = st.builds(random_network, seeds, devices=st.booleans(), names=st.booleans())


def close(actual, expected, tolerance=1e-9):
    actual, expected = np.asarray(actual), np.asarray(expected)
    assert actual.shape == expected.shape
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * max(1e-300, abs(expected).max()))


def reordered(matrix, buses):
    return np.array([[matrix[a, b] for b in buses] for a in buses])
