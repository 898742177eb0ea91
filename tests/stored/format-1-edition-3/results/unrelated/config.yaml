name: unrelated
problem: unrelated
instances:
- sizes:
  - [9, 3]
  seeds: [1]
grid:
- epsilon: [0.01]
  preset: [paper, tuned]
baselines: []
plugins: []
limits: {nodes: 10000, seconds: null, memory_mb: 2048.0}
ground_truth: {solver: scip, seconds: 120.0}
