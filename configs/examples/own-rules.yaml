# Rules and a family from a Python file, each rule beside the paper's proposal.
problem: knapsack
plugins: [my_rules.py]
instances:
  family: noisy
  parameters: {noise: [5, 40]}
  n: {from: 10, to: 40, factor: 2}
  m: 2
  seeds: 10
grid:
  - {alpha: 0.99, selection: [HUB, midway], branching: [CE, heaviest]}
  - {alpha: 0.99, bounding: [DANTZIG, u2], rounding: [MT, fill_up]}
