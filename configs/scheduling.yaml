question: Which selection, bounding and rounding rules do best on the paper's unrelated machines?
name: scheduling
problem: unrelated
instances:
  sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [50, 5], [50, 10], [100, 2]]
  seeds: 30
  times: [1, 100]
grid:
  epsilon: [0.5, 0.1, 0.05, 0.01]
  selection: [LLB, DFS, BFS]
  bounding: [BS, LR]
  rounding: [AS, BM]
limits: {nodes: 10000}
ground_truth: {solver: scip, seconds: 120}
