question: Do strong branching, pseudo-costs or diving beat the paper's rules on unrelated machines?
problem: unrelated
plugins: [standard_rules.py]
instances: {sizes: [[20, 4], [30, 5]], seeds: 15}
grid:
  - {epsilon: 0.01, rounding: [AS, BM]}
  - {epsilon: 0.01, rounding: BM, branching: [strong, pseudo]}
  - {epsilon: 0.01, rounding: BM, selection: {diving: {every: [10, 100, 1000]}}}
ground_truth: false
