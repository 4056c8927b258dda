"""The rule seeks out small standard errors, so spurious ones must never reach it."""

import numpy as np
import pandas as pd
import pytest
from helpers import simulated_trial

import polece


def trial(data, **options):
    return polece.trial(data, outcome="y", arm="arm", **options)


def with_arm(outcomes, **columns):
    extra = {
        "y": outcomes,
        "arm": "new",
        "x": 0.0,
        "cell": 0,
        "stratum": 0,
        "cluster": 999,
    } | columns
    return pd.concat([simulated_trial(), pd.DataFrame(extra)])


@pytest.mark.parametrize(
    ("data", "options", "fault"),
    [
        (with_arm([np.nan, np.nan]), {}, "no observations"),
        (with_arm([50.0]), {}, "a single unit"),
        (with_arm([50.0, 51, 52]), {"cluster": "cluster"}, "a single cluster"),
        (with_arm([50.1] * 9, x=np.arange(9.0)), {"covariates": "x"}, "no variation"),
        (
            with_arm([50.0, 52, 52, 50], cluster=[998, 998, 999, 999]),
            {"cluster": "cluster"},
            "no variation",
        ),
        (with_arm([50.0, 51, 52], stratum=9), {"strata": "stratum"}, "not separable"),
    ],
)
@pytest.mark.parametrize("small_sample", [False, True])
def test_an_unsupported_arm_is_left_out_and_named(data, options, fault, small_sample):
    result = trial(data, small_sample=small_sample, **options)
    assert (result.polece.policy, result.ewm.policy) == ("c", "c")
    assert any(f"'new' ({fault}" in warning for warning in result.warnings)


def test_an_arm_is_left_out_only_in_the_cell_that_lacks_it():
    result = trial(with_arm([50.0, 51, 52]), by="cell")
    assert result.ewm.policy == {"cell=0": "new", "cell=1": "c"}
    assert "'new' where cell=1 (no observations)" in result.warnings[0]
    assert len(result.to_frame()) == 4 * 3


def test_an_explicit_setting_keeps_an_arm_and_says_so():
    result = trial(with_arm([50.0]), keep_unsupported=True)
    assert result.polece.policy == "new"
    assert "spurious" in result.warnings[0]


def test_incomplete_rows_are_counted():
    data = simulated_trial()
    data.loc[:2, "y"], data.loc[2:3, "x"], data.loc[9, "arm"] = np.nan, np.nan, None
    result = trial(data, covariates="x")
    assert result.warnings == ("Left out 5 of 600 rows: 3 with no y; 1 with no arm; 2 with no x.",)
    assert result.polece == trial(data.dropna(), covariates="x").polece


def test_thin_support_names_the_option_unless_it_is_on():
    few, outlier = with_arm([50.0, 51, 53]), simulated_trial()
    outlier.loc[outlier.arm.eq("c").idxmax(), "y"] = 40
    assert "rests on 3 units for 'new'" in trial(few).warnings[0]
    assert "of its variance from one unit" in trial(outlier).warnings[0]
    assert "--small-sample" in trial(outlier).warnings[0]
    assert trial(few, small_sample=True).warnings == trial(simulated_trial()).warnings == ()


def test_weak_overlap_names_a_remedy():
    data = simulated_trial().query("not (arm == 'c' and stratum == 0)")
    (warning,) = trial(data, strata="stratum").warnings
    assert warning.startswith("Weak overlap")
    assert "coarser strata" in warning


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"by": "x"}, "600 cells for 3 arms, and a continuous column"),
        ({"cluster": "clutser"}, "did you mean 'cluster'"),
        ({"weights": "x"}, "negative weight"),
        ({"covariates": "y"}, "can have no other role"),
        ({"control": "d"}, "no arm 'd'"),
        ({"gain": True}, "needs a control arm"),
        ({"known_propensity": "w"}, "at most 1"),
        ({"known_propensity": {"a": 0.5}}, "must be above 0"),
        ({"strata": "x"}, "not separable from the strata"),
        ({"cluster": "arm"}, "no arm can be used"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(polece.PoleceError, match=cause):
        trial(simulated_trial(), **options)
