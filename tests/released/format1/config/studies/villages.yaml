title: Income (simulated)
reference: Simulated; not a real trial
inferred: false
data: { file: simulated_villages.csv, decimal: ".", encoding: utf-8 }
sample:
  derive:
    needy: { column: poor, equals: 1 }
  filters:
    - { column: age, at_least: 21, below: 60 }
trial:
  outcome: income
  arm: arm
  control: None
  by: [needy]
  covariates: [age]
  strata: region
  cluster: village
  weights: weight
  propensity: shares
  folds: 1
  cluster_correction: true
  keep_unsupported: false
  gain: false
  minimize: false
penalty: 1
benchmarks: { Cash for all: Cash }
simulation_draws: 500
display: { digits: 2, short_labels: { Cash: C }, notes: [Simulated.] }
placebo: { unit: village, within: region }
variants:
  Small-sample bound: { small_sample: true }
  α = 0.10: { alpha: 0.10 }
