question: How do the nodes grow with the number of knapsacks?
growth: m
problem: knapsack
instances: {family: [uncorrelated, strongly_correlated], n: 100, m: [1, 2, 4, 8, 16], seeds: 4}
grid: {selection: [HUB, DFS, BFS], ties: [newest, oldest], child_order: [natural, reversed]}
ground_truth: false
