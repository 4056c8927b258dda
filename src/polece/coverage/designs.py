"""Simulated trials with known, unequal values. None of them is real data."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from polece.core.arrays import Floats, Ints
from polece.scoring.trial import Trial


@dataclass(frozen=True, eq=False)
class Replication:
    trial: Trial
    truth: Floats  # what each estimate estimates, over arms within cells
    minimize: bool = False
    baseline: int | None = None  # the arm over which gains are measured


def _trial(outcome: ArrayLike, arm: Ints, /, **given: ArrayLike) -> Trial:
    rows, none = len(arm), np.zeros(len(arm), dtype=np.intp)
    weights = np.asarray(given.get("weights", np.ones(rows)), dtype=float)
    return Trial(
        outcome=np.asarray(outcome, dtype=float),
        arm=arm,
        arms=int(arm.max()) + 1,
        cell=np.asarray(given.get("cell", none), dtype=np.intp),
        stratum=np.unique(given.get("stratum", none), return_inverse=True)[1],
        cluster=np.asarray(given.get("cluster", np.arange(rows)), dtype=np.intp),
        weights=weights / weights.sum(),
        covariates=np.asarray(given.get("covariates", np.empty((rows, 0))), dtype=float),
    )


def _arms(*sizes: int) -> Ints:
    return np.repeat(np.arange(len(sizes)), sizes)


def _lognormal(random: Generator, size: int, sigma: float = 1.0) -> Floats:
    """With a mean of 1."""
    return random.lognormal(-(sigma**2) / 2, sigma, size)


def skewed_gains(random: Generator) -> Replication:
    """8 arms of 25; log-normal outcome (sigma 1) with means from 1 to 1.5, maximised."""
    arm, means = _arms(*[25] * 8), np.linspace(1, 1.5, 8)
    return Replication(_trial(means[arm] * _lognormal(random, len(arm)), arm), means)


def skewed_costs(random: Generator) -> Replication:
    """The same trial, minimised, so that the long tail is the harmful one."""
    drawn = skewed_gains(random)
    return Replication(drawn.trial, drawn.truth, minimize=True)


def rare_successes(random: Generator) -> Replication:
    """6 arms of 200; binary outcome with rates from 1% to 5%, maximised."""
    arm, rates = _arms(*[200] * 6), np.linspace(0.01, 0.05, 6)
    return Replication(_trial(1.0 * (random.random(len(arm)) < rates[arm]), arm), rates)


def rare_harms(random: Generator) -> Replication:
    """The same trial, minimised."""
    drawn = rare_successes(random)
    return Replication(drawn.trial, drawn.truth, minimize=True)


def unequal_arms(random: Generator) -> Replication:
    """10 arms of 4 to 200; normal outcome whose s.d. falls from 4 to 1 as arms grow."""
    arm, means = _arms(4, 5, 6, 8, 12, 20, 40, 80, 120, 200), np.linspace(1, 0, 10)
    return Replication(_trial(random.normal(means[arm], np.geomspace(4, 1, 10)[arm]), arm), means)


def unequal_skewed_arms(random: Generator) -> Replication:
    """6 arms of 10 to 160; exponential costs whose mean falls from 2 to 1 as arms grow."""
    arm, means = _arms(10, 15, 25, 40, 80, 160), np.geomspace(2, 1, 6)
    return Replication(_trial(random.exponential(means[arm]), arm), means, minimize=True)


def few_clusters(random: Generator) -> Replication:
    """6 arms of 3 to 12 clusters; log-normal sizes; intra-cluster correlation 0.2 to 0.5."""
    cluster_arm, means = _arms(3, 4, 5, 6, 8, 12), np.linspace(0, 0.5, 6)
    cluster = _arms(*np.ceil(20 * _lognormal(random, len(cluster_arm), 0.8)).astype(int))
    shocks = random.normal(means[cluster_arm], np.linspace(1, 0.5, 6)[cluster_arm])
    outcome = shocks[cluster] + random.normal(size=len(cluster))
    return Replication(_trial(outcome, cluster_arm[cluster], cluster=cluster), means)


def many_clustered_arms(random: Generator) -> Replication:
    """30 arms of 2 to 16 clusters of 5; 10 strata; log-normal weights; left-skewed shocks."""
    cluster_arm, means = (
        _arms(*np.repeat([2, 3, 4, 6, 10, 16], 5)),
        np.tile(np.linspace(0, 1, 5), 6),
    )
    count = len(cluster_arm)
    cluster, stratum = _arms(*[5] * count), random.integers(10, size=count)
    shocks = means[cluster_arm] + (stratum - 4.5) / 3 + 1 - random.gamma(4, 1 / 4, count)
    outcome = shocks[cluster] + random.normal(0, 0.5, len(cluster))
    design = {"stratum": stratum[cluster], "weights": _lognormal(random, count, 0.6)[cluster]}
    return Replication(_trial(outcome, cluster_arm[cluster], cluster=cluster, **design), means)


def cell_rules(random: Generator) -> Replication:
    """3 arms, 4 cells of 10% to 40%, 240 units; the best arm varies; left-skewed outcome."""
    shares = np.array([0.1, 0.2, 0.3, 0.4])
    means = np.array([[0, 0.6, 0.2], [0.5, 0, 0.3], [0.2, 0.4, 0.8], [0.6, 0.5, 0.4]])
    cell, arm = random.choice(4, 240, p=shares), random.permutation(_arms(80, 80, 80))
    covariate = random.normal(size=240)
    noise = (1 + arm / 4) * (1 - random.exponential(size=240))
    covariates = np.column_stack([covariate, cell[:, None] == np.arange(1, 4)])
    trial = _trial(means[cell, arm] + covariate / 2 + noise, arm, cell=cell, covariates=covariates)
    return Replication(trial, (shares[:, None] * means).ravel())


def clustered_cell_gains(random: Generator) -> Replication:
    """3 arms of 8 clusters that span 2 cells; skewed shocks; measured as the gain over control."""
    means = np.array([[0, 0.3, 0.1], [0.2, 0.1, 0.6]])
    cluster_arm = _arms(8, 8, 8)
    cluster = _arms(*random.integers(4, 25, size=len(cluster_arm)))
    cell, arm = random.integers(2, size=len(cluster)), cluster_arm[cluster]
    shocks = 1 - random.gamma(2, 1 / 2, len(cluster_arm))
    outcome = means[cell, arm] + shocks[cluster] + random.normal(size=len(cluster))
    trial = _trial(outcome, arm, cell=cell, cluster=cluster, covariates=cell[:, None])
    return Replication(trial, (means - means[:, :1]).ravel() / 2, baseline=0)


def large_normal(random: Generator) -> Replication:
    """5 arms of 400; normal outcome. The paper's method should do well here."""
    arm, means = _arms(*[400] * 5), np.linspace(0, 0.2, 5)
    return Replication(_trial(random.normal(means[arm]), arm), means)


DESIGNS: dict[str, Callable[[Generator], Replication]] = {
    design.__name__: design
    for design in (
        large_normal,
        skewed_gains,
        skewed_costs,
        rare_successes,
        rare_harms,
        unequal_arms,
        unequal_skewed_arms,
        few_clusters,
        many_clustered_arms,
        cell_rules,
        clustered_cell_gains,
    )
}
