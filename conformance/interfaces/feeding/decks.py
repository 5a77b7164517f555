"""A network as an IEEE common-format text deck, whose fields have fixed columns."""

from collections.abc import Sequence

from conformance.tasks.cases import Edge

TOLERANCE = 2e-4  # a shunt's susceptance has only seven characters


def _field(value: float, width: int) -> str:
    """As many decimals as fit, after one blank."""
    return f" {value + 0.0:.12f}"[:width]


def cdf(shunts: Sequence[complex], lines: Sequence[Edge], titled: bool) -> str:
    """`shunts` is the admittance at each of buses 1..n."""
    deck = [" 01/01/00 ZBUSLAB               100.0 2000 W Z-bus check"] * titled
    deck.append(f"BUS DATA FOLLOWS                            {len(shunts)} ITEMS")
    for bus, y in enumerate(shunts, 1):
        flows = f"{1:6.3f}{0:7.2f}{0:9.1f}{0:10.1f}{0:8.1f}{0:8.1f} {0:7.1f} {0:6.3f}{0:8.1f}{0:8.1f}"
        deck.append(
            f"{bus:4d} {f'Bus {bus}':12} 1  1 {3 * (bus == 1):2d} {flows}{_field(y.real, 8)}{_field(y.imag, 8)}    0"
        )
    deck += ["-999", f"BRANCH DATA FOLLOWS                         {len(lines)} ITEMS"]
    for a, b, z in lines:
        rest = f"{0:10.4f}{0:5d} {0:5d} {0:5d} {0:4d} 0  {0:6.3f} {0:7.2f}{0:7.3f}{0:7.3f} {0:6.3f} {0:7.3f}{0:7.3f}"
        deck.append(f"{a:4d} {b:4d}  1  1 1 0{_field(z.real, 10)}{_field(z.imag, 11)}{rest}")
    return "\n".join([*deck, "-999", "END OF DATA", ""])
