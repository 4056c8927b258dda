"""Tables and figures of a decision, whichever study it comes from."""
