question: With the details of the authors' code, do we get their knapsack rows?
problem: knapsack
instances:
  - sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [50, 5], [50, 10], [50, 15], [100, 2], [100, 5], [100, 10]]
    seeds: 30
  - {sizes: [[100, 15]], seeds: 5}   # as far as they got
grid:
  preset: authors
  alpha: [0.5, 0.8, 0.95, 0.97]
  selection: [HUB, DFS, BFS]
  branching: [CE, PPW, K]
limits: {nodes: 10000}
