question: Which selection and branching rules need the fewest nodes on the paper's knapsacks?
name: knapsack
problem: knapsack
instances:
  sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [50, 5], [50, 10], [50, 15],
          [100, 2], [100, 5], [100, 10], [100, 15]]
  seeds: 30
  profits: [1, 19]
  weights: [1, 19]
grid:
  alpha: [0.5, 0.8, 0.95, 0.97]
  selection: [HUB, DFS, BFS]
  branching: [CE, PPW, K]
limits: {nodes: 10000}
ground_truth: {solver: scip, seconds: 120}
