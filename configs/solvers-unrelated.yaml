question: Which method certifies a ratio first, on instances like the paper's?
name: solvers-unrelated
problem: unrelated
instances:
  - sizes: [[50, 10], [50, 15], [100, 2], [100, 5], [100, 10], [100, 15], [500, 10], [1000, 15]]
    seeds: 5
  - family: [job_correlated, machine_correlated]
    sizes: [[50, 10]]
    seeds: 5
grid:
  epsilon: [0.05, 0.01]
  preset: [paper, tuned]
baselines: [greedy, scip, cp-sat]
limits: {seconds: 5, memory_mb: 1024}
ground_truth: false
