question: With cells that depend only on the big jobs, do the nodes stay level as unit jobs are added?
growth: n
problem: unrelated
plugins: [examples/profile_rules.py]
instances: {family: big_and_unit_jobs, n: [14, 23, 113, 313, 1013], m: 2, seeds: 2}
grid: {epsilon: 0.02, branching: LJ, profiles: [BIG_JOBS, SIM]}
limits: {nodes: 100000}
