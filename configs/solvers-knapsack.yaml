# The paper's algorithm, the tuned one, SCIP and CP-SAT, all stopped at the same certified ratio.
# The tuned preset was tuned on seeds 100 to 107.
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
baselines: [scip, cp-sat]
limits: {seconds: 5, memory_mb: 1024}
ground_truth: false
