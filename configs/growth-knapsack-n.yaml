question: On random knapsacks, how do the nodes grow with n?
growth: n
problem: knapsack
instances:
  family: [uncorrelated, weakly_correlated, strongly_correlated]
  n: [10, 20, 50, 100, 300, 1000, 2000]
  m: 5
  seeds: 4
grid:
  - &orders {ties: [newest, oldest], child_order: [natural, reversed], selection: [HUB, DFS, BFS]}
  - {<<: *orders, selection: HUB, branching: [PPW, K]}
ground_truth: false
