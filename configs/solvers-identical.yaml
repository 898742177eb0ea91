question: Which method certifies a ratio first, on instances like the paper's?
name: solvers-identical
problem: identical
instances:
  - sizes: [[20, 10], [50, 10], [50, 15], [100, 5], [100, 10], [100, 15], [1000, 15]]
    seeds: 5
  - label: near-equal
    sizes: [[50, 15]]
    times: [80, 100]
    seeds: 5
grid:
  epsilon: [0.05, 0.01]
  preset: [paper, tuned]
baselines: [greedy, scip, cp-sat, scip-strong, cp-sat-strong]
limits: {seconds: 5, memory_mb: 1024}
ground_truth: false
