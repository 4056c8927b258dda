"""Policy learning with confidence."""
