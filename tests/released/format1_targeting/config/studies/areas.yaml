title: Savings by area (simulated)
application: Outreach
data: { file: simulated_people.csv }
trial: { outcome: savings, arm: arm, by: area, where: [age < 900], plain: true }
simulation_draws: 500
display: { cell_labels: { area=Town: Towns } }
