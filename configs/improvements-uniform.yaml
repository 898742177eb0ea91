question: What does the tuned preset lose when one improvement is switched off?
problem: uniform
instances:
  - sizes: [[25, 10], [100, 10], [200, 20], [1000, 50]]
    parameters: {times: [[1, 100], [100, 200], [1, 10000]]}
    seeds: 2
grid:
  - {epsilon: 0, preset: [paper, tuned]}
  - {epsilon: 0, preset: tuned, repacking: off}
  - {epsilon: 0, preset: tuned, common_divisor: off}
limits: {seconds: 0.5}
ground_truth: false
