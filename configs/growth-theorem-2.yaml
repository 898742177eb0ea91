question: Which rivals of Theorem 2's rules need far more nodes?
growth: n
problem: unrelated
instances:
  - {family: spill_trap, n: [5, 7, 9, 11, 13, 15, 17], m: 2}
  - {family: bm_trap, n: [17, 19, 21, 23, 25], m: 5}
grid:
  - {epsilon: 0.1, selection: [LLB, DFS, BFS]}
  - {epsilon: 0.1, branching: LJ}
  - {epsilon: 0.1, bounding: LR}
  - {epsilon: 0.1, rounding: BM}
limits: {nodes: 500000}
ground_truth: false
