# With two machines and epsilon = 0.3, the theorem allows 2^13 = 8,192 nodes.
question: Do the paper's rules keep Theorem 2's bound on nodes, on instances where another rule passes it?
growth: n
problem: unrelated
plugins: [examples/shortest_first.py]
instances: {family: three_long_jobs, n: [6, 9, 12, 14, 15], m: 2}
grid: {epsilon: 0.3, branching: [MMP, SHORTEST]}
limits: {nodes: 100000}
