"""From evidence to a choice. Each policy class has a file, and `protocol` says what it must do."""
