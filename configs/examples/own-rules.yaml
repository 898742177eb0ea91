# Rules from a Python file, on the grid beside the built-in ones.
problem: knapsack
plugins: [my_rules.py]
instances:
  sizes: [[10, 2], [50, 5], [100, 5]]
  seeds: 10
grid:
  alpha: 0.97
  selection: [HUB, midway]
  branching: [CE, heaviest]
