from network import Network

# from, to, r, x, total b, tap (from side)
branches = [(1, 2, 0.02, 0.06, 0.05, 1.0),
            (2, 3, 0.0, 0.21, 0.0, 0.978),
            (3, 1, 0.05, 0.22, 0.04, 1.0)]
Ybus = Network(branches).ybus()
print(Ybus.round(4))
