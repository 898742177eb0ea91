question: How fast do the nodes grow with n, where one, two or three of n equal items fit?
growth: n
problem: knapsack
instances: {family: equal_items, parameters: {k: [1, 2, 3]}, n: [5, 10, 20, 40, 80, 160], m: 1}
grid: {alpha: 0.9, ties: [newest, oldest], child_order: [natural, reversed]}
limits: {nodes: 200000}
ground_truth: false
