import numpy as np
import pandas as pd
import pytest
from helpers import simulated_trial
from scipy.linalg import fractional_matrix_power

from polece.inputs.table import Table
from polece.inputs.trials import Roles, read_sample
from polece.scoring.leverage import Extrapolation, unshrunk
from polece.scoring.regression import Regression
from polece.scoring.scores import estimate, fit_scores
from polece.scoring.trial import Estimator

DATA = simulated_trial(200).assign(cluster=lambda data: np.maximum(data.cluster, 8))
TRIAL = read_sample(Table(DATA), Roles("y", "arm", "cell", "x", "stratum", "cluster", "w")).trial


def test_estimates_are_the_stated_weighted_sums_of_outcomes():
    scores, rows = fit_scores(TRIAL, Estimator()), np.arange(len(TRIAL))
    chances = scores.propensities.received
    weights = Extrapolation(Regression(TRIAL, TRIAL.weights), chances).weights(rows)
    weights[rows, TRIAL.slot] += TRIAL.weights / chances
    assert TRIAL.outcome @ weights == pytest.approx(estimate(scores)[0].values)


def test_unshrunk_residuals_are_cr2():
    root = np.sqrt(DATA.w.to_numpy())
    design = pd.get_dummies(DATA[["arm", "x", "cell", "stratum"]], columns=["arm", "stratum"])
    design = root[:, None] * design.to_numpy(dtype=float)
    shrink = np.eye(len(DATA)) - design @ np.linalg.pinv(design, 1e-10)
    residuals = shrink @ (root * DATA.y.to_numpy())
    expected = np.empty(len(DATA))
    for rows in DATA.groupby("cluster").indices.values():
        expected[rows] = (
            fractional_matrix_power(shrink[np.ix_(rows, rows)], -0.5).real @ residuals[rows]
        )
    assert root * unshrunk(Regression(TRIAL, TRIAL.weights), residuals / root) == pytest.approx(
        expected
    )
