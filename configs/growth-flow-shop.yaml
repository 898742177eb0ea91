question: How do the nodes grow on a flow shop with three machines, and what share do profiles need?
growth: n
problem: flow_shop
plugins: [examples/flow_shop.py]
instances: {family: random_shop, n: [5, 6, 7, 8, 9, 10], m: 3, seeds: 10}
grid: {epsilon: 0.01, profiles: [NONE, OWN]}
limits: {nodes: 20000}
ground_truth: false
