"""Audit every printed entry against a finished run."""

from collections import Counter
from collections.abc import Sequence

from polece import files
from polece.audit.critical_values import panel_record
from polece.audit.evidence import label_evidence
from polece.audit.quantities import choice_quantities, simulation_quantities
from polece.audit.verdicts import RULE, UNEXPLAINED, audited
from polece.exhibits.tables import SIMULATED
from polece.files import Json
from polece.replication.decisions import load_decision
from polece.replication.panels import RESULTS, named_study


def audit(
    published: Sequence[Json], paper: Json, references: Sequence[Json]
) -> tuple[list[Json], Json]:
    """The rows of the audit, and its summary. `paper` says what is known of the paper's run."""
    judged: dict[int, Json] = {}
    evidence, sources, panels, alpha = {}, {}, {}, paper["alpha"]
    labels = [item for item in paper["explanations"] if item["test"] == "label_of_previous_arm"]
    shifted = {name for item in labels for name in item["studies"]}
    for name in dict.fromkeys(entry["study"] for entry in published):
        study, folder = named_study(name), RESULTS / name
        decision = load_decision(folder / "estimates.json", folder / "critical_value.json")
        sources[name], alpha = (
            files.read_json(folder / "estimates.json")["source"],
            decision.critical.alpha,
        )
        own = {at: entry for at, entry in enumerate(published) if entry["study"] == name}
        if alpha != paper["alpha"]:
            reason = f"the audit does not apply: the paper's alpha is {paper['alpha']}"
            skipped = {"reproduced": None, "verdict": "not applicable", "reason": reason}
            judged |= {at: entry | skipped for at, entry in own.items()}
            continue
        choices = [entry for entry in own.values() if entry["quantity"] not in SIMULATED]
        known = [reference for reference in references if reference["study"] == name]
        panels[name] = panel_record(study, decision, choices, paper, known)
        ours = choice_quantities(study, decision, panels[name]["implied"])
        if study.is_simulated:
            simulated = files.read_records(folder / "simulation.csv")
            ours |= simulation_quantities(study, decision, simulated, paper["simulation_draws"])
        for at, entry in own.items():
            judged[at] = audited(entry, ours, decision.problem.options, paper["explanations"])
        if name in shifted:
            evidence[name] = list(label_evidence(decision, list(own.values())))

    rows = [judged[at] for at in range(len(published))]
    summary = {
        "format": 1,
        "applies": alpha == paper["alpha"],
        "alpha": alpha,
        "rule": RULE,
        "entries": len(rows),
        "counts": {"match": 0, "noise": 0, "differs": 0} | Counter(row["verdict"] for row in rows),
        "unexplained": [row for row in rows if row["reason"].startswith(UNEXPLAINED)],
        "explained": {
            item["summary"]: sum(row["reason"].startswith(item["summary"]) for row in rows)
            for item in paper["explanations"]
        },
        "critical_values": panels,
        "faults": [fault for panel in panels.values() for fault in panel["faults"]],
        "sources": sources,
        "evidence": evidence,
    }
    return rows, summary
