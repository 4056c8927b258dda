"""The numerical core: estimates, policy classes and critical values, on bare arrays."""
