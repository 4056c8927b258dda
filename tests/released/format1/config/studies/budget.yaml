title: Returns (simulated)
data: { path: data/simulated_programs.csv }
allocate:
  { label: program, value: value, se: se, max_share: 0.6, groups: kind, budgets: { health: [0.1, 0.5] } }
