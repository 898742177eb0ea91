name: bag
problem: bag
instances:
- n: 4
  family: [one]
grid:
- alpha: [1]
  preset: [paper]
baselines: []
plugins: [../../bag.py]
limits: {nodes: 10000, seconds: null, memory_mb: 2048}
ground_truth: false
