plugins: [programs.py]
problem: program
instances: {family: near, n: 2}
grid: {alpha: 1}
ground_truth: false
