"""The printed numbers beside ours. Nothing here feeds back into a result."""
