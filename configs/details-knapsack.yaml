question: Do the details of the authors' code change many knapsack rows, or any verdict?
problem: knapsack
instances:
  - sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [50, 5], [50, 10], [50, 15], [100, 2], [100, 5], [100, 10]]
    seeds: 30
  - {sizes: [[100, 15]], seeds: 5}
grid:
  - &none {alpha: 0.97, selection: [HUB, DFS, BFS], branching: [CE, PPW, K]}
  - &queue {<<: *none, ties: authors}
  - &branching {<<: *queue, branching_ties: authors}
  - {<<: *branching, queueing: authors, node_count: authors, stop_test: authors}
  - {<<: *none, preset: authors}
reuse: [knapsack, authors-knapsack]
limits: {nodes: 10000}
