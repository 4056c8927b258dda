"""The numerical core. It knows nothing of files, labels or studies.

SciPy and cvxpy are imported where they are used: loading them takes longer than most jobs do.
"""
