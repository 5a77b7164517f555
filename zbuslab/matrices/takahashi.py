"""The diagonal of Z from the factors of Y, by Takahashi's recurrence, which needs Z only where they are nonzero.

With S the pattern of row j:

    Z[S, j] = -Z[S, S] L[S, j]     Z[j, S] = -U[j, S] Z[S, S]     Z[j, j] = 1/d[j] - U[j, S] Z[S, j]

Wide rows, near the root of the elimination tree, are done one by one on dense blocks. The rest go a level of the tree
at a time, since rows at one depth do not depend on each other.
"""

import math
from collections import Counter

import numpy as np

from zbuslab.matrices.factors import Factors
from zbuslab.network.model import Array

WIDE = 20  # entries; from here a row's dense block costs less than looking up each of its entries


def diagonal(factors: Factors, deepest: float = math.inf) -> Array | None:
    """In the order of the nodes. None if the tree has more levels than `deepest`."""
    z = _Entries(factors)
    n, parents = z.n, _parents(z.keys, z.n).tolist()
    depth = [0] * (n + 1)
    for j in range(n - 1, -1, -1):
        depth[j] = depth[parents[j]] + 1
    if max(depth) > deepest:
        return None
    wide: set[int] = set()
    for j in np.flatnonzero(z.degree >= WIDE).tolist():
        while j < n and j not in wide:  # with all that it depends on
            wide.add(j)
            j = parents[j]
    z.by_blocks(sorted(wide, reverse=True), parents)
    depths = np.array(depth[:n])
    depths[list(wide)] = 1  # as done as the roots, which need nothing
    by_depth = np.argsort(depths, kind="stable")
    for level in np.split(by_depth, np.flatnonzero(np.diff(depths[by_depth])) + 1)[1:]:
        z.together(level)
    return np.asarray(z.above[z.start[factors.row]])


class _Entries:
    """For each (j, s) of the pattern with s >= j, in order: U[j, s], L[s, j], Z[j, s] above and Z[s, j] below."""

    def __init__(self, factors: Factors) -> None:
        self.n = n = len(factors.pivots)
        u_keys = factors.upper[0].astype(np.int64) * n + factors.upper[1]
        l_keys = factors.lower[1].astype(np.int64) * n + factors.lower[0]
        self.keys = _closed(_distinct(np.concatenate([u_keys, l_keys, np.arange(n) * (n + 1)])), n)
        self.other, self.start = self.keys % n, np.searchsorted(self.keys, np.arange(n + 1) * (n + 1))
        self.degree = np.diff(self.start) - 1
        self.upper, self.lower, self.above, self.below = np.zeros((4, len(self.keys)), complex)
        self.upper[np.searchsorted(self.keys, u_keys)] = factors.upper[2]
        self.lower[np.searchsorted(self.keys, l_keys)] = factors.lower[2]
        self.above[self.start[:-1]] = self.below[self.start[:-1]] = 1 / factors.pivots

    def by_blocks(self, rows: list[int], parents: list[int]) -> None:
        """A row's block is Z on j and S. Z[S, S] is within its parent's, which is kept while a child needs it."""
        blocks = {self.n: (np.zeros(0, int), np.zeros((0, 0), complex))}
        children = Counter(parents[j] for j in rows)
        for j in rows:
            first, last = self.start[j : j + 2]
            children[parents[j]] -= 1
            pattern, inner = blocks[parents[j]] if children[parents[j]] else blocks.pop(parents[j])
            if len(pattern) >= last - first:
                at = np.searchsorted(pattern, self.other[first + 1 : last])
                inner = inner[at[:, None], at]
            u, block = self.upper[first + 1 : last], np.empty((last - first, last - first), complex)
            block[1:, 1:], block[1:, 0], block[0, 1:] = inner, -(inner @ self.lower[first + 1 : last]), -(u @ inner)
            block[0, 0] = self.above[first] - u @ block[1:, 0]
            self.above[first:last], self.below[first:last] = block[0], block[:, 0]
            if children[j]:
                blocks[j] = self.other[first:last], block

    def together(self, rows: Array) -> None:
        above, below, start, degree = self.above, self.below, self.start[rows], self.degree[rows]
        entries, firsts = _runs(start + 1, degree)
        width = np.repeat(degree, degree)
        partners, sums = _runs(np.repeat(start + 1, degree), width)
        s, t = np.repeat(self.other[entries], width), self.other[partners]
        at = np.searchsorted(self.keys, np.minimum(s, t) * self.n + np.maximum(s, t))
        up, down, ahead = above[at], below[at], s <= t
        below[entries] = -np.add.reduceat(np.where(ahead, up, down) * self.lower[partners], sums)
        above[entries] = -np.add.reduceat(np.where(ahead, down, up) * self.upper[partners], sums)
        above[start] -= np.add.reduceat(self.upper[entries] * below[entries], firsts)
        below[start] = above[start]


def _distinct(keys: Array) -> Array:
    keys = np.sort(keys)  # several times quicker than np.unique, which hashes
    return np.asarray(keys[np.diff(keys, prepend=-1) > 0])


def _parents(keys: Array, n: int) -> Array:
    """The first column after the diagonal in each row, or n."""
    after = np.append(keys, n * n)[np.searchsorted(keys, np.arange(n) * (n + 1)) + 1]
    return np.where(after // n == np.arange(n), after % n, n)


def _closed(keys: Array, n: int) -> Array:
    """A row's pattern must be within its parent's. An entry that cancelled or underflowed is put back."""
    while True:
        parent, column = _parents(keys, n)[keys // n], keys % n
        wanted = (parent * n + column)[column > parent]
        missing = wanted[keys[np.searchsorted(keys, wanted)] != wanted]
        if not len(missing):
            return keys
        keys = _distinct(np.concatenate([keys, missing]))


def _runs(starts: Array, lengths: Array) -> tuple[Array, Array]:
    """The ranges start..start+length joined, and where each begins in the result."""
    offsets = np.cumsum(lengths) - lengths
    return np.repeat(starts - offsets, lengths) + np.arange(lengths.sum()), offsets
