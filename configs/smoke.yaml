question: Does everything work, on a tiny knapsack grid?
name: smoke
problem: knapsack
instances:
  sizes: [[5, 2], [10, 2], [10, 5], [20, 5]]
  seeds: 3
grid:
  alpha: [0.8, 0.97]
  selection: [HUB, DFS, BFS]
  branching: [CE, PPW, K]
limits: {nodes: 1000}
ground_truth: {solver: scip, seconds: 30}
