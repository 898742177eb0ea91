name: early
problem: knapsack
instances:
- files: [../../stopped-early.json]
grid:
- alpha: [1]
  preset: [paper, tuned]
baselines: []
plugins: []
limits: {nodes: null, seconds: 0.0001, memory_mb: 2048}
ground_truth: false
