question: Which variant leaves the smallest gap at (100, 5), a size that the paper cites but does not list?
problem: unrelated
instances: {sizes: [[100, 5]], seeds: 30}
grid: {epsilon: 0.01, selection: [LLB, BFS], bounding: [BS, LR], rounding: [AS, BM]}
