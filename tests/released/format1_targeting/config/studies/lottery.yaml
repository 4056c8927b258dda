title: Savings under a capacity (simulated)
data: { file: simulated_people.csv }
trial: { outcome: savings, arm: arm, by: member, capacity: { Visit: 0.3 } }
risk_aversion: 0.5
