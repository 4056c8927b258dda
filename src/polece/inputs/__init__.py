"""From files and data frames, as people have them, to a decision problem."""
