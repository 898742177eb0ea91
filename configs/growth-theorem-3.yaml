# Epsilon is below 2 / n^2 at each of these sizes.
question: At a small ε, how do the nodes of EQ grow, beside those of Theorem 3's similar profiles and of none?
growth: n
problem: identical
instances:
  - {family: equal_jobs, n: &n [7, 9, 11, 13, 15, 17, 19], m: 2}
  - {family: eq_trap, label: eq trap, parameters: {epsilon: 0.004}, n: *n, m: 2}
grid: {epsilon: 0.004, profiles: [NEAR, SIM, EQ, NONE]}
limits: {nodes: 500000}
ground_truth: false
