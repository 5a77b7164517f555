import numpy as np

def build_zbus(elements):
    n = max(max(e[:2]) for e in elements)
    Z = np.zeros((n + 1, n + 1), complex)   # row 0 is the reference
    seen = {0}
    todo = list(elements)
    while todo:
        e = next(e for e in todo if e[0] in seen or e[1] in seen)
        todo.remove(e)
        p, q, z = e
        if p not in seen:
            p, q = q, p
        if q not in seen:
            Z[q, :] = Z[p, :]
            Z[:, q] = Z[:, p]
            Z[q, q] = Z[p, p] + z
            seen.add(q)
        else:
            d = Z[:, p] - Z[:, q]
            Z -= np.outer(d, d) / (d[p] - d[q] + z)
    return Z[1:, 1:]

if __name__ == "__main__":
    data = [(1, 2, 0.02+0.2j), (0, 2, 0.3j), (3, 1, 0.1j), (3, 0, 0.4j)]
    print(np.round(build_zbus(data), 4))
