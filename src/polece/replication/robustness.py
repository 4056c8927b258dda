"""A study's choice and bound under each of the variants in its file."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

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


def variant_rows(study: Study, main: Decision, table: Table | None) -> Iterator[Json]:
    """`table` is the analysis sample; without it, only alpha can vary."""
    chosen = main.chosen["polece"].weights

    def row(decision: Decision) -> Json:
        policy = decision.chosen["polece"]
        comparable = (decision.problem.options, decision.problem.cells) == (
            main.problem.options,
            main.problem.cells,
        )
        return {
            "status": "run",
            "same_choice": int(comparable and np.abs(policy.weights - chosen).max() <= SAME_SHARES),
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
