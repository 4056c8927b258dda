"""The outcome and propensity models, and the paper's doubly robust scores."""
