title: Savings under a tree (simulated)
data: { file: simulated_people.csv }
trial:
  outcome: savings
  arm: arm
  control: None
  gain: true
  cost: { Visit: 5 }
  tree: [age, area, member]
  depth: 2
  bins: 8
  min_leaf: 0.1
  missing: [age=999]
benchmarks: { Visit all: Visit }
