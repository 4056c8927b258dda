"""Each argument takes one form inside the library, however it was given."""

import numpy as np
import pandas as pd
import pytest
from helpers import simulated_trial

import polece

ROWS, ROLES = simulated_trial(), {"outcome": "y", "arm": "arm"}
NAMES = ["x", "cell"]


@pytest.mark.parametrize(
    "names", [pd.Index(NAMES), np.array(NAMES), pd.Series(NAMES), iter(NAMES), (*NAMES, "x")]
)
def test_columns_may_come_in_any_container(names):
    found, usual = (polece.target(ROWS, **ROLES, features=each) for each in (names, NAMES))
    assert found.to_dict() == usual.to_dict()


def test_columns_may_be_numbered():
    rows = ROWS.set_axis(range(ROWS.shape[1]), axis=1)
    found = polece.trial(rows, outcome=0, arm=np.int64(1), covariates=[2], seed=np.int64(1))
    assert found.polece == polece.trial(ROWS, **ROLES, covariates="x").polece


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"outcome": ["y", "x"]}, "outcome must be one column's name"),
        ({"covariates": [["x"]]}, "covariates must be the names of columns"),
        ({"cost": [1, 2]}, "cost must be a mapping from arms"),
        ({"decimal": ";"}, "decimal must be one of '.', ',', not ';'"),
        ({"propensity": 0.5}, "propensity must be one of 'auto'"),
        ({"known_propensity": 0.5}, "known_propensity must be a column's name, or a mapping"),
        ({"known_propensity": {"a": "half"}}, "mapping from arms to finite numbers"),
        ({"gain": ROWS.y > 0}, "gain must be True or False"),
    ],
)
def test_a_wrong_form_names_the_argument(options, cause):
    with pytest.raises(polece.InputError, match=cause):
        polece.trial(ROWS, **ROLES | options)


def test_a_switch_that_is_none_is_off():
    found = polece.trial(ROWS, **ROLES, covariates="x", fill_covariates=None, gain=None)
    assert found.polece == polece.trial(ROWS, **ROLES, covariates="x").polece


def test_every_function_that_reads_a_file_takes_a_sheet(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        ROWS[:300].to_excel(book, sheet_name="First", index=False)
        ROWS[300:].to_excel(book, sheet_name="2024", index=False)
    result = polece.trial(path, **ROLES, sheet="First")
    assert result.polece.bound == pytest.approx(polece.trial(ROWS[:300], **ROLES).polece.bound)
    assert result.validate(path, sheet=2024).value == pytest.approx(
        result.validate(ROWS[300:]).value
    )
    rule = polece.target(path, **ROLES, features="x", sheet="First")
    assert list(rule.assign(path, sheet="2024")) == list(rule.assign(ROWS[300:]))


def test_arms_that_are_numbers_may_stay_numbers():
    rows = ROWS.assign(arm=ROWS.arm.map({"a": 0, "b": 1, "c": 2}))
    result = polece.trial(rows, **ROLES, by="cell")
    assert list(result.assign(rows[:2])) == ["2", "2"]
    assert (result.assign(rows, typed=True) == rows.arm).sum() == (rows.arm == 2).sum()
    assert result.evaluate(1) == result.evaluate({"cell=0": 1, "cell=1": "1"})


def test_a_column_given_twice_and_a_tiny_alpha_are_refused(command, tmp_path):
    ROWS.to_csv(tmp_path / "rows.csv", index=False)
    start = "trial", tmp_path / "rows.csv", "--arm", "arm", "--outcome", "y"
    assert "takes one column" in command(*start, "--outcome", "x", fails=True)
    assert "at least 1e-12" in command(*start, "--alpha", "1e-16", fails=True)


def test_a_cost_beyond_a_yes_or_no_outcomes_range_is_remarked_on():
    rows = ROWS.assign(y=ROWS.y > 0)
    assert "whole range" in polece.trial(rows, **ROLES, cost={"b": 2}).warnings[0]
    assert polece.trial(rows, **ROLES, cost={"b": 0.2}).warnings == ()


def test_a_vast_level_moves_no_share():
    options = ROLES | {"by": "cell", "weights": "w", "capacity": {"c": 0.3}}
    usual, moved = (polece.trial(ROWS.assign(y=ROWS.y + level), **options) for level in (0, 1e9))
    assert moved.assign(ROWS).to_numpy() == pytest.approx(usual.assign(ROWS).to_numpy(), abs=1e-3)
    assert "shares of the weighted population" in " ".join(str(usual).split())


@pytest.mark.parametrize("rows", [slice(300), slice(100), slice(None)])
def test_validating_on_the_trials_own_rows_gives_no_better_bound(rows):
    result = polece.trial(ROWS[:300], **ROLES, by="stratum")
    with pytest.warns(UserWarning, match="not fresh"):
        assert result.validate(ROWS[rows]) == result.polece


def test_the_latex_table_has_the_arms_and_the_sample_size():
    assert "600 units. Its arms and their sizes are a (" in polece.trial(ROWS, **ROLES).to_latex()
