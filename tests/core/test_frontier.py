import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from polece.core.frontier import upper_hull


def test_repeated_and_dominated_points():
    risks, values = np.array([(1, 1), (1, 1), (2, 3), (2, 3), (3, 3.1), (4, 4), (5, 4), (1, 0)]).T
    hull = upper_hull(values, risks)
    assert list(zip(risks[hull], values[hull], strict=True)) == [(1, 1), (2, 3), (4, 4)]


@given(st.lists(st.tuples(st.integers(0, 6), st.integers(-5, 5)), min_size=1), st.integers(0, 40))
def test_the_best_policy_at_any_penalty_is_on_the_hull(points, quarters):
    risks, values = np.array(points, dtype=float).T
    bounds = values - quarters / 4 * risks
    assert bounds[upper_hull(values, risks)].max() == bounds.max()
