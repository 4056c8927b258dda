"""One decision as an exhibit sees it: its records, and how to word them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import floor, log10

from polece.classes.kinds import kind_of
from polece.classes.protocol import Kind
from polece.files import Columns, Json

RULES = {
    "ewm": "EWM",
    "polece": "PoLeCe",
    "risk_aware": "Risk-aware",
    "expected_utility": "Expected utility",
    "control": "Control",
}


@dataclass(frozen=True)
class Panel:
    selection: Json
    policies: Columns = field(default_factory=dict)
    frontier: Columns = field(default_factory=dict)
    title: str = ""
    digits: int | None = None
    short_labels: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    cell_labels: Mapping[str, str] = field(default_factory=dict)
    application: str = ""

    @property
    def kind(self) -> Kind:
        return kind_of(self.selection)

    @property
    def heading(self) -> str:
        return self.title or str(self.selection["outcome"])

    @property
    def full_heading(self) -> str:
        return f"{self.application}: {self.heading}" if self.application else self.heading

    def cell(self, key: str) -> str:
        return self.cell_labels.get(key, key)

    def in_words(self, policy: str | Mapping[str, object]) -> str:
        if isinstance(policy, str):
            return policy
        return "; ".join(f"{self.cell(key)}: {item}" for key, item in policy.items())

    @property
    def choices(self) -> dict[str, Json]:
        """Each rule's choice and each benchmark, under its printed name."""
        rules = self.selection["rules"]
        names = RULES | {"risk_aware": f"k = {self.selection['penalty'] or 0:g}"}
        named = {name: rules[rule] for rule, name in names.items() if rule in rules}
        return named | dict(self.selection.get("benchmarks", {}))

    @property
    def widening(self) -> str:
        """Why the choices have a second standard error, if they have."""
        found = self.selection
        if found.get("log_scale"):
            return (
                "The values are ratios: errors were taken to be those of their logs, and bounds "
                "were set in logs. The equivalent standard error gives the same bound."
            )
        if parts := found.get("critical_values"):
            return (
                "The standard error is the ordinary one. The bound uses a working one, which is "
                "scaled down for shallower trees: by depth from 0, their critical values are "
                f"{', '.join(f'{part:.2f}' for part in parts)}."
            )
        if found.get("additive"):
            return (
                "The standard error is the ordinary one. The bound uses a working one, a sum over "
                "the policy's parts for which the critical value was found."
            )
        if found["small_sample"] and "design_std_error" in found["rules"]["polece"]:
            return (
                "The standard error is the ordinary one. The bound uses the widened one, which "
                "allows for few units or clusters, skew and rare outcomes."
            )
        return ""

    @property
    def risk_name(self) -> str:
        if self.selection.get("log_scale"):
            return "Equivalent standard error"
        if self.selection.get("additive"):
            return "Working standard error"
        return "Widened standard error" if self.selection["small_sample"] else "Standard error"

    @property
    def side(self) -> str:
        return "upper" if self.selection["minimize"] else "lower"

    @property
    def level(self) -> str:
        return f"{100 * (1 - self.selection['alpha']):.10g}%"

    def number(self, value: float, extra_digits: int = 0) -> str:
        """With no stated digits, the smallest standard error gets three significant ones."""
        digits = self.digits
        if digits is None:
            errors = [
                choice.get("design_std_error") or choice["std_error"]
                for choice in self.choices.values()
                if choice["std_error"]
            ]
            digits = max(2 - floor(log10(min(errors, default=1))), 0)
        return fixed(value, digits + extra_digits) if digits < 10 else f"{value:.5g}"


def fixed(value: float, digits: int) -> str:
    return f"{round(value, digits) + 0.0:.{digits}f}"  # adding 0 turns -0.0 into 0.0
