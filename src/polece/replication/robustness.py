"""A study's choice and bound under each of the variants in its file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from polece.decision import Decision
from polece.errors import PoleceError
from polece.files import Json
from polece.inputs.table import Table
from polece.replication.analysis import solve
from polece.replication.study import Study

COLUMNS = ["study", "variant", "status", "same_choice", "policy", "value", "std_error", "bound"]
COLUMNS += ["alpha", "critical_value"]
SAME_SHARES = 0.05
"""Two allocations count as the same choice if no share differs by more than this."""


def _alike(first: Any, second: Any) -> bool:
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return set(first) == set(second) and all(_alike(first[key], second[key]) for key in first)
    shares = isinstance(first, float) and isinstance(second, float)
    return bool(abs(first - second) <= SAME_SHARES if shares else first == second)


def variant_rows(study: Study, main: Decision, table: Table | None) -> Iterator[Json]:
    """`table` is the analysis sample; without it, only alpha can vary."""
    chosen = main.policies.name(main.chosen["polece"])

    def row(decision: Decision) -> Json:
        policy = decision.chosen["polece"]
        return {
            "status": "run",
            "same_choice": int(_alike(decision.policies.name(policy), chosen)),
            **decision.row(policy),
            "alpha": decision.critical.alpha,
            "critical_value": decision.critical.value,
        }

    yield {"study": study.name, "variant": "Main specification", **row(main)}
    for name, changes in study.variants.items():
        settings = replace(main.settings, alpha=changes.get("alpha", main.settings.alpha))
        try:
            if set(changes) == {"alpha"}:
                found = row(Decision.of(main.problem, settings))
            elif table is None:
                found = {"status": "not run: needs the raw file"}
            else:
                found = row(
                    Decision.of(solve(study.changed(changes), table, settings.seed), settings)
                )
        except PoleceError as error:
            found = {"status": f"not run: {error}"}
        yield {"study": study.name, "variant": name, **found}
