"""From the arrays of a trial to estimates and their covariance."""
