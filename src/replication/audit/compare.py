"""Audit every printed entry against a finished run."""

from collections import Counter
from collections.abc import Sequence

from polece.common.records import load, load_rows, recast
from polece.core.simulation import SimulationRow
from polece.study.stages import load_decision
from polece.study.stored import StoredEstimates
from replication.audit.arm_labels import label_evidence
from replication.audit.critical_values import panel_record
from replication.audit.formats import AuditRow, AuditSummary, Entry, Paper, Reference
from replication.audit.quantities import choice_quantities, simulation_quantities
from replication.audit.verdicts import RULE, UNEXPLAINED, audited
from replication.exhibits.simulations import SIMULATED
from replication.results import RESULTS, named_study


def audit(
    published: Sequence[Entry], paper: Paper, references: Sequence[Reference]
) -> tuple[list[AuditRow], AuditSummary]:
    judged: dict[int, AuditRow] = {}
    evidence, sources, panels, alpha = {}, {}, {}, paper.alpha
    labels = [item for item in paper.explanations if item.test == "label_of_previous_arm"]
    for name in dict.fromkeys(entry.study for entry in published):
        study, folder = named_study(name), RESULTS / name
        decision = load_decision(folder / "estimates.json", folder / "critical_value.json")
        sources[name] = load(folder / "estimates.json", StoredEstimates).source
        own = {at: entry for at, entry in enumerate(published) if entry.study == name}
        if (alpha := decision.critical.alpha) != paper.alpha:
            reason = f"the audit does not apply: the paper's alpha is {paper.alpha}"
            for at, entry in own.items():
                judged[at] = recast(entry, AuditRow, verdict="not applicable", reason=reason)
            continue
        choices = [entry for entry in own.values() if entry.quantity not in SIMULATED]
        known = [reference for reference in references if reference.study == name]
        panels[name] = panel_record(study, decision, choices, paper, known)
        ours = choice_quantities(study, decision, panels[name].implied)
        if study.is_simulated:
            simulated = load_rows(folder / "simulation.csv", SimulationRow)
            ours |= simulation_quantities(study, decision, simulated, paper.simulation_draws)
        for at, entry in own.items():
            judged[at] = audited(entry, ours, decision.evidence.options, paper.explanations)
        if any(name in item.studies for item in labels):
            evidence[name] = list(label_evidence(decision, list(own.values())))
    rows = [judged[at] for at in range(len(published))]
    return rows, AuditSummary(
        applies=alpha == paper.alpha,
        alpha=alpha,
        rule=RULE,
        entries=len(rows),
        counts={"match": 0, "noise": 0, "differs": 0} | Counter(row.verdict for row in rows),
        unexplained=[row for row in rows if row.reason.startswith(UNEXPLAINED)],
        explained={
            item.summary: sum(row.reason.startswith(item.summary) for row in rows)
            for item in paper.explanations
        },
        critical_values=panels,
        faults=[fault for panel in panels.values() for fault in panel.faults],
        sources=sources,
        evidence=evidence,
    )
