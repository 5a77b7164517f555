import numpy as np


def polar(z):
    return f"{abs(z):.4f} A at {np.angle(z, deg=True):.3f} deg"


amps = np.array([118, 96, 131])
degrees = np.array([-12, -141, 103])
phase = amps * np.exp(1j * np.radians(degrees))
zero, pos, neg = np.fft.ifft(phase)

print("zero    ", polar(zero))
print("positive", polar(pos))
print("negative", polar(neg))
print("neutral ", polar(3 * zero))
print(f"unbalance {100 * abs(neg / pos):.3f} %")
