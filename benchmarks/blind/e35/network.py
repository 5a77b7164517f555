import numpy as np

class Network:
    def __init__(self, branches):
        self.branches = branches
        self.n = max(max(b[0], b[1]) for b in branches)

    def ybus(self):
        Y = np.zeros((self.n, self.n), complex)
        for f, t, r, x, b, a in self.branches:
            y = 1 / complex(r, x)
            d = y + 0.5j * b
            ix = np.ix_([f-1, t-1], [f-1, t-1])
            Y[ix] += np.array([[d / a**2, -y / a], [-y / a, d]])
        return Y
