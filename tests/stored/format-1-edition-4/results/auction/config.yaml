name: auction
problem: unrelated
instances:
- sizes:
  - [9, 3]
  seeds: [1]
grid:
- epsilon: [0.01]
  preset: [paper, tuned]
  auction: ['off', 'on']
- epsilon: [0.01]
  preset: [tuned]
  counting: ['off']
baselines: [scip]
plugins: []
limits: {nodes: 10000, seconds: null, memory_mb: 2048}
ground_truth: {solver: scip, seconds: 120}
