question: Which rules do best on the authors' own scheduling instances, whose times end at 99?
name: scheduling-published
problem: unrelated
instances:
  sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [50, 5], [50, 10], [100, 2]]
  seeds: 30
  times: [1, 99]
grid:
  epsilon: [0.5, 0.1, 0.05, 0.01]
  selection: [LLB, DFS, BFS]
  bounding: [BS, LR]
  rounding: [AS, BM]
limits: {nodes: 10000}
ground_truth: {solver: scip, seconds: 120}
