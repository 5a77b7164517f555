from dataclasses import dataclass

K, ALPHA = 0.14, 0.02


@dataclass
class Relay:
    ct_primary: float
    plug: float
    tms: float
    fault_amps: float

    @property
    def multiple(self):
        return self.fault_amps / (self.ct_primary * self.plug)

    def trip_time(self):
        if self.multiple <= 1:
            return None
        return K * self.tms / (self.multiple ** ALPHA - 1)


FEEDER = [
    Relay(200, 1.00, 0.10, 2600),
    Relay(400, 0.75, 0.22, 4100),
    Relay(600, 1.25, 0.31, 6900),
]

for n, relay in enumerate(FEEDER, 1):
    seconds = relay.trip_time()
    if seconds is None:
        print(f"Relay {n} does not pick up")
    else:
        print(f"Relay {n}: PSM {relay.multiple:.2f}, time {seconds:.4f} s")
