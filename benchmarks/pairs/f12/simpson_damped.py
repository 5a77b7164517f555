import numpy as np


def integrand(x):
    return np.exp(-x / 2) * np.cos(x) ** 2


def simpson_damped(a, b, n):
    n = int(n)
    n += n % 2
    h = (b - a) / n
    y = integrand(np.linspace(a, b, n + 1))
    odd = y[1:n:2].sum()
    even = y[3:n - 1:2].sum()
    simpson = h / 3 * (y[0] + 4 * odd + 2 * even + y[-1])
    trapezium = h * (y.sum() - (y[0] + y[-1]) / 2)
    return simpson, trapezium
