title: Labour supply
application: Self-control in Chennai
reference: Schilbach (2019), American Economic Review, doi:10.1257/aer.20170458
inferred: true

data:
  file: Final_alcohol_main_data.dta
  url: https://raw.githubusercontent.com/BuddyAnderson/Replication_Alcohol/a62eba75ce1a62d783d6879337ae42d3cd47d586/Replication%20Data/Final_alcohol_main_data.dta
  bytes: 1896172
  checksums:
    - sha256:5b14791c116403225fa6c7f63ac79165da7b0c41db0fc7883200607cadde0aae

sample:
  derive:
    arm:
      column: tx_group
      labels: { 3: Control, 1: Incentive, 2: Choice }
    sober: { column: frac_sober_BL, equals: 1 }
  filters:
    - { column: day4, equals: 1 }
    - { column: day_in_study, at_least: 5, at_most: 19 }
  collapse:
    by: pid
    mean: [work_today]

trial:
  outcome: work_today
  arm: arm
  control: Control
  by: [sober, owns_rickshaw]
  propensity: multinomial
  plain: true # the paper's estimator and bound
  keep_unsupported: true # the paper keeps all 81 rules

display:
  digits: 3
  cell_labels:
    sober=0, owns_rickshaw=0: Not sober, non-owner
    sober=0, owns_rickshaw=1: Not sober, owner
    sober=1, owns_rickshaw=0: Sober, non-owner
    sober=1, owns_rickshaw=1: Sober, owner
  notes: ["A driver counts as sober if his baseline fraction sober is 1. An owner has his own rickshaw."]

placebo:
  unit: pid

variants:
  Default method: { plain: false, keep_unsupported: false }
  Cross-fitting, 5 folds: { folds: 5 }
  Propensity by shares: { propensity: shares }
  Propensity by separate logits: { propensity: logits }
  α = 0.01: { alpha: 0.01 }
  α = 0.10: { alpha: 0.10 }
