"""Tables, figures and prose, made from a decision's records. None knows which study it shows."""
