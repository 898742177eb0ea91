question: How do the nodes of Theorem 1's rules grow at worst, and which rivals need far more?
growth: n
problem: knapsack
instances:
  - {family: [dfs_trap, k_trap], n: [5, 7, 9, 11, 13, 15], m: 1}
  - {family: bfs_trap, n: [8, 10, 12, 14, 16, 18], m: 1}
  - {family: ppw_trap, n: [6, 7, 8, 9, 10, 11], m: 2}
  - {family: degree_trap, n: [10, 15, 20, 25, 30, 35], m: [1, 2]}
grid:
  - {alpha: 0.97, selection: [HUB, DFS, BFS]}
  - {alpha: 0.97, branching: [PPW, K]}
limits: {nodes: 500000}
ground_truth: false
