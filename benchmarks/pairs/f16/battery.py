import numpy as np

surplus = [40, 60, 80, 20, -30, -70, -90, -50]   # kW
e_start, e_min, e_max = 50, 20, 140              # kWh
dt = 0.5

energy = np.full(len(surplus) + 1, e_start)
imported = 0.0
for k, p in enumerate(surplus):
    want = energy[k] + p * dt
    energy[k + 1] = np.clip(want, e_min, e_max)
    imported += max(0, e_min - want)

print("stored energy:", energy)
print("imported:", imported)
print("cycles:", round(np.abs(np.diff(energy)).sum() / (2 * e_max), 4))
