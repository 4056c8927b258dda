"""Tables of sums that count units twice, or hold several outcomes. All data are simulated."""

import numpy as np
import pandas as pd
import pytest

import polece

COUNTS = {"arm": "arm", "counts": "n", "events": "sales"}


def daily(seed=0, days=12, shares=lambda day: 0.5):
    random = np.random.default_rng(seed)
    rows = []
    for day in range(days):
        new = random.binomial(visitors := random.poisson(3_000), shares(day))
        for arm, n in ("old", visitors - new), ("new", new):
            rows.append((f"2025-03-{day + 1:02}", arm, n, random.binomial(n, 0.04 + day / 300)))
    return pd.DataFrame(rows, columns=["when", "arm", "n", "sales"])


def failed(result):
    return [check["name"] for check in result.to_dict()["checks"] if not check["passed"]]


def test_a_sound_table_passes_and_the_page_says_what_was_checked():
    result = polece.trial(daily(), **COUNTS)
    assert (failed(result), result.warnings) == ([], ())
    assert "The counts are not running totals." in result.to_html()


@pytest.mark.parametrize("arrange", [slice(None), slice(None, None, -1)])
@pytest.mark.parametrize("columns", [["when", "arm"], ["arm"]])
def test_running_totals_are_refused_whatever_their_headers(arrange, columns):
    table = daily()
    table[["n", "sales"]] = table.groupby("arm")[["n", "sales"]].cumsum()
    with pytest.raises(polece.InputError, match="running totals"):
        polece.trial(table[[*columns, "n", "sales"]].iloc[arrange], **COUNTS)


def test_a_few_days_of_running_totals_are_named():
    table = daily(days=3)
    assert failed(polece.trial(table, **COUNTS)) == []
    table[["n", "sales"]] = table.groupby("arm")[["n", "sales"]].cumsum()
    assert failed(polece.trial(table, **COUNTS)) == ["running_totals"]


def test_totals_are_running_even_if_earlier_visitors_keep_ordering():
    table = daily()
    table["n"] = table.groupby("arm").n.cumsum() + 50_000
    table["sales"] = (table.n * (0.1 + table.index // 2 / 50)).astype(int)
    with pytest.raises(polece.InputError, match="running totals"):
        polece.trial(table, **COUNTS)


def test_growing_traffic_is_not_taken_for_running_totals():
    random, table = np.random.default_rng(0), daily(days=14)
    visitors = (60_000 * 1.1 ** np.arange(14)).astype(int)
    old = random.binomial(visitors, 0.5)
    table["n"] = np.column_stack([old, visitors - old]).ravel()
    table["sales"] = random.binomial(table.n, 0.2)
    assert (table.groupby("arm")[["n", "sales"]].diff().dropna() > 0).all(axis=None)
    assert failed(polece.trial(table, **COUNTS)) == []


def test_a_table_that_was_appended_twice_is_named():
    assert failed(polece.trial(pd.concat([daily()] * 2), **COUNTS)) == ["copies"]


def test_a_ramp_up_is_named_and_strata_put_it_right():
    table = daily(shares=lambda day: 0.1 if day < 6 else 0.5)
    result = polece.trial(table, **COUNTS)
    assert "balance" in failed(result)
    assert "--strata when" in " ".join(str(result).split("\n\n")[1].split())
    assert failed(polece.trial(table, **COUNTS, strata="when")) == []


@pytest.mark.parametrize(("column", "label"), [("when", "All"), ("when", None), ("arm", "Total")])
def test_totals_are_set_aside(column, label):
    table = daily()
    kept = "arm" if column == "when" else "when"
    totals = table.groupby(kept, as_index=False)[["n", "sales"]].sum().assign(**{column: label})
    result = polece.trial(pd.concat([table, totals], ignore_index=True), **COUNTS)
    assert failed(result) == ["totals"]
    assert result.polece == polece.trial(table, **COUNTS).polece


@pytest.mark.parametrize("total", [("Total", 900, 5), ("a", 103, 7)])
def test_a_row_that_may_be_a_total_draws_a_warning(total):
    rows = [("a", 51, 3), ("a", 52, 4), ("b", 53, 5), ("b", 50, 6)]
    for more in [], [total]:
        table = pd.DataFrame(rows + more, columns=["arm", "n", "sales"])
        assert ("totals" in failed(polece.trial(table, **COUNTS))) == bool(more)


def test_two_countings_of_the_same_units_are_refused():
    rows = [("old", 4_013, 200, "x"), ("new", 3_987, 230, "x")]
    rows += [("old", 4_013, 900, "z"), ("new", 3_987, 850, "z")]
    table = pd.DataFrame(rows, columns=["arm", "n", "sales", "what"])
    with pytest.raises(polece.InputError, match="--where 'what=x'"):
        polece.trial(table, **COUNTS)


def test_an_arm_may_be_named_like_a_footnote(command, tmp_path):
    (path := tmp_path / "t.csv").write_text("arm,n,y\nPlain,900,50\nNote: short,900,130\n")
    assert "Note: short" in command("trial", path, "--arm=arm", "--counts=n", "--events=y")[:60]


def summaries(**spread):
    return pd.DataFrame({"arm": ["a", "b"], "n": [100, 400], "y": [10.0, 10.6], **spread})


def test_standard_errors_are_not_taken_for_deviations():
    roles = {"arm": "arm", "counts": "n", "outcome": "y"}
    with pytest.raises(polece.InputError, match="--se stderr"):
        polece.trial(summaries(stderr=[0.4, 0.2]), **roles, sd="stderr")
    assert "standard_deviations" in failed(polece.trial(summaries(s=[0.4, 0.2]), **roles, sd="s"))
    right = polece.trial(summaries(s=[4, 4]), **roles, sd="s")
    assert failed(right) == []
    assert polece.trial(summaries(s=[0.4, 0.2]), **roles, se="s").polece == right.polece


@pytest.mark.parametrize(("minimize", "named"), [(True, ["skew"]), (False, [])])
def test_skew_is_named_where_it_flatters_the_bound(minimize, named):
    roles = {"arm": "arm", "counts": "n", "outcome": "y", "sd": "s", "minimize": minimize}
    assert failed(polece.trial(summaries(s=[80, 90]), **roles)) == named


@pytest.mark.parametrize("seed", range(8))
def test_numbered_periods_show_running_totals_in_any_language(seed):
    table = daily(seed, days=4).assign(when=np.repeat([f"Woche {at}" for at in "1234"], 2))
    assert failed(polece.trial(table, **COUNTS)) == []
    table[["n", "sales"]] = table.groupby("arm")[["n", "sales"]].cumsum()
    assert failed(polece.trial(table, **COUNTS)) == ["running_totals"]
