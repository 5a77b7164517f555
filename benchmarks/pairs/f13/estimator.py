import numpy as np
from scipy.io import loadmat
from scipy.linalg import lstsq

CHI2_LIMIT = 5.99

mat = loadmat("meas.mat", squeeze_me=True)
H, z, sigma = mat["H"], mat["z"], mat["sigma"]

angles, *_ = lstsq(H / sigma[:, None], z / sigma)
residual = z - H @ angles
cost = np.sum((residual / sigma) ** 2)

print("angles [deg]:", np.degrees(angles).round(4))
print("residuals [MW]:", (100 * residual).round(4))
print(f"J = {cost:.4f}")
print("Bad data suspected" if cost > CHI2_LIMIT else "Measurements accepted")
