question: How does SCIP, set up as in the paper, compare on the largest knapsacks?
name: baseline-knapsack
problem: knapsack
instances:
  sizes: [[100, 15]]
  seeds: 30
grid:
  alpha: 0.97
  branching: [CE, PPW]
baselines: [scip-plain]
limits: {nodes: 10000}
