"""The class of budget allocations: shares on the simplex, within limits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from polece.core import critical
from polece.core.arrays import Floats
from polece.core.cones import Cone
from polece.core.critical import CriticalValue, Settings
from polece.core.estimates import Estimates
from polece.core.frontier import penalty_grid
from polece.core.limits import ShareLimits
from polece.core.policies import Policy
from polece.core.splitting import fast_lengths
from polece.progress import progress


@dataclass(frozen=True, eq=False)
class Allocations:
    """Every estimate must have a positive standard error."""

    estimates: Estimates
    limits: ShareLimits

    @cached_property
    def cone(self) -> Cone:
        return Cone.of(self.estimates, self.limits)

    @cached_property
    def _has_closed_form(self) -> bool:
        return self.estimates.covariance is None and self.limits.free

    @cached_property
    def _boldest(self) -> Policy:
        values, risks = self.options()
        if not self.limits.free:
            return self.policy(self.limits.maximise(values))
        shares = np.zeros(len(values))
        shares[np.lexsort((risks, -values))[0]] = 1
        return self.policy(shares)

    @cached_property
    def _cone_program(self) -> Callable[[Floats, float], Floats] | None:
        """For a nearly singular covariance, where shares from a projection lose digits."""
        if self.estimates.covariance is None or self.estimates.spectrum[0][0] > 1e-6:
            return None
        from polece.core.reference import cone_program

        return cone_program(self.estimates, self.limits)

    def options(self) -> tuple[Floats, Floats]:
        return self.estimates.values, self.estimates.std_errors

    def policy(self, shares: Floats) -> Policy:
        return Policy(shares, float(shares @ self.estimates.values), self.estimates.risk(shares))

    def best(self, penalty: float) -> Policy:
        boldest = self._boldest
        if penalty * boldest.risk == 0:
            return boldest
        if self._cone_program:
            scaled = self._cone_program(self.estimates.values - boldest.value, penalty)
        else:
            scaled = self._by_hurdle(penalty)
        if not scaled.sum() > 0:
            return boldest
        found = self.policy(self.limits.tidy(scaled / scaled.sum()))
        return found if found.bound(penalty) > boldest.bound(penalty) else boldest

    def _by_hurdle(self, penalty: float) -> Floats:
        """The highest bound is the hurdle at which the best ratio of excess to risk is k."""
        from scipy.optimize import brentq

        excess, margin = self.estimates.values - self._boldest.value, penalty * self._boldest.risk

        def surplus(drop: float) -> float:
            return self._tangent(excess + drop * margin)[0] - penalty

        drop = 1.0
        if surplus(drop) > 0:
            drop = 0.0 if surplus(0) >= 0 else brentq(surplus, 0, 1, xtol=1e-15, rtol=1e-14)
        return self._tangent(excess + drop * margin)[1]

    def _tangent(self, excess: Floats) -> tuple[float, Floats]:
        """The highest ratio of excess return to risk, and scaled shares that attain it."""
        if self._has_closed_form:
            ratios = np.maximum(excess, 0) / self.estimates.std_errors
            return float(np.linalg.norm(ratios)), ratios / self.estimates.std_errors
        projection = self.cone.project(excess @ self.cone.to_shares)
        return float(np.linalg.norm(projection)), self.cone.to_shares @ projection

    def frontier(self, critical_value: float) -> list[Policy]:
        points: list[Policy] = []
        for penalty in progress(penalty_grid(critical_value), "Frontier"):
            point = self.best(penalty)
            if not points or np.abs(point.weights - points[-1].weights).max() > 1e-7:
                points.append(point)
        return points

    def critical_value(self, settings: Settings) -> CriticalValue:
        programs = len(self.estimates)
        if settings.method == "paper":
            from polece.core.reference import newton_suprema

            suprema = newton_suprema(self.estimates, self.limits)
            return critical.plain_bootstrap(suprema, programs, settings)
        if settings.method == "auto" and self._has_closed_form:
            return critical.independent_simplex(programs, settings.alpha)

        lengths = fast_lengths(self.cone, settings.tolerance / 20)

        def paired(normals: Floats) -> Floats:
            return lengths(np.vstack([normals, -normals])).reshape(2, -1).T

        return critical.radial_bootstrap(paired, programs, settings)
