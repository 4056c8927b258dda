"""The best lottery whose bounds on other outcomes keep to their limits, as a cone program."""

import warnings
from collections.abc import Sequence
from typing import Any

import cvxpy
import numpy as np

from polece.core.arrays import Floats, Ints, first_rows
from polece.core.estimates import Estimates
from polece.errors import PoleceError

cp: Any = cvxpy  # its annotations are incomplete


class MixtureProgram:
    """The chances add up to 1 in each cell, and `excess @ chances` may not be positive.

    Each of the `others` is another outcome's estimates, with its critical value and its spread.
    """

    def __init__(
        self,
        objective: Estimates,
        others: Sequence[tuple[Estimates, float, float]],
        cell: Ints,
        excess: Floats,
    ) -> None:
        self._chances = cp.Variable(len(cell), nonneg=True)
        self._penalty = cp.Parameter(nonneg=True)
        self._floors, self._cell = cp.Parameter(len(others)), cell
        self._others = [(self._level(each), spread) for each, _, spread in others]
        whole = [(cell == np.arange(cell.max() + 1)[:, None]) @ self._chances == 1]
        whole += [excess @ self._chances <= 0] if len(excess) else []
        bounds = cp.hstack([self._bound(*each) for each in others])
        spread = float(np.ptp(self._centred(objective)) + objective.std_errors.max()) or 1.0
        goal = cp.Maximize(self._bound(objective, self._penalty, spread))
        self._best = cp.Problem(goal, [*whole, bounds >= self._floors])
        self._closest = cp.Problem(cp.Maximize(cp.min(bounds - self._floors)), whole)

    def _centred(self, estimates: Estimates) -> Floats:
        """A level that a cell's arms share moves no choice, and would swamp the solver's digits."""
        return estimates.values - estimates.values[np.searchsorted(self._cell, self._cell)]

    def _level(self, estimates: Estimates) -> float:
        return float(estimates.values[first_rows(self._cell)].sum())

    def _bound(self, estimates: Estimates, critical: Any, spread: float) -> Any:
        value = self._centred(estimates) / spread @ self._chances
        if not estimates.std_errors.any():
            return value
        return value - critical * cp.norm(estimates.loadings().T / spread @ self._chances)

    def best(self, penalty: float, floors: Floats) -> Floats | None:
        """Return None if no lottery reaches every floor."""
        self._penalty.value = penalty
        return self._solved(self._best, floors)

    def closest(self, floors: Floats) -> Floats:
        """Return the lottery whose largest shortfall is least."""
        if (found := self._solved(self._closest, floors)) is None:
            raise PoleceError("no lottery could be found; loosen a requirement or a capacity")
        return found

    def _solved(self, program: Any, floors: Floats) -> Floats | None:
        levels, spreads = np.array(self._others).T
        self._floors.value = (floors - levels) / spreads
        try:
            with warnings.catch_warnings():  # the caller checks each solution against the limits
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                program.solve(solver=cp.CLARABEL)
        except cp.SolverError:
            return None
        is_solved = program.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
        return np.asarray(self._chances.value) if is_solved else None
