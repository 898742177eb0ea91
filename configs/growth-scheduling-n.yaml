question: On unrelated machines, how do the nodes grow with n, on random and on misleading instances?
growth: n
problem: unrelated
instances:
  - {family: [uncorrelated, job_correlated], n: [8, 24, 40, 200, 1000, 2000], m: 3, seeds: 4}
  - {family: [dfs_trap, long_and_short_jobs], n: [8, 24, 40, 200, 1000], m: 2}
grid:
  epsilon: 0.05
  selection: [LLB, DFS, BFS]
  ties: [newest, oldest]
  child_order: [natural, reversed]
ground_truth: false
