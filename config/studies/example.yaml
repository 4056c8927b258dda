# Copy this file to start a study of your own; its name becomes a target.
title: Test scores (simulated example)
reference: Simulated by data/example/make_example.py; not a real trial

data:
  path: data/example/simulated_trial.csv

trial:
  outcome: score
  arm: arm
  control: Control
  by: [level]
  covariates: [pretest]
  cluster: school
