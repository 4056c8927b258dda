"""From a table and the roles of its columns to the arrays of a trial."""
