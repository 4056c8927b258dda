"""A small seeded version of the coverage study, and the bound's exact cases."""

import numpy as np
import pandas as pd
import pytest
from helpers import simulated_trial
from scipy import stats

import polece
from polece.core.critical import Settings
from polece.coverage.designs import DESIGNS
from polece.coverage.measure import replicate, summarise
from polece.coverage.placebo import placebo
from polece.scoring.trial import Estimator

SETTINGS = Settings(draws=400)


@pytest.mark.parametrize("design", ["skewed_costs", "few_clusters", "cell_rules"])
def test_the_option_restores_coverage(design):
    plain, small = summarise(list(replicate(DESIGNS[design], range(150), SETTINGS, Estimator())))
    assert plain["covers_all"] < 0.89
    assert small["covers_all"] > 0.95 - 3 * (0.95 * 0.05 / 150) ** 0.5


@pytest.mark.parametrize("design", DESIGNS)
def test_each_design_states_its_true_values(design):
    drawn = [DESIGNS[design](np.random.default_rng(seed)) for seed in range(300)]
    errors = []
    for each in drawn:
        trial = each.trial
        means = np.bincount(trial.slot, trial.outcome) / np.bincount(trial.slot)
        means = means.reshape(trial.cells, -1) * np.bincount(trial.cell)[:, None] / len(trial)
        errors.append(
            (means - (0 if each.baseline is None else means[:, [each.baseline]])).ravel()
            - each.truth
        )
    assert np.all(np.abs(np.mean(errors, axis=0)) <= 4 * np.std(errors, axis=0) / 300**0.5)


def test_a_replication_depends_on_its_number_alone():
    def run(numbers):
        return list(replicate(DESIGNS["few_clusters"], numbers, SETTINGS, Estimator()))

    assert run(range(4)) == run(range(2)) + run(range(2, 4))


def test_a_placebo_moves_whole_units_within_groups():
    trial = DESIGNS["many_clustered_arms"](np.random.default_rng(0)).trial
    drawn = placebo(trial, trial.cluster, trial.stratum, False, None, np.random.default_rng(1))
    assert np.mean(drawn.trial.arm != trial.arm) > 0.5
    assert pd.Series(drawn.trial.arm).groupby(trial.cluster).nunique().max() == 1
    assert pd.crosstab(trial.stratum, drawn.trial.arm).equals(pd.crosstab(trial.stratum, trial.arm))
    assert drawn.truth == pytest.approx(np.average(trial.outcome, weights=trial.weights))


def test_normal_arms_get_nearly_students_bound():
    noise = stats.norm.ppf((np.arange(40) + 0.5) / 40)
    data = pd.DataFrame({"y": np.tile(noise, 5), "arm": np.repeat(range(5), 40)})
    student = stats.t.ppf(0.95**0.2, 39) * stats.sem(noise)
    found = polece.trial(data, outcome="y", arm="arm", small_sample=True).polece
    assert 0.99 < (found.value - found.bound) / student < 1.07


@pytest.mark.parametrize(
    "options", [{}, {"by": "cell", "control": "a", "gain": True}, {"folds": 3}]
)
def test_it_is_never_tighter_than_the_plain_bound_and_mirrors_when_minimising(options):
    data = simulated_trial(120).assign(y=lambda frame: -np.exp(frame.y / 2))
    options = options | {"outcome": "y", "arm": "arm", "cluster": "cluster", "draws": 1_000}
    plain, small = (
        polece.trial(data, small_sample=on, **options).to_frame() for on in (False, True)
    )
    assert np.all(small.bound <= plain.bound)
    assert np.any(small.bound < plain.bound)
    mirrored = polece.trial(data.assign(y=-data.y), small_sample=True, minimize=True, **options)
    assert list(-mirrored.to_frame().bound) == pytest.approx(list(small.bound))
