"""Projection on the cone of allocations.

A ratio of error to risk ignores scale. In coordinates where the errors are standard normal,
its positive supremum is therefore the length of a projection on a polyhedral cone.
"""

from dataclasses import dataclass

import numpy as np

from polece.core.arrays import Bools, Floats
from polece.core.estimates import Estimates

# Lifts the zero eigenvalues of a singular correlation matrix; risks move by at most 1e-5.
_FLOOR = 1e-10
# A riskless program stands in with this fraction of the smallest risk, and never draws an error.
_SLIVER = 1e-5


@dataclass(frozen=True, eq=False)
class Cone:
    """The points y with `faces.T @ y >= 0`; `to_shares @ y` is a scaled allocation."""

    faces: Floats
    to_shares: Floats
    singular: bool
    risky: Bools

    @classmethod
    def of(cls, estimates: Estimates, rows: Floats) -> "Cone":
        """Build the cone of the allocations x for which `rows @ x` is non-negative."""
        risky, rows = estimates.std_errors > 0, rows[np.abs(rows).max(axis=1) > 0]
        filled = np.where(risky, 0, estimates.std_errors[risky].min())
        if not risky.all():
            covariance = estimates.dense_covariance() + np.diag(filled**2)
            estimates = Estimates.correlated(estimates.values, covariance)
        scale = estimates.std_errors[:, None]
        to_shares = estimates.correlation_power(-0.5, _FLOOR) / scale
        to_shares[~risky] /= _SLIVER
        faces, singular = (rows @ to_shares).T, not risky.all() or estimates.spectrum[0][0] < 1e-6
        # Directions without risk would swamp the faces' lengths, and with them all else in a face.
        moderate = (
            (rows @ (estimates.correlation_power(-0.5, 0.1) / scale)).T if singular else faces
        )
        return cls(
            np.ascontiguousarray(faces / np.linalg.norm(moderate, axis=0)),
            to_shares,
            singular,
            risky,
        )

    def project(self, point: Floats) -> Floats:
        """Project a point on the cone, by subtracting its projection on the polar cone."""
        from scipy.optimize import nnls

        multipliers, _ = nnls(self.faces, -point, maxiter=100 * self.faces.shape[1])
        return np.asarray(point + self.faces @ multipliers)

    def lengths(self, points: Floats) -> Floats:
        """Return the length of each point's projection."""
        return np.array([np.linalg.norm(self.project(point)) for point in points])
