# What each improvement is worth: the tuned preset, and the same with one improvement off.
name: improvements-unrelated
problem: unrelated
instances:
  - {sizes: [[50, 10], [100, 5], [100, 15], [500, 10]], seeds: 10}
  - {sizes: [[50, 10]], family: [job_correlated, machine_correlated], seeds: 10}
grid:
  - {epsilon: 0.01, preset: [paper, tuned]}
  - {epsilon: 0.01, preset: tuned, early_pruning: off}
  - {epsilon: 0.01, preset: tuned, local_search: off}
  - {epsilon: 0.01, preset: tuned, machine_knapsacks: off}
limits: {seconds: 0.5}
ground_truth: false
