"""Experiment 3: the swing curve of a machine on an infinite bus, through a fault and its clearing."""

import matplotlib.pyplot as plt
import numpy as np

H, f, Pm = 5, 50, 0.8
before, during, after = 1.8, 0.65, 1.46
step, cleared, steps = 0.01, 30, 120

delta, speed = [np.arcsin(Pm / before)], 0
for k in range(steps):
    Pmax = during if k < cleared else after
    speed += step * np.pi * f / H * (Pm - Pmax * np.sin(delta[-1]))
    delta.append(delta[-1] + step * speed)

print(f"The largest angle is {np.degrees(max(delta)):.2f} degrees")
plt.plot(np.arange(steps + 1) * step, np.degrees(delta))
plt.xlabel("Seconds")
plt.ylabel("Degrees")
plt.show()
