question: How do the nodes, and the k of Theorem 1's argument, grow on the maximum-weight stable set?
growth: n
problem: stable_set
plugins: [examples/stable_set.py]
instances:
  - {family: triangles, n: [6, 12, 18, 24, 30, 36]}
  - {family: random_graph, n: [6, 12, 18, 24, 30, 36], seeds: 3}
grid: {alpha: 0.9, selection: [HUB, DFS]}
limits: {nodes: 5000}
ground_truth: false
