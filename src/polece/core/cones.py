"""Projection on the cone of allocations.

A ratio of error to risk ignores scale. In coordinates where the errors are standard normal,
its positive supremum is therefore the length of a projection on a polyhedral cone.
"""

from dataclasses import dataclass

import numpy as np

from polece.core.arrays import Floats
from polece.core.estimates import Estimates
from polece.core.limits import ShareLimits

# Lifts the zero eigenvalues of a singular correlation matrix; risks move by at most 1e-5.
_FLOOR = 1e-10


@dataclass(frozen=True, eq=False)
class Cone:
    """The points y with `faces.T @ y >= 0`; `to_shares @ y` is a scaled allocation."""

    faces: Floats
    to_shares: Floats

    @classmethod
    def of(cls, estimates: Estimates, limits: ShareLimits) -> "Cone":
        to_shares = estimates.correlation_power(-0.5, _FLOOR) / estimates.std_errors[:, None]
        faces = (limits.cone() @ to_shares).T
        return cls(np.ascontiguousarray(faces / np.linalg.norm(faces, axis=0)), to_shares)

    def project(self, point: Floats) -> Floats:
        """What is left of the point after its projection on the polar cone (Moreau)."""
        from scipy.optimize import nnls

        multipliers, _ = nnls(self.faces, -point, maxiter=100 * self.faces.shape[1])
        return np.asarray(point + self.faces @ multipliers)

    def lengths(self, points: Floats) -> Floats:
        """The length of each row's projection."""
        return np.array([np.linalg.norm(self.project(point)) for point in points])
