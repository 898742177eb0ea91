# The knapsack study at its tightest alpha, under two choices that the paper never mentions.
name: sensitivity-knapsack
problem: knapsack
instances:
  sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [50, 5], [50, 10], [50, 15],
          [100, 2], [100, 5], [100, 10], [100, 15]]
  seeds: 30
grid:
  alpha: 0.97
  selection: [HUB, DFS, BFS]
  branching: [CE, PPW, K]
  ties: [newest, oldest]
  child_order: [natural, reversed]
limits: {nodes: 10000}
