question: How do the nodes grow with the number of unrelated machines?
growth: m
problem: unrelated
instances: {family: [uncorrelated, job_correlated], n: 40, m: [2, 3, 5, 8], seeds: 3}
grid:
  epsilon: 0.05
  selection: [LLB, DFS, BFS]
  ties: [newest, oldest]
  child_order: [natural, reversed]
ground_truth: false
