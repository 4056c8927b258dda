"""Study files, and the stages and stored formats that take a study from its data to a choice."""
