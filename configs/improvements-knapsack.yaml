question: What does the tuned preset lose when one improvement is switched off?
name: improvements-knapsack
problem: knapsack
instances:
  - {sizes: [[15, 5], [30, 10], [100, 15]], seeds: 5}
  - label: wide
    family: [uncorrelated, strongly_correlated]
    sizes: [[20, 10], [45, 15], [100, 15], [50, 1]]
    profits: [1, 1000]
    weights: [1, 1000]
    seeds: 5
grid:
  - {alpha: 0.999, preset: [paper, tuned]}
  - {alpha: 0.999, preset: tuned, early_pruning: off}
  - {alpha: 0.999, preset: tuned, local_search: off}
  - {alpha: 0.999, preset: tuned, symmetry: off}
  - {alpha: 0.999, preset: tuned, integer_bounds: off}
  - {alpha: 0.999, preset: tuned, subset_sums: off}
  - {alpha: 0.999, preset: tuned, core_dp: off}
  - {alpha: 0.999, preset: tuned, lagrangian: off}
  - {alpha: 0.999, preset: tuned, repacking: off}
limits: {seconds: 0.5}
ground_truth: false
