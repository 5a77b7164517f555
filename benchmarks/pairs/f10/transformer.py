import math
from collections import namedtuple

Reading = namedtuple("Reading", "volts amps watts")


def reactive(t):
    return math.sqrt((t.volts * t.amps) ** 2 - t.watts ** 2)


class Transformer:
    def __init__(self, va, volts, open_test, short_test):
        self.va, self.volts = va, volts
        self.core_loss = open_test.watts
        self.r_core = open_test.volts ** 2 / open_test.watts
        self.x_mag = open_test.volts ** 2 / reactive(open_test)
        self.r = short_test.watts / short_test.amps ** 2
        self.x = reactive(short_test) / short_test.amps ** 2

    def at(self, fraction, pf):
        amps = fraction * self.va / self.volts
        out = fraction * self.va * pf
        drop = amps * (self.r * pf + self.x * math.sqrt(1 - pf * pf))
        return 100 * out / (out + self.core_loss + amps ** 2 * self.r), 100 * drop / self.volts


unit = Transformer(5000, 400, Reading(200, 1.3, 68), Reading(19, 12, 104))
print(f"shunt branch: {unit.r_core:.2f} and {unit.x_mag:.2f} ohm")
print(f"series branch: {unit.r:.4f} and {unit.x:.4f} ohm")
for fraction in (0.25, 0.5, 0.75, 1.0, 1.25):
    efficiency, regulation = unit.at(fraction, pf=0.85)
    print(f"load {fraction:.2f}: efficiency {efficiency:.3f} %, regulation {regulation:.3f} %")
