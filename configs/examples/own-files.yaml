# Instances from files. Paths are relative to this one.
problem: knapsack
instances:
  - files: data/*.json
  - files: data/items.csv
    capacities: [26, 18.5]
grid:
  alpha: [0.95, 1]
  preset: [paper, tuned]
