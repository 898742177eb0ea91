question: What does the tuned preset lose in exact searches when one improvement is switched off?
problem: unrelated
instances:
  - &sizes
    sizes: [[100, 10], [100, 30], [100, 50], [200, 20], [200, 40], [500, 10], [500, 30], [500, 50], [1000, 20], [1000, 50]]
    seeds: 1
    parameters: {times: [[1, 100], [10, 100], [100, 200], [100, 120], [1000, 1100]]}
  - {<<: *sizes, parameters: {}, family: [job_correlated, machine_correlated]}
grid:
  - {epsilon: 0, preset: tuned}
  - {epsilon: 0, preset: tuned, lagrangian_tree: off}
  - {epsilon: 0, preset: tuned, ejection_chains: off}
limits: {seconds: 1}
ground_truth: false
