from pathlib import Path

import numpy as np

SOURCE = 11e3
r, x, kw, kvar = np.loadtxt("feeder.txt").T
load = 1000 * (kw + 1j * kvar)

volts = np.full(len(r), SOURCE, dtype=complex)
for _ in range(15):
    flow = np.cumsum(np.conj(load / volts)[::-1])[::-1]
    volts = SOURCE - np.cumsum((r + 1j * x) * flow)

report = [f"{k} {abs(v) / SOURCE:.5f} {abs(i) / 3 ** 0.5:.2f}\n"
          for k, (v, i) in enumerate(zip(volts, flow), 1)]
Path("profile.txt").write_text("".join(report))
print(f"Feeder loss: {r @ np.abs(flow) ** 2 / 1000:.3f} kW")
