import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from helpers import simulated_trial

import polece


def estimates(data, **options):
    return polece.trial(data, outcome="y", arm="arm", draws=2_000, **options).to_frame()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"covariates": "x"},
        {"covariates": "x", "folds": 5},
        {"strata": "stratum", "weights": "w", "cluster": "cluster"},
    ],
)
def test_known_values_are_recovered(options):
    found = estimates(simulated_trial(20_000), **options)
    assert np.all(np.abs(found.value - [0, 0.5, 1]) < 3.5 * found.std_error)
    assert found.std_error.max() < 0.02


def test_clustered_weighted_errors_are_statsmodels():
    data = simulated_trial()
    fit = smf.wls("y ~ 0 + arm", data, weights=data.w).fit(
        cov_type="cluster", cov_kwds={"groups": data.cluster, "use_correction": False}
    )
    options = {"weights": "w", "cluster": "cluster", "cluster_correction": False, "plain": True}
    found = estimates(data, **options)
    assert list(found.value) == pytest.approx(list(fit.params))
    assert list(found.std_error) == pytest.approx(list(fit.bse))
    gains = estimates(data, control="a", gain=True, **options)
    assert gains.std_error[2] == pytest.approx(fit.t_test([-1, 0, 1]).sd.item())
    assert (gains.value[0], gains.std_error[0]) == (0, 0)


def test_plain_two_way_errors_are_statsmodels():
    data = simulated_trial().assign(day=np.arange(600) % 25)
    groups = {"groups": data[["cluster", "day"]].to_numpy(), "use_correction": False}
    fit = smf.ols("y ~ 0 + arm", data).fit(cov_type="cluster", cov_kwds=groups)
    found = estimates(data, cluster=["cluster", "day"], cluster_correction=False, plain=True)
    assert list(found.std_error) == pytest.approx(list(fit.bse))


@pytest.mark.parametrize("model", ["shares", "multinomial", "logits"])
def test_cell_rule_matches_a_reference_written_in_full(model):
    data = simulated_trial()
    regression = smf.ols("y ~ arm + x + cell + C(stratum)", data).fit()
    design = pd.get_dummies(data.stratum, dtype=float).assign(x=data.x, cell=data.cell).to_numpy()
    received = pd.get_dummies(data.arm, dtype=float)
    chances = {
        "shares": lambda: received.groupby(data.stratum).transform("mean").to_numpy(),
        "multinomial": lambda: sm.MNLogit(received.to_numpy(), design).fit(disp=0).predict(),
        "logits": lambda: np.column_stack(
            [sm.Logit(received[arm], design).fit(disp=0).predict() for arm in "abc"]
        ),
    }[model]()
    predictions = np.column_stack([regression.predict(data.assign(arm=arm)) for arm in "abc"])
    scores = predictions + received.to_numpy() * regression.resid.to_numpy()[:, None] / chances
    rule = np.where(data.cell == 0, scores[:, 2], scores[:, 0])

    options = {"by": "cell", "covariates": "x", "strata": "stratum", "propensity": model}
    found = polece.trial(data, outcome="y", arm="arm", plain=True, **options).evaluate(
        {"cell=0": "c", "cell=1": "a"}
    )
    assert found.value == pytest.approx(rule.mean(), rel=1e-6)
    assert found.std_error == pytest.approx(rule.std(ddof=1) / len(rule) ** 0.5, rel=1e-6)


def test_either_right_model_is_enough():
    random = np.random.default_rng(0)
    x = random.normal(size=40_000)
    chance = np.where(x > 0, 0.8, 0.2)
    treated = random.random(len(x)) < chance
    y = treated + 2 * x + random.normal(size=len(x))
    data = pd.DataFrame(
        {"y": y, "arm": treated * 1, "x": x, "p": np.where(treated, chance, 1 - chance)}
    )
    assert list(estimates(data, known_propensity="p").value) == pytest.approx([0, 1], abs=0.08)
    assert list(estimates(data, covariates="x", propensity="shares").value) == pytest.approx(
        [0, 1], abs=0.08
    )
    assert estimates(data).value[1] > 1.8  # with neither, the confounding shows


def test_propensities_by_arm_equal_a_column_of_them():
    data, chances = simulated_trial(), {"a": 0.3, "b": 0.3, "c": 0.4}
    by_column = estimates(data.assign(p=data.arm.map(chances)), known_propensity="p")
    pd.testing.assert_frame_equal(estimates(data, known_propensity=chances), by_column)


def test_repeating_rows_in_one_cluster_and_scaling_weights_change_nothing():
    data = simulated_trial().assign(unit=range(600))
    options = {"covariates": "x", "by": "cell", "weights": "w", "plain": True}
    repeated = pd.concat([data.assign(w=data.w * 1_000)] * 4)
    columns = ["value", "std_error"]
    found = estimates(repeated, cluster="unit", **options)[columns]
    pd.testing.assert_frame_equal(found, estimates(data, **options)[columns], rtol=1e-7)


def test_damped_steps_fit_a_logit_whose_arms_separate():
    from polece.estimation.scores.logits import multinomial

    design = np.column_stack([np.ones(30), np.arange(30) - 15.0])
    weights = np.eye(3)[np.arange(30) // 10] / 30
    assert multinomial(design, weights) == pytest.approx(30 * weights, abs=1e-3)
