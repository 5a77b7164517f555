import pandas as pd

INSTALLED = 120

df = pd.read_csv("daily.csv")
df = df.assign(hours=df["stop"] - df["start"])
df["mwh"] = df["mw"] * df["hours"]

top = df.loc[df["mw"].idxmax()]
mean_load = df["mwh"].sum() / df["hours"].sum()

summary = pd.Series({
    "energy (MWh)": df["mwh"].sum(),
    "peak (MW)": top["mw"],
    "peak starts at": top["start"],
    "load factor": mean_load / top["mw"],
    "capacity factor": mean_load / INSTALLED,
    "reserve (MW)": INSTALLED - top["mw"],
})
print(summary.round(4).to_string())
