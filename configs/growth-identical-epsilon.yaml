question: How do the nodes grow with 1/ε on equal jobs, with and without profiles?
growth: epsilon
problem: identical
instances: {family: equal_jobs, n: [3, 5, 9, 13, 19, 39, 79], m: 2}
grid:
  - &usual
    epsilon: [0.25, 0.16, 0.1, 0.07, 0.05, 0.025, 0.0125]
    profiles: [EQ, SIM, NEAR]
    ties: [newest, oldest]
    child_order: [natural, reversed]
  - {<<: *usual, profiles: NONE, branching: MMP, rounding: LS}
limits: {nodes: 100000}
ground_truth: false
