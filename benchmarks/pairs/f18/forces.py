from math import atan, cos, degrees, hypot, radians, sin

count = int(input("Number of forces: "))
forces = []
for i in range(count):
    size = float(input(f"Size of force {i + 1}: "))
    direction = float(input(f"Angle of force {i + 1}: "))
    forces.append((size, radians(direction)))

x = sum(f * cos(a) for f, a in forces)
y = sum(f * sin(a) for f, a in forces)
heading = degrees(atan(y / x))

print()
print(f"Components: {x:.3f} and {y:.3f} N")
print(f"The resultant is {hypot(x, y):.3f} N at {heading:.2f} degrees")
