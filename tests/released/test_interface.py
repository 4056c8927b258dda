"""The functions, arguments and flags of commit dfed8fa."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import polece

DATA = Path(__file__).parent / "format1/data"
VILLAGES, PROGRAMS = DATA / "simulated_villages.csv", DATA / "simulated_programs.csv"
LABELS, VALUES, ERRORS = ["a", "b", "c"], [2.0, 1.8, 1.0], [0.5, 0.2, 0.1]
RULE = {"alpha": 0.1, "seed": 3, "minimize": False, "penalty": 1, "method": "auto", "draws": None}
RECORD = {"format", "alpha", "critical_value", "warnings", "rules", "kind", "outcome", "minimize"}
RECORD |= {"gain", "small_sample", "options", "penalty", "seed", "method", "draws"}
RECORD |= {"monte_carlo_error"}
SAVED = {"selection.json", "policies.csv", "frontier.csv", "table.tex", "table.md"}
SAVED |= {"frontier.pdf", "frontier.png"}


class ArrayLearner:
    """Written for the arrays that the release passed."""

    def fit(self, features, target):
        self.line = np.polyfit(features[:, 0], target, 1)
        self.shares = np.unique(target, return_counts=True)[1] / len(target)

    def predict(self, features):
        return np.polyval(self.line, features[:, 0])

    def predict_proba(self, features):
        return np.tile(self.shares, (len(features), 1))


def test_names():
    assert issubclass(polece.PoleceError, ValueError)
    assert all(issubclass(e, polece.PoleceError) for e in (polece.InputError, polece.SizeError))
    choice = polece.Choice("a", 1.0, 0.5, 0.0)
    assert choice == polece.Choice(policy="a", value=1.0, std_error=0.5, bound=0.0)
    assert isinstance(polece.__version__, str)


def test_select_and_the_result(tmp_path):
    result = polece.select(VALUES, ERRORS, labels=LABELS, control="c", **RULE)
    assert isinstance(result, polece.Result)
    assert (result.alpha, result.monte_carlo_error, result.warnings) == (0.1, 0, ())
    assert result.critical_value == pytest.approx(1.8182808, abs=1e-6)
    chosen = result.polece, result.ewm, result.control, result.risk_aware
    assert [choice.policy for choice in chosen] == ["b", "a", "c", "b"]
    assert result.polece.bound == pytest.approx(1.8 - 0.2 * result.critical_value)
    assert result.evaluate(policy="a") == result.ewm
    assert str(result) == result.summary()
    assert set(result.to_dict()) >= RECORD
    columns = ["policy", "value", "std_error", "bound"]
    assert list(result.to_frame())[:8] == [*columns, "polece", "ewm", "control", "risk_aware"]
    assert list(result.frontier())[:4] == columns
    path = result.path(alphas=[0.05], penalties=[0])
    assert (list(path)[:6], list(path.policy)) == (["alpha", "penalty", *columns], ["b", "a"])
    assert r"\toprule" in result.to_latex()
    figure = Figure()
    assert result.plot(ax=figure.subplots()) is figure
    result.save(folder=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} >= SAVED
    same = polece.select(values=VALUES, covariance=np.diag(ERRORS) ** 2, labels=LABELS, **RULE)
    assert same.polece == result.polece


def test_allocate():
    limits = {"min_share": 0.05, "max_share": {"b": 0.6}, "groups": {"a": "x", "b": "x"}}
    result = polece.allocate(
        values=pd.Series(VALUES, LABELS),
        std_errors=ERRORS,
        covariance=None,
        labels=None,
        budgets={"x": (0.1, 0.8)},
        **limits,
        **RULE,
    )
    assert result.ewm.policy == pytest.approx({"a": 0.75, "b": 0.05, "c": 0.2})
    assert result.polece.bound == pytest.approx(1.384, abs=0.005)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"small_sample": True, "gain": True, "cluster": "village", "cluster_correction": False},
        {"by": ["poor"], "strata": "region", "weights": "weight", "keep_unsupported": True},
        {"covariates": "age", "propensity": "logits", "folds": 2},
        {"covariates": ["age"], "propensity": "multinomial"},
        {"known_propensity": "chance", "propensity": "shares"},
        {"known_propensity": {"None": 1 / 3, "Cash": 1 / 3, "Food": 1 / 3}},
        {"covariates": "age", "learner": ArrayLearner(), "propensity": ArrayLearner()},
    ],
)
def test_trial(options):
    result = polece.trial(
        data=VILLAGES, outcome="income", arm="arm", control="None", **options, **RULE
    )
    found = result.polece
    assert found.bound == pytest.approx(found.value - result.critical_value * found.std_error)
    assert 0.5 < result.ewm.value - result.control.value < 2.5
    assert set(result.to_dict()) >= RECORD | {"rows"}
    assert list(result.to_frame())[8:10] == ["units", "fewest_clusters"]


TRIAL = "--outcome income --arm arm"
ESTIMATES = "--label program --value value"
COMMON = "--alpha 0.1 --minimize --penalty 1 --seed 2 --method bootstrap --draws 2000 --decimal ."
COMMON += " --path-alpha 0.05 0.2 --path-penalty 0 --encoding utf-8"


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("trial", f"{TRIAL} --cluster village"),
        ("trial", f"{TRIAL} --cluster=village"),
        ("trial", "--outcome income --cluster village --arm arm"),
        ("trial", f"{TRIAL} --by poor --covariates age --strata region --weights weight"),
        ("trial", f"{TRIAL} --control None --gain --small-sample --known-propensity chance"),
        ("trial", f"{TRIAL} --propensity shares --folds 2 {COMMON}"),
        ("select", f"{ESTIMATES} --se se --control Books {COMMON}"),
        (
            "allocate",
            f"{ESTIMATES} --se se --budget health=0.1:0.5 school=0.9 --group kind "
            "--min-share 0.01 --max-share 0.7",
        ),
    ],
)
def test_the_file_may_come_first_last_or_between(command, name, flags):
    file, flags = VILLAGES if name == "trial" else PROGRAMS, flags.split()
    first = command(name, file, "--json", *flags)
    assert first == command(name, "--json", *flags, file)
    assert first == command(name, *flags, file, "--json")
    assert set(json.loads(first)) >= RECORD


def test_intervals_covariances_and_sheets(command, tmp_path):
    table = pd.DataFrame({"program": LABELS, "value": VALUES, "se": ERRORS})
    table = table.assign(low=table.value - 1.644854 * table.se)
    table = table.assign(high=2 * table.value - table.low)
    table.to_excel(tmp_path / "book.xlsx", sheet_name="Main", index=False)
    pd.DataFrame(np.diag(ERRORS) ** 2, LABELS, LABELS).to_csv(tmp_path / "matrix.csv")
    start = "select", tmp_path / "book.xlsx", "--sheet", "Main", *ESTIMATES.split(), "--json"
    for way in (
        ["--lower", "low", "--upper", "high", "--level", "0.9"],
        ["--covariance", tmp_path / "matrix.csv", "--out", tmp_path / "out"],
    ):
        found = json.loads(command(*start, *way))["rules"]["polece"]
        assert found["bound"] == pytest.approx(1.8 - 0.2 * 2.121201, abs=1e-5)
    assert {path.name for path in (tmp_path / "out").iterdir()} >= SAVED
