import numpy as np
import pytest
from helpers import random_covariance, simulated_trial
from hypothesis import given
from hypothesis import strategies as st

import polece

seeds = st.integers(0, 10_000)
rules = st.sampled_from([polece.select, polece.allocate])


def drawn(seed, size=5):
    random = np.random.default_rng(seed)
    return random.normal(size=size), random.uniform(0.05, 2, size)


@given(seeds, rules, st.floats(1e-6, 1e6), st.floats(-10, 10))
def test_rescaling_and_shifting_carry_through(seed, rule, scale, shift):
    values, errors = drawn(seed)
    first, second = (
        rule(values, errors).polece,
        rule((values + shift) * scale, errors * scale).polece,
    )
    assert second.bound / scale - shift == pytest.approx(first.bound, abs=1e-8)
    assert second.policy == pytest.approx(first.policy, abs=1e-7)


@given(seeds, rules, st.permutations(range(5)))
def test_reordering_changes_nothing(seed, rule, order):
    values, errors = drawn(seed)
    first, second = (
        rule(values, errors).polece,
        rule(values[order], errors[order], labels=order).polece,
    )
    assert second.bound == pytest.approx(first.bound)
    assert second.policy == pytest.approx(first.policy, abs=1e-9)


@given(seeds, rules)
def test_minimising_mirrors_maximising(seed, rule):
    values, errors = drawn(seed)
    first, second = rule(values, errors).polece, rule(-values, errors, minimize=True).polece
    assert (second.policy, second.value, second.bound) == (first.policy, -first.value, -first.bound)


@given(seeds, rules)
def test_polece_has_the_best_bound_and_ewm_the_best_value(seed, rule):
    found = rule(drawn(seed)[0], covariance=random_covariance(5, seed), penalty=1, draws=2_000)
    assert (
        found.polece.bound
        >= max(found.ewm.bound, found.risk_aware.bound, *found.to_frame().bound) - 1e-9
    )
    assert found.ewm.value >= found.risk_aware.value - 1e-9 >= found.polece.value - 2e-9


@given(seeds)
def test_repeating_a_policy_changes_nothing(seed):
    values, covariance, again = drawn(seed)[0], random_covariance(5, seed), [0, 1, 2, 3, 4, 0, 0, 3]
    first = polece.select(values, covariance=covariance)
    second = polece.select(values[again], covariance=covariance[np.ix_(again, again)])
    assert second.critical_value == pytest.approx(first.critical_value, abs=0.03)
    assert second.ewm.value == first.ewm.value


@given(seeds)
def test_a_trials_row_order_and_units_change_nothing(seed):
    data = simulated_trial(150, seed)
    options = {"outcome": "y", "arm": "arm", "by": "cell", "strata": "stratum", "draws": 2_000}
    first = polece.trial(data, **options).polece
    second = polece.trial(
        data.sample(frac=1, random_state=0).assign(y=data.y * 1e-6), **options
    ).polece
    assert (second.policy, second.bound) == (first.policy, pytest.approx(first.bound * 1e-6))
