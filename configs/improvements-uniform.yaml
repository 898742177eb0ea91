question: What does the tuned preset lose when one improvement is switched off?
problem: uniform
instances:
  - sizes: [[25, 10], [50, 10], [50, 20], [100, 10], [100, 40], [200, 20], [500, 50], [1000, 50]]
    parameters: {times: [[1, 100], [100, 200], [1, 10000]]}
    seeds: 1
grid:
  - {epsilon: 0, preset: [paper, tuned]}
  - {epsilon: 0, preset: tuned, repacking: off}
  - {epsilon: 0, preset: tuned, common_divisor: off}
  - {epsilon: 0, preset: tuned, pattern_lp: off}
limits: {seconds: 1}
ground_truth: false
