title: Risk ratios (simulated)
data: { path: data/simulated_ratios.csv }
select: { label: program, value: ratio, lower: low, upper: high, log_scale: true, riskless: [Nothing] }
simulation_draws: 500
