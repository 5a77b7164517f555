import matplotlib.pyplot as plt


class Ecosystem:
    birth, predation, death, growth = 0.9, 0.045, 0.6, 0.015

    def __init__(self, prey, predators):
        self.prey, self.predators = prey, predators
        self.history = [(prey, predators)]

    def step(self, h):
        self.prey += h * self.prey * (self.birth - self.predation * self.predators)
        self.predators += h * self.predators * (self.growth * self.prey - self.death)
        self.history.append((self.prey, self.predators))


world = Ecosystem(55, 12)
for _ in range(500):
    world.step(0.02)
prey, predators = zip(*world.history)
print(f"Final prey {world.prey:.3f}")
print(f"Final predators {world.predators:.3f}")
print(f"Most predators {max(predators):.3f}")
plt.plot(prey, predators)
plt.show()
