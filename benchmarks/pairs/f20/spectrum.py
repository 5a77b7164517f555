import matplotlib.pyplot as plt
import numpy as np

F0, N = 50, 256
orders = np.array([1, 5, 7, 11, 13])
peaks = np.array([84, 16.1, 10.9, 6.3, 4.8])

t = np.linspace(0, 1 / F0, N)
wave = peaks @ np.sin(2 * np.pi * F0 * np.outer(orders, t))
amp = np.abs(np.fft.rfft(wave))[1:16] * 2 / N

print(f"Fundamental {amp[0]:.3f} A")
print(f"RMS {np.sqrt(np.mean(wave ** 2)):.3f} A")
print(f"THD {100 * np.linalg.norm(amp[1:]) / amp[0]:.3f} %")
plt.bar(np.arange(1, 16), amp)
plt.xlabel("Order")
plt.show()
