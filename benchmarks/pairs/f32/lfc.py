import numpy as np
from scipy import signal

t_gov, t_turb, inertia, damping, droop = 0.25, 0.45, 5.5, 0.9, 0.06
load_step, nominal = 0.15, 50

lags = np.polymul([t_gov, 1], [t_turb, 1])
den = np.polyadd(np.polymul([2 * inertia, damping], lags), [1 / droop])
num = -nominal * load_step * lags

time, deviation = signal.step((num, den), T=np.linspace(0, 8, 17))
for t, hz in zip(time, deviation):
    print(f"t = {t:3.1f} s   df = {hz:+.4f} Hz")
print(f"nadir {deviation.min():.4f} Hz")
print(f"final value {num[-1] / den[-1]:.4f} Hz")
