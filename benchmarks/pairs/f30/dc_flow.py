import numpy as np

from case4 import BRANCHES, INJECTIONS

base = 100
incidence = np.zeros((len(BRANCHES), len(INJECTIONS)))
for row, (a, b, _, _) in zip(incidence, BRANCHES):
    row[a - 1], row[b - 1] = 1, -1
susceptance = np.array([1 / br[2] for br in BRANCHES])
B = incidence.T @ np.diag(susceptance) @ incidence

theta = np.zeros(len(INJECTIONS))
theta[1:] = np.linalg.solve(B[1:, 1:], np.array(INJECTIONS[1:]) / base)
flows = susceptance * (incidence @ theta) * 100

print("Angles (deg)", np.degrees(theta).round(4))
for (a, b, _, rating), mw in zip(BRANCHES, flows):
    print(f"{a}-{b} {mw:8.2f} MW {abs(mw) / rating * 100:6.1f} %")
