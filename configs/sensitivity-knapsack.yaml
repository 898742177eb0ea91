question: Does the knapsack ranking depend on ties and child order, which the paper leaves open?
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
reuse: knapsack
limits: {nodes: 10000}
