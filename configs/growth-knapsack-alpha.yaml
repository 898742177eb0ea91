question: How do the nodes grow as α nears 1?
growth: alpha
problem: knapsack
instances:
  - {family: [uncorrelated, strongly_correlated], n: 50, m: 2, seeds: 5}
  - {family: long_path, n: [1, 3, 8, 18, 48, 98], m: 1}
grid:
  alpha: [0.6, 0.8, 0.9, 0.95, 0.98, 0.99]
  selection: [HUB, DFS, BFS]
  ties: [newest, oldest]
  child_order: [natural, reversed]
ground_truth: false
