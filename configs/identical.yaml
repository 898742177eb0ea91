question: What share of the nodes do profiles need on identical machines, and what does breaking symmetry alone?
name: identical
problem: identical
instances:
  - label: paper-like           # many jobs a machine: the search hardly branches
    sizes: [[50, 2], [50, 5]]
    seeds: 20
  - label: few jobs             # two jobs a machine, for nodes against m
    sizes: [[6, 3], [10, 5], [14, 7], [20, 10], [24, 12]]
    seeds: 20
  - label: medium
    sizes: [[13, 4]]
    times: [50, 100]
    seeds: 20
  - label: near-equal
    sizes: [[11, 2], [13, 3], [13, 4]]
    times: [80, 100]
    seeds: 20
grid:
  - epsilon: [0.1, 0.05, 0.02, 0.01, 0.005]
    profiles: [EQ, SIM, NEAR, NONE]
  # The promised ratio holds under any selection rule. One tolerance puts that to the test.
  - epsilon: 0.05
    selection: [DFS, BFS]
    profiles: [EQ, SIM]
  # The control: EQ ignores the machines' order, and this does only that.
  - epsilon: [0.1, 0.05, 0.02, 0.01, 0.005]
    profiles: NONE
    symmetry: on
limits: {nodes: 50000}
ground_truth: {solver: cp-sat, seconds: 120}
