"""What the manual calls each trial and each simulated design."""

TRIALS = {
    "haryana_shots": "Haryana, measles shots",
    "haryana_shots_per_dollar": "Haryana, shots per dollar",
    "rosca": "Savings in Kenya",
    "rickshaw": "Self-control in Chennai",
}
DESIGNS = {
    "large_normal": "Large arms with a normal outcome",
    "skewed_gains": "Small arms with skewed gains",
    "skewed_costs": "Small arms with skewed costs",
    "rare_successes": "Rare successes",
    "rare_harms": "Rare harms",
    "unequal_arms": "Arms of very unequal size",
    "unequal_skewed_arms": "Unequal arms with skewed costs",
    "few_clusters": "Few clusters",
    "many_clustered_arms": "Many arms with few clusters each",
    "cell_rules": "An arm for each of four groups",
    "clustered_cell_gains": "Gains by group, with clusters",
    "shares_by_cell": "Groups treated at different rates",
    "oversampled_cell": "One group treated more often",
    "pairs": "Matched pairs, in gains",
    "paired_levels": "Matched pairs, in levels",
    "blocks_of_villages": "Blocks of villages",
    "many_covariates": "Many covariates for few schools",
    "lognormal_costs": "Log-normal costs",
    "high_take_up": "Take-up near 100%",
    "mixed_take_up": "Both low and high take-up",
    "opposite_skews": "Arms with opposite skews",
    "rare_large_costs": "Rare but large costs",
    "mixed_shapes": "Tiny arms beside a large, skewed one",
    "two_way_clusters": "Two-way clusters",
}
