question: How do the nodes grow with n on nearly equal jobs, with and without profiles?
growth: n
problem: identical
instances: {family: near_equal_jobs, n: [7, 11, 15, 19, 25, 31, 41], m: 2, seeds: 3}
grid: {epsilon: 0.005, profiles: [SIM, NEAR, EQ, NONE]}
limits: {nodes: 200000}
ground_truth: false
