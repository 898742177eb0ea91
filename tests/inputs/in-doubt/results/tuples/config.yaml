name: tuples
problem: apart
instances:
- n: 3
  family: [path]
grid:
- alpha: [1]
  preset: [paper]
baselines: []
plugins: [../../tuples.py]
limits: {nodes: 10000, seconds: null, memory_mb: 2048}
ground_truth: {solver: scip, seconds: 120}
