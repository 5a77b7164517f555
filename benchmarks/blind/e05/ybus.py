import numpy as np
import pandas as pd

df = pd.read_csv("lines.csv")
n = int(max(df["from"].max(), df["to"].max()))
Y = np.zeros((n, n), dtype=complex)

for _, row in df.iterrows():
    i = int(row["from"]) - 1
    k = int(row["to"]) - 1
    y = 1 / complex(row["r"], row["x"])
    for a, b in ((i, k), (k, i)):
        Y[a, a] += y + 0.5j * row["b_total"]
        Y[a, b] -= y

names = range(1, n + 1)
print(pd.DataFrame(Y.round(4), index=names, columns=names))
