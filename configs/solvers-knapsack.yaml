question: Which method certifies a ratio first, on instances like the paper's?
name: solvers-knapsack
problem: knapsack
instances:
  - sizes: [[50, 15], [100, 10], [100, 15], [1000, 15]]
    seeds: 5
  - label: wide
    family: [uncorrelated, weakly_correlated, strongly_correlated, subset_sum]
    sizes: [[100, 15]]
    profits: [1, 1000]
    weights: [1, 1000]
    seeds: 5
grid:
  alpha: [0.97, 0.99]
  preset: [paper, tuned]
baselines: [greedy, scip, cp-sat, scip-strong, cp-sat-strong]
limits: {seconds: 5, memory_mb: 1024}
ground_truth: false
