import matplotlib.pyplot as plt


class Beam:
    def __init__(self, span):
        self.span = span
        self.loads = []

    def add(self, kn, at):
        self.loads.append((kn, at))
        return self

    def reactions(self):
        right = sum(w * a for w, a in self.loads) / self.span
        return sum(w for w, _ in self.loads) - right, right

    def moment(self, x):
        return self.reactions()[0] * x - sum(w * max(x - a, 0) for w, a in self.loads)


beam = Beam(8).add(12, at=1.5).add(30, at=4.2).add(18, at=6.4)
stations = [beam.span * i / 40 for i in range(41)]
moments = [beam.moment(x) for x in stations]
print("Supports carry {:.2f} kN and {:.2f} kN".format(*beam.reactions()))
print(f"Peak moment {max(moments):.2f} kNm")
plt.plot(stations, moments)
plt.show()
