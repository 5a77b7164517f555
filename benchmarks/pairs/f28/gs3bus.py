import numpy as np
y12 = 1/(0.02+0.06j)
y13 = 1/(0.08+0.24j)
y23 = 1/(0.06+0.18j)
Y = np.array([[y12+y13, -y12, -y13], [-y12, y12+y23, -y23], [-y13, -y23, y13+y23]])
P = [0, -0.55, -0.62]
Q = [0, -0.20, -0.27]
V = np.array([1.05, 1, 1], dtype=complex)
err = 1
iter = 0
while err > 1e-6 and iter < 200:
    Vold = V
    for i in range(1, 3):
        s = 0
        for k in range(3):
            if k != i:
                s = s + Y[i, k]*V[k]
        V[i] = ((P[i]-1j*Q[i])/np.conj(V[i]) - s)/Y[i, i]
    err = max(abs(V-Vold))
    iter = iter + 1
print("iter =", iter)
print("Vmag =", abs(V))
print("delta =", np.angle(V)*180/np.pi)
