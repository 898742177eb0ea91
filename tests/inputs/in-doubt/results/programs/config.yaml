name: programs
problem: program
instances:
- n: 2
  family: [near]
grid:
- alpha: [1]
  preset: [paper]
baselines: []
plugins: [../../programs.py]
limits: {nodes: 10000, seconds: null, memory_mb: 2048}
ground_truth: false
