"""From users' files, frames and arrays to a checked problem."""
