"""How often the bounds hold when the whole estimator is rerun and the truth is known."""
