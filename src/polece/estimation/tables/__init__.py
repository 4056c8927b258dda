"""From estimates that the user already has, as arrays or in a table, to evidence."""
