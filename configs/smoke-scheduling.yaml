question: Does everything work, on a tiny grid of unrelated machines?
name: smoke-scheduling
problem: unrelated
instances:
  sizes: [[5, 2], [10, 2], [15, 4]]
  seeds: 3
grid:
  epsilon: [0.1, 0.01]
  selection: [LLB, DFS, BFS]
  bounding: [BS, LR]
  rounding: [AS, BM]
baselines: [scip-plain]
limits: {nodes: 1000}
ground_truth: {solver: scip, seconds: 30}
