# At each of these sizes, epsilon is below the 1 / (2W) that the proof needs.
question: If the search branches on the LP's split job, does merging near nodes keep it polynomial?
growth: n
problem: unrelated
plugins: [examples/profile_rules.py]
instances: {family: wandering_pivot, n: [4, 7, 10, 13, 16, 19], m: 2}
grid:
  - {epsilon: 0.001, branching: MMP, profiles: SAME_JOBS}
  - {epsilon: 0.001, branching: LJ, profiles: BIG_JOBS}
limits: {nodes: 100000}
