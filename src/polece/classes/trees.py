"""Decision trees. Alpha is split evenly among the depths, so a shallow tree pays less."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import sqrt

import numpy as np

from polece.cautions import plain_caution, support_cautions
from polece.classes import tree_rules
from polece.classes.protocol import EVERYONE, Assignment, Kind, table_of
from polece.core.arrays import Floats, Ints, Purpose, stream
from polece.core.critical import CriticalValue, Settings
from polece.core.estimates import Estimates
from polece.core.finite import FiniteClass
from polece.core.frontier import upper_hull
from polece.core.multipliers import Multipliers
from polece.core.policies import Policy, best_of, most_useful
from polece.core.trees import Search, Split, Tree, arms_of, depth_of
from polece.errors import InputError
from polece.files import Columns, Json
from polece.problem import Problem, ScoredRows
from polece.progress import progress


@dataclass(frozen=True, eq=False)
class Trees:
    """Arms are numbered among the usable ones. A tree's variance pools each arm's over the rows."""

    problem: Problem
    rows: ScoredRows
    arms: Ints
    search: Search
    influences: Floats  # rows x arms, widened
    parts: tuple[float, ...] = ()  # each depth's critical value

    @cached_property
    def _covariance(self) -> Floats:
        """Of the single arms."""
        centred = self.influences - np.outer(self.rows.weights, self.influences.sum(axis=0))
        return _covariance(centred, self.rows.ways)

    @cached_property
    def _variances(self) -> Floats:
        variances = np.diag(self._covariance)
        return np.where(variances > 1e-20 * variances.max(), variances, 0)

    @cached_property
    def _candidates(self) -> list[Policy]:
        found: dict[Tree, None] = dict.fromkeys(range(len(self.arms)))
        for depth in range(1, self.rows.depth + 1):
            hull = self.search.hull(depth, self._variances)
            found |= dict.fromkeys(progress(hull, f"Frontier at depth {depth}", " trees"))
        return list(map(self._policy, found))

    def _policy(self, tree: Tree) -> Policy:
        value, variance = self.search.point(tree, self._variances)
        given = self.arms[arms_of(tree, self.search.codes)]
        shares = np.bincount(given, self.rows.weights, len(self.problem.options)).astype(float)
        return Policy(
            shares, value, sqrt(variance) * self.parts[depth_of(tree)] / (self.parts[-1] or 1), tree
        )

    def critical_value(self, settings: Settings) -> CriticalValue:
        part = replace(settings, alpha=settings.alpha / (self.rows.depth + 1))
        risky = np.flatnonzero(self._variances)
        singles = Estimates.correlated(self._variances, self._covariance)
        found = FiniteClass(singles, risky[:, None]).critical_value(replace(part, draws=None))
        values, errors, draws = [found.value], [found.monte_carlo_error], found.draws
        influences = replace(self.search, gains=self.influences[..., None])
        bootstrap = Multipliers(
            influences, self.rows.weights, list(self.rows.ways), self._variances
        )
        for depth in range(1, self.rows.depth + 1) if len(risky) else ():
            value, error, draws = bootstrap.critical_value(depth, part, found.value)
            values, errors = [*values, max(value, values[-1])], [*errors, error]
        values += values[-1:] * (self.rows.depth + 1 - len(values))
        density = sqrt(part.alpha * (1 - part.alpha) / max(draws, 1)) / max(errors[-1], 1e-9)
        return CriticalValue(
            values[-1], settings.alpha, "bootstrap", density, max(errors), draws, tuple(values)
        )

    def at(self, critical: CriticalValue) -> "Trees":
        return replace(self, parts=critical.parts)

    def best(self, penalty: float) -> Policy:
        return best_of(self._candidates, penalty)

    def expected_utility(self, aversion: float) -> Policy:
        return most_useful(self._candidates, aversion)

    def frontier(self, critical: float) -> list[Policy]:
        values, risks = np.array([(each.value, each.risk) for each in self._candidates]).T
        return [self._candidates[at] for at in upper_hull(values, risks)]

    def name(self, policy: Policy) -> Assignment:
        return {
            words: leaf["arm"] for words, leaf in tree_rules.leaves(self.details(policy)["tree"])
        }

    def member(self, name: Assignment) -> Policy:
        for policy in self._candidates:
            own = self.name(policy)
            if name == own or (isinstance(name, str) and own == {EVERYONE: name}):
                return policy
        raise InputError("a tree is one usable arm, or the policy of one of the table's trees")

    def design_risk(self, policy: Policy) -> float:
        arms = arms_of(policy.rule, self.search.codes)
        gains = self.search.gains[np.arange(len(arms)), arms]
        variance = _covariance(gains - self.rows.weights[:, None] * policy.value, self.rows.ways)
        return sqrt(variance.item()) if policy.risk else 0.0

    def listed(self) -> None:
        return None

    def record(self) -> Json:
        return {"options": self.rows.depth, "critical_values": list(self.parts), "additive": True}

    def details(self, policy: Policy) -> Json:
        def node(tree: Tree, rows: Ints) -> Json:
            if not isinstance(tree, Split):
                return {"arm": self.problem.options[self.arms[tree]], "rows": len(rows)}
            left = self.search.codes[tree.feature, rows] <= tree.bin
            test = tree_rules.test_of(self.rows.features[tree.feature], tree.bin)
            return test | {"yes": node(tree.left, rows[left]), "no": node(tree.right, rows[~left])}

        return {"tree": node(policy.rule, np.arange(len(self.rows.weights)))}

    def table(self, chosen: Mapping[str, Policy], critical: float) -> Columns:
        return table_of(self, self._candidates, chosen, critical, self.problem.sign)

    def cautions(self, chosen: Mapping[str, Policy], critical: float) -> Iterator[str]:
        if self.problem.guarantee:
            return support_cautions(self.problem, chosen, None)
        return plain_caution(self.problem)


def _covariance(influences: Floats, ways: Sequence[Ints] | Ints) -> Floats:
    """With two ways of clustering, the sum of both: too large, if anything."""
    found = np.zeros((influences.shape[1],) * 2)
    for way in ways:
        sums = np.column_stack([np.bincount(way, column) for column in influences.T])
        found += sums.T @ sums
    return found


def _build(problem: Problem, settings: Settings) -> Trees:
    assert problem.rows
    rows, arms = problem.rows, np.flatnonzero(problem.usable)
    scores, weights = problem.sign * rows.scores[:, arms], rows.weights[:, None]
    means = rows.weights @ scores
    noise = weights * (scores - means)

    # Stretch each arm's noise until it has the variance that the arm's own margin needs.
    needed = problem.widened(settings.alpha).std_errors[arms]
    flat = np.abs(scores - means).max(axis=0) <= 1e-12 * np.abs(scores).max()
    noise[:, flat] = weights * stream(0, Purpose.TUNING).standard_normal(weights.shape)
    stretch = needed / np.sqrt(np.maximum(np.diag(_covariance(noise, rows.ways)), 1e-300))
    noise *= np.where(flat, stretch, np.maximum(stretch, 1))
    usual = 0 if problem.gain else means.mean()

    codes, squares = np.ascontiguousarray(rows.codes, np.intp), rows.weights**2
    gains = np.ascontiguousarray((weights * scores)[..., None])
    search = Search(
        codes,
        codes.max(axis=1) + 1,
        gains,
        squares / squares.sum(),
        np.ones(len(squares)),
        rows.least,
    )
    return Trees(problem, rows, arms, search, noise + weights * (means - usual))


KIND = Kind(
    "tree",
    lambda problem: problem.rows is not None,
    _build,
    "every tree to depth {}",
    "Trees",
    tree_rules.rows,
    tree_rules.groups,
    drawn=lambda choice: choice["tree"],
)
