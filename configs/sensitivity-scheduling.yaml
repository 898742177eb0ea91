question: Does the scheduling ranking depend on ties and child order?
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
reuse: scheduling
limits: {nodes: 10000}
