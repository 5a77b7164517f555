import pandas as pd

CUT_IN, RATED, CUT_OUT = 3.5, 12, 25
RATED_KW = 2000

site = pd.read_excel("wind.xlsx")
ramp = (site.speed ** 3 - CUT_IN ** 3) / (RATED ** 3 - CUT_IN ** 3)
running = site.speed.between(CUT_IN, CUT_OUT)
site["kw"] = (RATED_KW * ramp.clip(upper=1)).where(running, 0.0)

kwh = (site.kw * site.hours).sum()

print(site[["speed", "kw"]].round(2).to_string(index=False))
print(f"Energy {kwh / 1000:.2f} MWh")
print(f"Capacity factor {kwh / (RATED_KW * site.hours.sum()):.4f}")
