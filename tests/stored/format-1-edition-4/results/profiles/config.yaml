name: profiles
history: true
problem: identical
instances:
- files: [../../seven.json]
grid:
- epsilon: [0.05]
  preset: [paper]
baselines: []
plugins: []
limits: {nodes: 10000, seconds: null, memory_mb: 2048}
ground_truth: {solver: scip, seconds: 120}
