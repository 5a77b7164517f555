import numpy as np

from network import admittance

BRANCHES = [(0, 1, 0.015, 0.06), (0, 2, 0.03, 0.11), (1, 2, 0.025, 0.09), (2, 3, 0.02, 0.08)]
DEMAND = np.array([0, 0.7 + 0.3j, 0.45 + 0.15j, 0.3 + 0.12j])


def solve(Y, demand, v_slack):
    n = len(demand)
    vm, va = np.ones(n), np.zeros(n)
    vm[0] = v_slack
    for _ in range(20):
        v = vm * np.exp(1j * va)
        s = v * np.conj(Y @ v)
        gap = (-demand - s)[1:]
        f = np.r_[gap.real, gap.imag]
        if np.abs(f).max() < 1e-8:
            break
        m = np.outer(v, v.conj()) * Y.conj()
        d_angle = (1j * (np.diag(s) - m))[1:, 1:]
        d_mag = (np.diag(s) + m)[1:, 1:]
        jac = np.block([[d_angle.real, d_mag.real], [d_angle.imag, d_mag.imag]])
        step = np.linalg.solve(jac, f)
        va[1:] += step[:n - 1]
        vm[1:] *= 1 + step[n - 1:]
    return vm, va, s[0]


vm, va, slack = solve(admittance(BRANCHES, len(DEMAND)), DEMAND, 1.03)
for bus, (m, a) in enumerate(zip(vm, np.degrees(va))):
    print(f"bus {bus}: {m:.4f} pu, {a:.3f} deg")
print(f"slack power {slack:.4f}")
