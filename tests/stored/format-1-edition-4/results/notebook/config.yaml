name: notebook
problem: knapsack
instances:
- sizes:
  - [8, 2]
grid:
- alpha: [0.97]
  preset: [paper]
  selection: [DEEP]
baselines: []
plugins: []
limits: {nodes: 10000, seconds: null, memory_mb: 2048}
ground_truth: {solver: scip, seconds: 120}
