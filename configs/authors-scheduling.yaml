question: With the details of the authors' code, do we get their rows on the five small scheduling sizes?
problem: unrelated
instances: {sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [100, 2]], seeds: 30, times: [1, 99]}
grid:
  preset: authors
  epsilon: [0.5, 0.1, 0.05, 0.01]
  selection: [LLB, DFS, BFS]
  bounding: [BS, LR]
  rounding: [AS, BM]
limits: {nodes: 10000}
