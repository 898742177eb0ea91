problem: knapsack
instances: {files: stopped-early.json}
grid: {alpha: 1, preset: [paper, tuned]}
limits: {seconds: 0.0001}
ground_truth: false
