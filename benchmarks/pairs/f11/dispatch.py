"""Lossless economic dispatch."""
from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    fixed: float
    linear: float
    quadratic: float
    p_min: float
    p_max: float

    def marginal(self, p):
        return self.linear + 2 * self.quadratic * p

    def output(self, price):
        free = (price - self.linear) / (2 * self.quadratic)
        return min(max(free, self.p_min), self.p_max)

    def cost(self, p):
        return self.fixed + p * (self.linear + self.quadratic * p)


FLEET = {
    "north": Unit(480, 5.4, 0.0042, 180, 430),
    "river": Unit(390, 5.7, 0.0061, 120, 340),
    "peaker": Unit(210, 6.1, 0.0088, 80, 230),
}
DEMAND_MW = 905


def clearing_price(units, demand):
    low = min(u.marginal(u.p_min) for u in units)
    high = max(u.marginal(u.p_max) for u in units)
    for _ in range(60):
        price = (low + high) / 2
        surplus = sum(u.output(price) for u in units) > demand
        low, high = (low, price) if surplus else (price, high)
    return price


def main():
    price = clearing_price(list(FLEET.values()), DEMAND_MW)
    print(f"System price: {price:.4f} $/MWh")
    total = 0.0
    for name, unit in FLEET.items():
        p = unit.output(price)
        total += unit.cost(p)
        print(f"{name:>8}: {p:.2f} MW for {unit.cost(p):,.2f} $/h")
    print(f"Total: {total:,.2f} $/h")


if __name__ == "__main__":
    main()
