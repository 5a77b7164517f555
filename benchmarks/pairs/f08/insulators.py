"""Voltage distribution over a string of suspension insulators."""
import math

discs = 5
ratio = 0.12      # pin-to-earth over self capacitance
line_kv = 132

shares = [1.0]
while len(shares) < discs:
    shares.append(shares[-1] + ratio * sum(shares))

phase_kv = line_kv / math.sqrt(3)
volts = [phase_kv * s / sum(shares) for s in shares]
for n, v in enumerate(volts, 1):
    print(f"disc {n}: {v:.3f} kV")
print(f"string efficiency {100 * phase_kv / (discs * volts[-1]):.2f} %")
