import numpy as np
import pytest
from scipy import stats

from polece.core.simulation import Calibration, regret_bound, simulate, summarise

TRUTH = Calibration(np.array([10.0, 9.0]), np.array([2.0, 0.5]), 0.05, {"control": 1})


def test_two_policies_have_known_regret_and_coverage():
    found = summarise(TRUTH, simulate(TRUTH, range(40_000), seed=1))
    for rule, penalty in ("ewm", 0), ("polece", TRUTH.critical_value):
        mistakes = stats.norm.cdf((1.5 * penalty - 1) / np.hypot(2, 0.5))
        assert (
            abs(found[rule]["mean_regret_pct"] - 10 * mistakes)
            < 4 * found[rule]["mean_regret_pct_error"]
        )
        assert found[rule]["coverage"] > 0.945
    assert found["control"]["median_regret_pct"] == pytest.approx(10)
    assert found["control"]["coverage"] == pytest.approx(0.95**0.5, abs=0.004)
    assert found["polece"]["proposition1"] == 1
    assert 0.9 <= found["polece"]["proposition3"] < 1


def test_regret_bound():
    assert regret_bound(TRUTH, 0) == pytest.approx(2 * stats.norm.ppf([0.95, 0.95**0.5]).sum())


def test_splitting_into_jobs_changes_nothing():
    parts = simulate(TRUTH, range(2_000), 7) + simulate(TRUTH, range(2_000, 3_500), 7)
    assert summarise(TRUTH, parts) == summarise(TRUTH, simulate(TRUTH, range(3_500), 7))
