question: What share of the nodes do similar profiles, the paper's FPTAS, need on uniform machines?
name: uniform
problem: uniform
instances:
  - label: paper-like           # many jobs a machine: the search hardly branches
    sizes: [[10, 2], [50, 2], [50, 5]]
    seeds: 20
  - label: few jobs             # about two jobs a machine
    sizes: [[8, 4], [10, 5], [12, 6]]
    seeds: 20
  - label: near-equal
    sizes: [[11, 2], [15, 2], [13, 3], [13, 4]]
    times: [80, 100]
    seeds: 20
grid:
  - epsilon: [0.1, 0.05, 0.02, 0.01, 0.005]
    profiles: [SIM, NEAR, NONE]
  # The promised ratio holds under any selection rule. One tolerance puts that to the test.
  - epsilon: 0.05
    selection: [DFS, BFS]
    profiles: [SIM, NEAR]
limits: {nodes: 50000}
ground_truth: {solver: cp-sat, seconds: 120}
