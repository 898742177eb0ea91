question: How do the nodes, and the k of Theorem 1's argument, grow on a knapsack with d weights an item?
growth: n
problem: d_knapsack
plugins: [examples/d_knapsack.py]
instances:
  - {family: random_weights, parameters: {d: [2, 5]}, n: [10, 20, 50, 100, 300], seeds: 3}
  - {family: built_against_dfs, n: [4, 8, 12, 16, 50, 100, 300]}
grid: {alpha: 0.97, selection: [HUB, DFS]}
limits: {nodes: 2000}
ground_truth: false
