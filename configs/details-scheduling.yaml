question: Do the details of the authors' code change many small scheduling rows, or any verdict?
problem: unrelated
instances: {sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [100, 2]], seeds: 30, times: [1, 99]}
grid:
  - &none {epsilon: 0.01, selection: [LLB, DFS, BFS], bounding: [BS, LR], rounding: [AS, BM]}
  - &queue {<<: *none, ties: authors}
  - &branching {<<: *queue, branching_ties: authors}
  - {<<: *branching, queueing: authors, node_count: authors, stop_test: authors}
  - {<<: *none, preset: authors, vertex: ours}
  - {<<: *none, preset: authors}
reuse: [authors-scheduling]
limits: {nodes: 10000}
