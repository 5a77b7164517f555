cost = [24, 18.5, 42, 31.5]      # $/MWh
capacity = [150, 220, 90, 120]   # MW
demand = [260, 410, 530]

unit_at = {price: unit for unit, price in enumerate(cost)}
order = [unit_at[price] for price in sorted(unit_at)]

with open("schedule.txt", "w") as out:
    for period, left in enumerate(demand, 1):
        output = [0] * len(capacity)
        for unit in order:
            output[unit] = min(capacity[unit], left)
            left -= output[unit]
        out.write("".join(f"{p:7.1f}" for p in output) + "\n")
        bill = sum(p * c for p, c in zip(output, cost))
        print(f"Period {period}: cost {bill:.2f}, unserved {left:.1f}")
