"""Random designs of simulated trials, to test the bound on more than was thought of by hand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from polece.core.arrays import Floats, Ints, Purpose, stream
from replication.coverage.designs import Replication, make_trial

FAMILIES = "normal", "student", "lognormal", "gamma", "zero-inflated", "count", "binary"
_COVARIATE_EFFECT = 0.5


@dataclass(frozen=True, eq=False)
class Design:
    """Units (rows, or clusters of rows) are assigned within blocks. Cells are the rows' own."""

    family: str
    shape: float  # from 0 to 1: how skewed, heavy or rare the outcome is
    means: Floats  # cells x arms
    spreads: Floats  # of each arm's noise
    block: Ints  # the arms that one block hands out
    blocks: int
    stratified: bool
    cluster_size: int  # the mean; 1 for none
    correlation: float
    cell_shares: Floats
    weighted: bool
    covariates: int
    gain: bool
    minimize: bool

    def __str__(self) -> str:
        sizes = np.bincount(self.block) * self.blocks
        unit = f"clusters of about {self.cluster_size}" if self.cluster_size > 1 else "rows"
        span = " to ".join(map(str, dict.fromkeys([sizes.min(), sizes.max()])))
        parts = {
            f"{len(sizes)} arms of {span} {unit}": True,
            f"{self.family} outcome": True,
            f"{self.blocks} strata": self.stratified,
            f"{len(self.cell_shares)} cells": len(self.cell_shares) > 1,
            "weights": self.weighted,
            f"{self.covariates} covariates": self.covariates,
            "gain" if self.gain else "level": True,
            "minimised": self.minimize,
        }
        return "; ".join(part for part, applies in parts.items() if applies) + "."

    def __call__(self, random: Generator) -> Replication:
        arms = np.tile(self.block, (self.blocks, 1))
        arms = random.permuted(arms, axis=1).ravel()
        sizes = np.ones(len(arms), dtype=np.intp)
        if self.cluster_size > 1:
            sizes = np.ceil(self.cluster_size * random.lognormal(-0.125, 0.5, len(arms)))
        unit = np.repeat(np.arange(len(arms)), sizes.astype(np.intp))
        arm, block = arms[unit], unit // len(self.block)
        cell = random.choice(len(self.cell_shares), len(unit), p=self.cell_shares)
        covariates = random.normal(size=(len(unit), self.covariates))

        # One standard normal drives the outcome, so its mean is known whatever the dependence.
        parts = [(self.correlation, random.normal(size=len(arms))[unit])]
        if self.stratified and self.blocks >= max(len(self.block), 10):  # a sample of strata
            parts.append((0.15, random.normal(size=self.blocks)[block]))
        if self.covariates:
            parts.append((_COVARIATE_EFFECT**2, covariates[:, 0]))
        parts.append((1 - sum(share for share, _ in parts), random.normal(size=len(unit))))
        normal = np.sum([share**0.5 * part for share, part in parts], axis=0)
        means = self.means[cell, arm]
        room = np.minimum(means, 1 - means) if self.family == "binary" else means
        means += self.stratified * np.linspace(-0.4, 0.4, self.blocks)[block] * room
        outcome = self._outcome(normal, means, self.spreads[arm])

        trial = make_trial(
            outcome,
            arm,
            cell=np.unique(cell, return_inverse=True)[1],
            cluster=unit,
            stratum=block * self.stratified,
            weights=random.lognormal(0, 0.5 * self.weighted, len(arms))[unit],
            covariates=covariates,
        )
        truth = self.means - self.gain * self.means[:, :1]
        truth = (self.cell_shares[:, None] * truth)[np.unique(cell)].ravel()
        return Replication(trial, truth, self.minimize, 0 if self.gain else None)

    def _outcome(self, normal: Floats, means: Floats, spreads: Floats) -> Floats:
        from scipy import stats

        rank, shape = stats.norm.cdf(normal), self.shape
        sigma, dispersion, spending = 0.4 + 0.8 * shape, 0.3 + 1.7 * shape, 0.6 - 0.5 * shape
        outcomes: dict[str, Callable[[], ArrayLike]] = {
            "normal": lambda: means + spreads * normal,
            "student": lambda: means + spreads * stats.t.ppf(rank, 8 - 5 * shape),
            "lognormal": lambda: means * np.exp(sigma * normal - sigma**2 / 2),
            "gamma": lambda: means * dispersion * stats.gamma.ppf(rank, 1 / dispersion),
            "zero-inflated": lambda: (
                means * np.maximum(np.log(spending / (1 - rank)), 0) / spending
            ),
            "count": lambda: stats.poisson.ppf(rank, means),
            "binary": lambda: rank > 1 - means,
        }
        return np.asarray(outcomes[self.family](), dtype=float)


def random_designs(seed: int) -> dict[str, Design]:
    return {f"random_{number:02}": random_design(seed, number) for number in range(100)}


def random_design(seed: int, number: int) -> Design:
    random = stream(seed, Purpose.DESIGNS, number)

    def chance(of: float) -> bool:
        return bool(random.random() < of)

    def between(least: float, most: float) -> float:
        return float(np.exp(random.uniform(np.log(least), np.log(most))))

    arms, family, shape = int(between(2, 11)), str(random.choice(FAMILIES)), random.random()
    cells = int(random.integers(2, 5)) if arms <= 5 and chance(0.4) else 1
    clustered, stratified = chance(0.35), chance(0.4)
    units = between(6, 60) if clustered else between(15, 400) * cells**0.5
    block = np.repeat(np.arange(arms), random.integers(1, 4, arms) if chance(0.4) else 1)
    repeats = max(int(units * arms / len(block)), 3)
    copies = int(between(1, max(repeats / 3, 1.01))) if stratified and chance(0.6) else 1

    # Equal values are the hard case, since then every policy may be chosen.
    effects = random.normal(0, 0.2 * chance(0.5), (cells, arms)) + random.normal(0, 0.2, (cells, 1))
    means = np.exp(effects) * (5 * 0.04**shape if family == "count" else 1)
    if family == "binary":
        means = 1 / (1 + np.exp(random.choice([-3.5, 3.5]) * shape - effects))
    return Design(
        family,
        shape,
        means,
        spreads=random.lognormal(0, 0.5 * chance(0.5), arms),
        block=np.tile(block, copies),
        blocks=repeats // copies,
        stratified=stratified,
        cluster_size=int(between(3, 25)) if clustered else 1,
        correlation=random.uniform(0.02, 0.5) * clustered,
        cell_shares=random.dirichlet(np.full(cells, 8)),
        weighted=chance(0.3),
        covariates=int(random.integers(1, 6)) * chance(0.35),
        gain=chance(0.5),
        minimize=chance(0.5),
    )
