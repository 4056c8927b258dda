"""Apply each rule, and bound every policy."""

from pathlib import Path

from polece import files
from polece.replication.decisions import load_decision, selection_record
from polece.replication.provenance import Ledger, altered_in_words
from polece.replication.stored import read_record
from polece.replication.study import load_study


def main(study: Path, estimates: Path, critical: Path, selection: Path, policies: Path) -> None:
    spec = load_study(study)
    decision = load_decision(estimates, critical, *map(spec.spec.get, ("penalty", "risk_aversion")))
    record = selection_record(spec, decision, read_record(estimates)["source"])
    if edited := Ledger.read().edited([estimates, critical]):
        record |= {"altered": edited, "warnings": [altered_in_words(edited), *record["warnings"]]}
    table = files.csv_text(decision.policy_table())
    files.write_all({selection: files.json_text(record), policies: table})
