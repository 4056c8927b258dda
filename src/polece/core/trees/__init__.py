"""The arithmetic of decision trees: the exact search, its compiled loops, and the bootstrap."""
