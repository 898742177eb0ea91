question: What does the tuned preset lose when one improvement is switched off?
name: improvements-identical
problem: identical
instances:
  - sizes: [[20, 10], [30, 12], [90, 40], [100, 15]]
    parameters: {times: [[1, 100], [80, 100], [200, 800]]}
    seeds: 4
grid:
  - {epsilon: 0, preset: [paper, tuned]}
  - {epsilon: 0, preset: tuned, early_pruning: off}
  - {epsilon: 0, preset: tuned, local_search: off}
  - {epsilon: 0, preset: tuned, symmetry: off}
  - {epsilon: 0, preset: tuned, bin_packing: off}
  - {epsilon: 0, preset: tuned, repacking: off}
  - {epsilon: 0, preset: tuned, pattern_lp: off}
limits: {seconds: 0.5}
ground_truth: false
