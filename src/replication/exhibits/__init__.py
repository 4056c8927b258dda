"""The tables and figures of the paper's simulations, and of the checks beyond the paper."""
