question: On instances built to mislead a rule, how do the nodes of the paper's variant grow, and which rules need far more?
growth: n
problem: knapsack
instances:
  - {family: [dfs_trap, bfs_trap, k_trap], n: &n [4, 8, 12, 16, 64, 256, 1024, 2000], m: 1}
  - {family: ppw_trap, n: *n, m: 2}
grid:
  - &orders {ties: [newest, oldest], child_order: [natural, reversed], selection: [HUB, DFS, BFS]}
  - {<<: *orders, selection: HUB, branching: [PPW, K]}
ground_truth: false
