# Three selection rules on random knapsacks.
problem: knapsack
instances:
  sizes: [[10, 5], [50, 5], [100, 5]]   # items, knapsacks
  seeds: 10
grid:
  alpha: 0.97                           # stop at a proved 97% of the optimum
  selection: [HUB, DFS, BFS]
limits: {nodes: 10000}
