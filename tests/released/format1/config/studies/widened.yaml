title: Gain in income (simulated)
data: { file: simulated_villages.csv }
trial: { outcome: income, arm: arm, control: None, cluster: village, gain: true, small_sample: true }
