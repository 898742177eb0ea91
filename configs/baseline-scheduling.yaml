question: How does SCIP, set up as in the paper, compare on the largest schedules?
name: baseline-scheduling
problem: unrelated
instances:
  sizes: [[50, 10]]
  seeds: 30
grid:
  epsilon: 0.01
  rounding: [AS, BM]
baselines: [scip-plain]
limits: {nodes: 10000}
