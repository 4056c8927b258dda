from typing import ClassVar

import numpy as np
import pytest
from helpers import simulated_trial
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LassoCV, LinearRegression, LogisticRegression, SGDRegressor
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline

import polece
from polece.estimation.sample.arrays import read_sample
from polece.estimation.scores.folds import assign_folds
from polece.options.roles import Roles
from polece.reading.table import Table


class NoisyLine:
    """Least squares with seeded jitter. It records any row that it both fits and predicts."""

    leaked: ClassVar[list] = []

    def __init__(self):
        self.random_state = None

    def fit(self, features, target):
        self.seen = set(features[:, 0])
        jitter = np.random.default_rng(self.random_state).normal(0, 0.01)
        self.line = np.polyfit(features[:, 0], target, 1) + jitter
        self.shares = np.unique(target, return_counts=True)[1] / len(target)

    def predict(self, features):
        self.leaked.extend(self.seen & set(features[:, 0]))
        return np.polyval(self.line, features[:, 0])

    def predict_proba(self, features):
        return np.tile(self.shares, (len(features), 1))


def test_a_learner_is_seeded_cross_fitted_and_left_untouched():
    data, learner = simulated_trial(), NoisyLine()
    options = {
        "outcome": "y",
        "arm": "arm",
        "covariates": "x",
        "learner": learner,
        "propensity": learner,
    }
    first = polece.trial(data, **options)
    assert first == polece.trial(data, **options)
    assert first.polece.value != polece.trial(data, seed=2, **options).polece.value
    assert (
        first.polece.std_error < 0.85 * polece.trial(data, outcome="y", arm="arm").polece.std_error
    )
    assert (learner.random_state, NoisyLine.leaked) == (None, [])


@pytest.mark.parametrize("seed", range(10))
def test_folds_keep_clusters_whole_and_every_arm_in_training(seed):
    data = simulated_trial()
    data.loc[data.cluster < 2, "arm"] = "rare"
    trial = read_sample(Table(data), Roles(outcome="y", arm="arm", cluster="cluster")).trial
    data["fold"] = assign_folds(trial, 3, seed)
    assert data.groupby("cluster").fold.nunique().max() == 1
    assert all(data[data.fold != fold].arm.nunique() == 4 for fold in range(3))


def trial(data=None, **options):
    data = simulated_trial() if data is None else data
    return polece.trial(data, outcome="y", arm="arm", **{"covariates": "x"} | options)


def test_weights_reach_a_propensity_through_a_pipeline_and_a_search():
    data = simulated_trial().assign(w=lambda rows: np.where((rows.arm == "a") & (rows.x > 0), 5, 1))
    piped = make_pipeline("passthrough", LogisticRegression())
    searched = GridSearchCV(piped, {"logisticregression__C": [1.0]}, cv=2)
    bare = trial(data, weights="w", propensity=LogisticRegression()).polece
    for wrapped in (piped, searched):
        assert trial(data, weights="w", propensity=wrapped).polece.value == pytest.approx(
            bare.value
        )
    with pytest.raises(polece.InputError, match="takes no sample_weight"):
        trial(data, weights="w", propensity=make_pipeline(KNeighborsClassifier()))


def test_a_fitted_learner_starts_afresh_and_a_nested_split_is_seeded():
    fitted = SGDRegressor(warm_start=True).fit([[0.0], [1], [2]] * 99, [0, 50, 100] * 99)
    assert trial(learner=fitted) == trial(learner=SGDRegressor(warm_start=True))
    nested = make_pipeline(LassoCV(cv=KFold(3, shuffle=True), alphas=np.geomspace(1e-3, 1, 20)))
    options = {"learner": nested, "covariates": ["x", "w", "cluster"]}
    assert trial(**options) == trial(**options)


def test_a_classifier_gives_probabilities():
    data = simulated_trial(1_500).assign(y=lambda rows: rows.y > 1)
    data.loc[data.arm == "a", "y"] = False
    learned, linear = trial(data, learner=LogisticRegression()), trial(data)
    assert learned.polece.design_std_error < 1.01 * linear.polece.design_std_error


def test_a_learner_sees_the_columns_names():
    picked = make_pipeline(make_column_transformer(("passthrough", ["x"])), LinearRegression())
    found = trial(covariates=["w", "x"], learner=picked, propensity="shares")
    alone = trial(learner=LinearRegression(), propensity="shares")
    assert found.polece.value == pytest.approx(alone.polece.value)


@pytest.mark.parametrize("plain", [False, True])
def test_a_forests_zero_propensities_are_clipped_and_counted(plain):
    result = trial(propensity=RandomForestClassifier(10), plain=plain)
    (warning,) = (each for each in result.warnings if "clipped at 0.01" in each)
    assert int(warning.split()[4]) > 10
