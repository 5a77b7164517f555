from math import log10, sqrt


def friction(reynolds, relative):
    if reynolds < 2300:
        return 64 / reynolds
    guess = 0.02
    for _ in range(50):
        previous = guess
        guess = 0.25 / log10(relative / 3.7 + 2.51 / (reynolds * sqrt(guess))) ** 2
        if abs(guess - previous) < 1e-10:
            break
    return guess


bore = float(input("Pipe bore in m? "))
speed = float(input("Speed in m/s? "))
rough = float(input("Roughness in mm? ")) / 1000
viscosity, length, gravity = 1.004e-6, 250, 9.81

reynolds = speed * bore / viscosity
darcy = friction(reynolds, rough / bore)
print(f"\nReynolds number {reynolds:.4e}, friction factor {darcy:.6f}")
print(f"The pipe loses {darcy * length / bore * speed ** 2 / (2 * gravity):.3f} m of head")
