"""From typed columns to evidence: estimates, their covariance, and what their margins need.

`sample` builds a trial's arrays, `scores` fits the paper's estimator, `guarantee` makes the bound
valid, and `estimate` runs them. `tables` takes estimates that the user already has.
"""
