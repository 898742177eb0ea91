# What each improvement is worth: the tuned preset, and the same with one improvement off.
name: improvements-identical
problem: identical
instances:
  - {sizes: [[20, 10], [50, 15], [100, 15]], seeds: 10}
  - {sizes: [[30, 12]], label: wide, times: [1, 1000], seeds: 10}
  - {sizes: [[50, 15]], label: near-equal, times: [80, 100], seeds: 10}
grid:
  - {epsilon: 0.01, preset: [paper, tuned]}
  - {epsilon: 0.01, preset: tuned, early_pruning: off}
  - {epsilon: 0.01, preset: tuned, local_search: off}
  - {epsilon: 0.01, preset: tuned, symmetry: off}
  - {epsilon: 0.01, preset: tuned, bin_packing: off}
limits: {seconds: 0.5}
ground_truth: false
