"""What the workflow adds to the library: studies, stored stages and the audit."""
