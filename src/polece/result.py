"""What `select`, `allocate` and `trial` return."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from polece import files
from polece.applying import Analysis, assigned, validated
from polece.arguments import Data
from polece.classes.protocol import Assignment
from polece.comparison import comparison
from polece.decision import Choice, Decision, UtilityChoice, check_penalty
from polece.errors import InputError
from polece.exhibits import grid
from polece.exhibits.panel import Panel
from polece.exhibits.rivals import METHODS, comparison_table
from polece.exhibits.summary import summary, summary_html
from polece.exhibits.tables import choice_table
from polece.inputs.frames import table_of
from polece.inputs.read import read_table
from polece.inputs.table import Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Result:
    """Each rule's choice. Those after `ewm` are None unless they were asked for."""

    polece: Choice
    ewm: Choice
    control: Choice | None
    risk_aware: Choice | None
    alpha: float
    critical_value: float
    monte_carlo_error: float
    warnings: tuple[str, ...]
    expected_utility: UtilityChoice | None
    _decision: Decision = field(repr=False, compare=False)
    _analysis: Analysis | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return summary_html(Panel(self.to_dict()))

    @property
    def implied_penalty(self) -> float | None:
        """The k at which the risk-aware rule chooses as `expected_utility` does."""
        return self._decision.implied_penalty

    def summary(self, compare: bool = False) -> str:
        """A short table, the guarantee in one sentence, and any warnings."""
        return summary(Panel(self.to_dict(compare)))

    def to_dict(self, compare: bool = False) -> files.Json:
        """The record that `--json` prints."""
        return self._decision.selection() | ({"comparison": self._comparison} if compare else {})

    @cached_property
    def _comparison(self) -> files.Json:
        return comparison(self._decision)

    def compare(self) -> pd.DataFrame:
        """PoLeCe beside winner's-curse corrections and empirical Bayes, and what each promises."""
        rows = {
            method: found | {"promise": METHODS[method][1]}
            for method, found in self._comparison.items()
        }
        table = pd.DataFrame(rows.values(), pd.Index(list(rows), name="method"))
        return table.astype(dict.fromkeys(("estimate", "lower", "upper"), float))

    def plot_comparison(self) -> "Figure":
        """Each method's estimate and interval."""
        from polece.exhibits import fonts, rivals_figure

        return fonts.with_glyphs(rivals_figure.comparison_figure(Panel(self.to_dict(compare=True))))

    def to_frame(self) -> pd.DataFrame:
        """Every policy with its bound; for an allocation, every program with its shares."""
        return pd.DataFrame(self._decision.policy_table())

    def to_latex(self) -> str:
        """A table for a document that loads booktabs and graphicx."""
        return grid.to_latex(_table(Panel(self.to_dict(), self._decision.policy_table())))

    def frontier(self) -> pd.DataFrame:
        """The policies that are best at some penalty, from the safest to the boldest."""
        return pd.DataFrame(self._decision.frontier_table())

    def evaluate(self, policy: Assignment) -> Choice:
        """The value, standard error and simultaneous bound of any policy in the class."""
        return self._decision.describe(self._decision.member(policy))

    def assign(self, rows: Data) -> "pd.Series[str] | pd.DataFrame":
        """PoLeCe's arm for each row; for a lottery, a frame of each arm's chance.

        A row with an unseen category or missing value gets none, and a warning counts them.
        """
        found = assigned(self.to_dict(), _whole_table(rows))
        index = rows.index if isinstance(rows, pd.DataFrame) else None
        if found.warning:
            warnings.warn(found.warning, stacklevel=2)
        if found.groups.lottery:
            return pd.DataFrame(found.chances, index, found.arms)
        return pd.Series(np.array(found.drawn(0), dtype=object), index, name="arm")

    def validate(self, rows: Data) -> Choice:
        """PoLeCe's choice on fresh rows of a trial, with a bound that allows for no search."""
        if self._analysis is None:
            raise InputError("only a choice from `trial` can be validated on a trial's rows")
        choice, notes = validated(self.to_dict(), self._analysis, _whole_table(rows))
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return choice

    def plot_tree(self) -> "Figure":
        """PoLeCe's tree, with the size of each leaf."""
        from polece.exhibits import figures, fonts

        if (figure := figures.rule_figure(Panel(self.to_dict()))) is None:
            raise InputError("there is no tree to draw; name its columns with `tree`")
        return fonts.with_glyphs(figure)

    def path(
        self, *, alphas: Iterable[float] | None = None, penalties: Iterable[float] | None = None
    ) -> pd.DataFrame:
        """PoLeCe's choice at each alpha, and the risk-aware choice at each penalty."""
        decision, rows = self._decision, []
        if alphas is None and penalties is None:
            alphas = 0.01, 0.05, 0.1, 0.2, 0.5
        for alpha in () if alphas is None else alphas:
            other = Decision.of(decision.problem, replace(decision.settings, alpha=alpha))
            found = other.row(other.chosen["polece"])
            rows.append({"alpha": alpha, "penalty": other.critical.value, **found})
        for penalty in () if penalties is None else penalties:
            check_penalty(penalty)
            found = decision.row(decision.policies.best(penalty))
            rows.append({"alpha": self.alpha, "penalty": penalty, **found})
        return pd.DataFrame(rows)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The frontier, on a new figure or on the given axes."""
        from polece.exhibits import canvas, figures, fonts  # matplotlib is slow to import

        if ax is None:
            return fonts.with_glyphs(figures.frontier_figure([self._panel()]))
        with canvas.styled():
            figures.draw_frontier(ax, self._panel())
        figure = ax.get_figure(root=True)
        assert figure is not None
        fonts.with_glyphs(ax)
        return figure

    def save(self, folder: files.Location, compare: bool = False) -> None:
        """Write the JSON, the per-policy table, the table of choices and the frontier."""
        files.write_all(result_files(self, Path(folder).expanduser(), compare))

    def _panel(self) -> Panel:
        return Panel(self.to_dict(), self._decision.policy_table(), self._decision.frontier_table())


def _whole_table(rows: Data) -> Table:
    if isinstance(rows, str | os.PathLike):
        return read_table(rows, [], everything=True)
    return table_of(rows, [])


def _table(panel: Panel) -> grid.Grid:
    return choice_table("Policy choices and their confidence bounds", [panel])


def result_of(decision: Decision, analysis: Analysis | None = None) -> Result:
    choices = {rule: decision.choice(rule) for rule in decision.chosen}
    useful = choices.get("expected_utility")
    return Result(
        polece=choices["polece"],
        ewm=choices["ewm"],
        control=choices.get("control"),
        risk_aware=choices.get("risk_aware"),
        alpha=decision.critical.alpha,
        critical_value=decision.critical.value,
        monte_carlo_error=decision.critical.monte_carlo_error,
        warnings=decision.warnings,
        expected_utility=useful if isinstance(useful, UtilityChoice) else None,
        _decision=decision,
        _analysis=analysis,
    )


def result_files(result: Result, folder: Path, compare: bool) -> dict[Path, str | bytes]:
    from polece.exhibits import canvas, figures

    panel = result._panel()
    table, figure = _table(panel), canvas.formats(figures.frontier_figure([panel]))
    contents: dict[str, str | bytes] = {
        "selection.json": files.json_text(record := result.to_dict(compare)),
        "policies.csv": files.csv_text(panel.policies),
        "frontier.csv": files.csv_text(panel.frontier),
        "table.tex": grid.to_latex(table),
        "table.md": grid.to_markdown(table),
        **{f"frontier{suffix}": content for suffix, content in figure.items()},
    }
    if compare:
        rivals = grid.formats(comparison_table(Panel(record))) | canvas.formats(
            result.plot_comparison()
        )
        contents |= {f"comparison{suffix}": content for suffix, content in rivals.items()}
    if tree := figures.rule_figure(panel):
        contents |= {f"tree{suffix}": content for suffix, content in canvas.formats(tree).items()}
    return {folder / name: content for name, content in contents.items()}
