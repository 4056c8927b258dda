"""Policy classes, a file for each. `protocol` says what one must do, and `kinds` lists them."""
