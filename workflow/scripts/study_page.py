"""Write one study's answer as a page."""

from pathlib import Path

from polece.common import files
from polece.common.records import load
from polece.policies.alternatives import stops
from polece.policies.kinds import load_selection
from polece.report.page import page
from polece.study.stages import SavedCritical, study_findings, study_recipe
from polece.study.stored import StoredEstimates
from polece.study.study import load_study
from replication.jobs import run


def main(study: Path, estimates: Path, critical: Path, selection: Path, report: Path) -> None:
    spec, stored = load_study(study), load(estimates, StoredEstimates)
    decision = load(critical, SavedCritical).decision(stored.problem.opened(), spec)
    panel = study_findings(spec, load_selection(selection), decision)
    files.write(report, page(panel, stops(decision), study_recipe(spec, stored, decision.settings)))


run(main)
