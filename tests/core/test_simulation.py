import numpy as np
import pytest
from scipy import stats

from polece.core.simulation import Calibration, discrete_quantile, regret_bound, simulate, summarise

TRUTH = Calibration(np.array([10.0, 9.0]), np.array([2.0, 0.5]), 0.05, {"control": 1})


def test_two_policies_have_known_regret_and_coverage():
    found = summarise(TRUTH, simulate(TRUTH, range(40_000), seed=1))
    for rule, penalty in ("ewm", 0), ("polece", TRUTH.critical_value):
        mistakes = stats.norm.cdf((1.5 * penalty - 1) / np.hypot(2, 0.5))
        assert (
            abs(found[rule].mean_regret_pct - 10 * mistakes) < 4 * found[rule].mean_regret_pct_error
        )
        assert found[rule].coverage > 0.945
    assert found["control"].median_regret_pct == pytest.approx(10)
    assert found["control"].coverage == pytest.approx(0.95**0.5, abs=0.004)
    assert found["polece"].proposition1 == 1
    assert 0.9 <= found["polece"].proposition3 < 1


def test_a_discrete_quantiles_error_is_that_of_repeated_samples():
    values, chances = np.array([3.0, 0, 1]), np.array([0.485, 0.495, 0.02])
    counts = np.random.default_rng(0).multinomial(5_000, chances, 3_000)
    medians = np.array([discrete_quantile(values, row, 0.5, 5_000)[0] for row in counts])
    error = np.sqrt(np.mean((medians - 1) ** 2))
    assert discrete_quantile(values, chances, 0.5, 5_000) == (1, pytest.approx(error, rel=0.06))


def test_regret_bound():
    assert regret_bound(TRUTH, 0) == pytest.approx(2 * stats.norm.ppf([0.95, 0.95**0.5]).sum())


def test_splitting_into_jobs_changes_nothing():
    parts = simulate(TRUTH, range(2_000), 7) + simulate(TRUTH, range(2_000, 3_500), 7)
    assert summarise(TRUTH, parts) == summarise(TRUTH, simulate(TRUTH, range(3_500), 7))
