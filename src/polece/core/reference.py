"""The paper's algorithm for allocations (Appendix B): the reference for the fast methods."""

from collections.abc import Callable
from typing import Any

import cvxpy
import numpy as np

from polece.core.arrays import Floats
from polece.core.critical import Suprema
from polece.core.estimates import Estimates
from polece.core.limits import ShareLimits
from polece.errors import PoleceError

cp: Any = cvxpy  # its annotations are incomplete


def cone_program(estimates: Estimates, limits: ShareLimits) -> Callable[[Floats, float], Floats]:
    """Return a solver for the shares that maximise `returns @ shares - penalty * risk`."""
    scale = estimates.std_errors.max()
    shares = cp.Variable(len(estimates))
    returns, penalty = cp.Parameter(len(estimates)), cp.Parameter(nonneg=True)
    constraints = [cp.sum(shares) == 1, shares >= limits.lower]
    if (limits.upper < 1).any():
        constraints.append(shares <= limits.upper)
    if len(limits.caps):
        constraints.append(limits.groups @ shares <= limits.caps)
    risk = cp.norm(estimates.loadings().T / scale @ shares)
    problem = cp.Problem(cp.Maximize(returns @ shares - penalty * risk), constraints)

    def solve(new_returns: Floats, new_penalty: float) -> Floats:
        returns.value, penalty.value = new_returns / scale, new_penalty
        try:
            problem.solve(solver=cp.CLARABEL)
        except cp.SolverError as error:
            raise PoleceError("the cone program failed; use the default method") from error
        # Clarabel calls a solution inaccurate when it meets its looser tolerances, about 1e-4.
        if problem.status not in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE) or shares.value is None:
            raise PoleceError(f"the cone program ended as {problem.status}, with no allocation")
        if problem.status != cp.OPTIMAL and not limits.allows(shares.value):
            raise PoleceError("the cone program's allocation is inaccurate, and breaks a limit")
        return np.asarray(shares.value)

    return solve


def newton_suprema(estimates: Estimates, limits: ShareLimits) -> Suprema:
    """Newton's method on f(t) = max(error - t * risk), whose slope is minus the risk.

    Lemma 2 claims a root t >= 0, but there is none when every allocation's error is
    negative. The first iterate, itself negative, then stands for the draw: it counts in
    the quantile's rank, and no quantile at alpha <= 0.5 depends on its size.
    """
    solve, loadings = cone_program(estimates, limits), estimates.loadings()

    def supremum(errors: Floats) -> float:
        level = 0.0
        for _ in range(100):
            shares = solve(errors, level)
            if estimates.risk(shares) < 1e-7 * estimates.std_errors[estimates.std_errors > 0].min():
                return level  # a riskless allocation is best, so none has a higher ratio
            ratio = float(shares @ errors) / max(estimates.risk(shares), 1e-300)
            if ratio - level < 1e-6:
                return max(ratio, level) if level else ratio
            level = ratio
        raise PoleceError("Newton's method did not converge; use the default method")

    return lambda normals: np.array([supremum(loadings @ row) for row in normals])
