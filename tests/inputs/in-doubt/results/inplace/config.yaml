name: inplace
problem: bag
instances:
- n: 4
  family: [one]
grid:
- alpha: [1]
  preset: [paper]
baselines: [mine]
plugins: [../../inplace.py]
limits: {nodes: 10000, seconds: null, memory_mb: 2048}
ground_truth: {solver: scip, seconds: 120}
