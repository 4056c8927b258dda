"""Speed, side by side with the paper's algorithm and the peers. Run with `make bench`."""

import os

# One BLAS thread for everyone, set before NumPy loads, so that ratios compare work alone.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
