question: Which rivals of Theorem 4's rules need far more nodes?
growth: n
problem: identical
instances:
  - {family: small_jobs_trap, n: [107, 307, 507, 807, 1007], m: 3}
  - {family: equal_jobs, label: one job more than machines, sizes: [[3, 2], [4, 3], [5, 4], [6, 5], [7, 6], [8, 7], [9, 8]]}
grid:
  - {epsilon: 0.02, selection: [LLB, DFS, BFS]}
  - {epsilon: 0.02, selection: DFS, rounding: LS}
  - {epsilon: 0.02, profiles: [NEAR, SIM]}
  - {epsilon: 0.02, profiles: NONE, branching: MMP}   # here MMP is LJ, and Theorem 2 covers it
limits: {nodes: 500000}
ground_truth: false
