"""Repeat Table 6's experiment with PoLeCe's rivals, on normal draws around known values."""

from collections import defaultdict
from collections.abc import Iterator
from math import nan

import numpy as np

from polece.core import winners
from polece.core.arrays import Floats, Purpose, blocks, stream
from polece.core.critical import independent_menu, two_sided_menu
from polece.core.shrinkage import posterior_means
from polece.core.simulation import BLOCK, Calibration
from replication.formats import ExperimentRow


def _block(truth: Calibration, drawn: Floats) -> Iterator[tuple[str, Floats, Floats]]:
    """Yield each method's true values and bounds, which are lower ends of intervals at 2 alpha."""
    risks, rows = np.maximum(truth.risks, 1e-9 * truth.risks.max()), np.arange(len(drawn))
    best = drawn.argmax(axis=1)
    gaps = (drawn[rows, best, None] - drawn) / risks[best, None]
    below, above = winners.room(gaps, 1.0 * (np.arange(len(risks)) != best[:, None]))
    critical = (
        independent_menu(len(risks), truth.alpha).value,
        two_sided_menu(len(risks), truth.alpha / 5),
    )
    for method, (_, lower, _) in winners.intervals(
        below, above, 2 * truth.alpha, *critical
    ).items():
        yield method, truth.values[best], drawn[rows, best] + lower * risks[best]
    shrunk = posterior_means(drawn, risks**2, np.ones((len(risks), 1)))
    yield "empirical_bayes", truth.values[shrunk.argmax(axis=1)], np.full(len(drawn), np.nan)
    bounds = drawn - truth.critical_value * truth.risks
    yield "polece", truth.values[bounds.argmax(axis=1)], bounds.max(axis=1)


def experiment(study: str, truth: Calibration, draws: int, seed: int) -> Iterator[ExperimentRow]:
    """Summarise each method. The draws are the first of Table 6's own."""
    found, best = defaultdict(list), truth.values.max()
    for number, rows in enumerate(blocks(draws, BLOCK)):
        normals = stream(seed, Purpose.SIMULATION, number).standard_normal(
            (rows.stop - rows.start, len(truth.values))
        )
        for method, *result in _block(truth, truth.values + truth.risks * normals):
            found[method].append(result)
    for method, results in found.items():
        values, bounds = np.hstack(results)
        regret, bounded = 100 * (best - values) / abs(best), not np.isnan(bounds).any()
        yield ExperimentRow(
            study=study,
            alpha=truth.alpha,
            method=method,
            draws=draws,
            mean_regret_pct=float(regret.mean()),
            mean_regret_pct_error=float(regret.std() / np.sqrt(draws)),
            median_bound_pct=float(100 * (np.median(bounds) - best) / abs(best)),
            coverage=float(np.mean(bounds <= values)) if bounded else nan,
        )
