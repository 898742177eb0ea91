problem: bag
plugins: bag.py
instances: {n: 4, family: one}
grid: {alpha: 1}
ground_truth: false
