# A tiny grid for unrelated machines, for CI and for a first look.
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
