# Hours of SCIP: run it on a cluster. The rows depend on SCIP's version, and theirs was 9.1.0.
question: With the details of the authors' code, do we get their rows on the two large scheduling sizes?
problem: unrelated
instances:
  - {sizes: [[50, 5]], seeds: 30, times: [1, 99]}
  - {sizes: [[50, 10]], seeds: 4, times: [1, 99]}   # as far as they got
grid:
  preset: authors
  epsilon: [0.5, 0.1, 0.05, 0.01]
  selection: [LLB, DFS, BFS]
  bounding: [BS, LR]
  rounding: [AS, BM]
limits: {nodes: 10000}
