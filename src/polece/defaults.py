"""Defaults and size limits. Nothing is imported here, so `polece --help` stays instant."""

ALPHA = 0.05
SEED = 1
TOLERANCE = 0.005  # largest Monte Carlo error of a simulated critical value
METHODS = ("auto", "bootstrap", "paper")
PROPENSITY_MODELS = ("auto", "shares", "multinomial", "logits")

MAX_POLICIES = 500_000  # members of a menu or of a class of cell rules
MAX_CORRELATED = 2_000  # estimates with a dense covariance: arms x cells, or programs
MAX_COEFFICIENTS = 2_000  # of one outcome regression or propensity model
