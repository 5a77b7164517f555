import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

data = pd.read_csv("thermo.csv")
data.columns = ["temp", "mv"]
gain, offset = np.polyfit(data.temp, data.mv, 1)
data["fit"] = gain * data.temp + offset
resid = data.mv - data.fit

print(f"slope  {gain * 1000:.4f} uV/K")
print(f"offset {offset:.5f} mV")
print(f"sigma  {resid.std():.5f} mV")
print(f"R2     {1 - resid.var() / data.mv.var():.5f}")
plt.plot(data.temp, data.mv, "o", data.temp, data.fit, "-")
plt.show()
