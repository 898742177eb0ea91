question: How do the nodes grow as ε falls, with and without profiles on unrelated machines?
growth: epsilon
problem: unrelated
instances:
  - {family: [uncorrelated, job_correlated], n: 30, m: 3, seeds: 4}
  - {label: near-equal times, times: [98, 100], n: [9, 15, 21], m: 2, seeds: 2}
grid:
  - &usual
    epsilon: [0.2, 0.1, 0.05, 0.02, 0.01, 0.005]
    selection: [LLB, DFS]
    ties: [newest, oldest]
    child_order: [natural, reversed]
  - {<<: *usual, selection: LLB, branching: LJ, profiles: [SIM, NEAR]}
ground_truth: false
