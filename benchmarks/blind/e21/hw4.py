import numpy as np

lines = [{"from": 1, "to": 2, "r": 0.02, "x": 0.08},
         {"from": 1, "to": 3, "r": 0.03, "x": 0.12},
         {"from": 2, "to": 3, "r": 0.01, "x": 0.05}]
n = max(max(l["from"], l["to"]) for l in lines)
Ybus = np.zeros((n, n), dtype=complex)
for l in lines:
    a = l["from"] - 1
    b = l["to"]
    y = 1 / complex(l["r"], l["x"])
    Ybus[a, a] += y
    Ybus[b, b] += y
    Ybus[a, b] -= y
    Ybus[b, a] -= y
print(Ybus)
