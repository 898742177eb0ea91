question: What does the tuned preset lose when one improvement is switched off?
name: improvements-unrelated
problem: unrelated
instances:
  - sizes: [[50, 10], [200, 30], [500, 40]]
    parameters: {times: [[1, 100], [10, 100], [100, 120]]}
    seeds: 3
  - {sizes: [[50, 10], [200, 30]], family: [job_correlated, machine_correlated], seeds: 3}
grid:
  - {epsilon: 0.01, preset: [paper, tuned]}
  - {epsilon: 0.01, preset: tuned, early_pruning: off}
  - {epsilon: 0.01, preset: tuned, local_search: off}
  - {epsilon: 0.01, preset: tuned, machine_knapsacks: off}
  - {epsilon: 0.01, preset: tuned, counting: off}
  - {epsilon: 0.01, preset: tuned, configuration_lp: off}
  - {epsilon: 0.01, preset: tuned, ejection_chains: off}
  - {epsilon: 0.01, preset: tuned, lagrangian_tree: off}
limits: {seconds: 0.5}
ground_truth: false
