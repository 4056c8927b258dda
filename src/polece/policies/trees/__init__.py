"""Decision trees: the columns to split on, the search, and the tree as it is saved and applied."""
