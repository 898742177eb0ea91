question: Which method certifies 1% within two seconds on Fanjul-Peyro and Ruiz's families?
problem: unrelated
instances:
  - &sizes
    sizes: [[100, 10], [100, 50], [200, 30], [500, 20], [500, 40], [1000, 10], [1000, 50]]
    seeds: 2
    parameters: {times: [[1, 100], [10, 100], [100, 200], [100, 120], [1000, 1100]]}
  - {<<: *sizes, parameters: {}, family: [job_correlated, machine_correlated]}
grid: {epsilon: 0.01, preset: [paper, tuned]}
baselines: [greedy, scip, cp-sat]
limits: {seconds: 2, memory_mb: 1024}
ground_truth: false
