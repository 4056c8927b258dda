"""The `polece` command: a thin edge over the library."""
