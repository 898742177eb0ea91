question: What does the tuned preset lose in exact searches when one improvement is switched off?
problem: knapsack
instances:
  - family: [uncorrelated, weakly_correlated]
    sizes: [[60, 15], [100, 20], [300, 40]]
    profits: [10, 1000]
    weights: [10, 1000]
    seeds: 4
  - {family: grouped, sizes: [[400, 1], [800, 1]], parameters: {groups: [6, 10, 14]}, seeds: 2}
grid:
  - {alpha: 1, preset: tuned}
  - {alpha: 1, preset: tuned, exact_split: off}
  - {alpha: 1, preset: tuned, branch_and_price: off}
  - {alpha: 1, preset: tuned, bucket_dp: off}
limits: {seconds: 0.5}
ground_truth: false
