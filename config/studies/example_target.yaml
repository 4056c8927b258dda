# One targeting rule on SIMULATED households. Run it with: snakemake example_target --cores 2
title: Savings (simulated)
application: A simulated outreach trial

data:
  path: data/example/simulated_outreach.csv

target:
  outcome: savings
  arm: arm
  features: [age, area, income]
  control: Nothing
  gain: true
  cost: { Letter: 5, Visit: 20 }
