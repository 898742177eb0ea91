# The lengths are so fine that hardly two nodes have equal loads.
question: On identical machines, what do profiles save where only similar loads can merge?
problem: identical
instances:
  - {label: wide, sizes: [[50, 5], [10, 5], [20, 10]], times: [1000, 100000], seeds: 20}
  - {label: near-equal, sizes: [[11, 2], [15, 2], [13, 3], [13, 4]], times: [80000, 100000], seeds: 20}
grid:
  - {epsilon: [0.05, 0.01], profiles: [EQ, SIM, NEAR, NONE]}
  - {epsilon: [0.05, 0.01], profiles: NONE, symmetry: on}
limits: {nodes: 50000}
ground_truth: false
