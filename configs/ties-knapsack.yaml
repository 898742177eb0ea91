# Only best-first search compares bounds, so only its ties could be broken by float noise.
question: Do the published node counts lie within what random tie-breaking gives?
problem: knapsack
instances:
  sizes: [[5, 2], [10, 2], [10, 5], [50, 2], [50, 5], [50, 10], [50, 15],
          [100, 2], [100, 5], [100, 10], [100, 15]]
  seeds: 30
grid:
  alpha: [0.5, 0.8, 0.95, 0.97]
  branching: [CE, PPW, K]
  ties: [random, random-1, random-2, random-3, random-4, random-5, random-6, random-7, random-8]
