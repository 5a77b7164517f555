import numpy as np


def jacobi_solve(A, b, tol):
    """Solve A x = b by Jacobi iteration from zero."""
    A = np.asarray(A, dtype=float)
    b = np.asarray(b, dtype=float).ravel()
    d = np.diag(A)
    rest = A - np.diag(d)
    x = np.zeros(b.size)
    for it in range(1, 501):
        new = (b - rest @ x) / d
        change = np.max(new - x)
        x = new
        if change < tol:
            break
    return x, it
