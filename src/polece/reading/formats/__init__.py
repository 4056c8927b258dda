"""A reader for each file format. Each returns a table of raw entries."""
