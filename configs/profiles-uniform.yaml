# The lengths are so fine that hardly two nodes have equal loads.
question: On uniform machines, what do profiles save where only similar loads can merge?
problem: uniform
instances:
  - {label: wide, sizes: [[50, 5], [12, 6]], times: [1000, 100000], seeds: 20}
  - {label: near-equal, sizes: [[11, 2], [15, 2], [13, 3]], times: [80000, 100000], seeds: 20}
grid: {epsilon: [0.05, 0.01], profiles: [SIM, NEAR, NONE]}
limits: {nodes: 50000}
ground_truth: false
