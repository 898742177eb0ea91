# The scheduling study at its tightest epsilon, under two choices that the paper never mentions.
name: sensitivity-scheduling
problem: unrelated
instances:
  sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [50, 5], [50, 10], [100, 2]]
  seeds: 30
grid:
  epsilon: 0.01
  selection: [LLB, DFS, BFS]
  bounding: [BS, LR]
  rounding: [AS, BM]
  ties: [newest, oldest]
  child_order: [natural, reversed]
limits: {nodes: 10000}
