# What each improvement is worth: the tuned preset, and the same with one improvement off.
name: improvements-knapsack
problem: knapsack
instances:
  - {sizes: [[15, 5], [20, 10], [30, 10], [100, 15]], seeds: 10}
  - sizes: [[15, 5], [20, 10], [30, 10], [100, 15]]
    label: wide
    profits: [1, 1000]
    weights: [1, 1000]
    seeds: 10
grid:
  - {alpha: 0.99, preset: [paper, tuned]}
  - {alpha: 0.99, preset: tuned, early_pruning: off}
  - {alpha: 0.99, preset: tuned, local_search: off}
  - {alpha: 0.99, preset: tuned, symmetry: off}
  - {alpha: 0.99, preset: tuned, integer_bounds: off}
  - {alpha: 0.99, preset: tuned, subset_sums: off}
limits: {seconds: 0.5}
ground_truth: false
