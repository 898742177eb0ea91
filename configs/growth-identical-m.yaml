# 2m + 1 jobs, so that one machine must take three. Rounding, not equality, does the merging.
# At m = 50 a border between two of EQ's size classes happens to run through the lengths.
question: How do the nodes of EQ grow with m, and which rivals need far more?
growth: m
problem: identical
instances:
  label: 2m + 1 nearly equal jobs
  sizes: [[5, 2], [7, 3], [9, 4], [13, 6], [17, 8], [21, 10], [25, 12], [41, 20], [61, 30], [101, 50]]
  times: [100000, 100299]
grid:
  - {epsilon: 0.05, profiles: [EQ, SIM, NEAR, NONE]}
  - {epsilon: 0.05, profiles: NONE, symmetry: on}
limits: {nodes: 100000}
ground_truth: false
