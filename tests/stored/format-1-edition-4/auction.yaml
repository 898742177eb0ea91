problem: unrelated
instances: {sizes: [9, 3], seeds: [1]}
grid:
- {preset: [paper, tuned], auction: [off, on]}
- {preset: tuned, counting: off}
baselines: scip
