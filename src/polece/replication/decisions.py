"""A study's decision and simulation, rebuilt from the files of the stages before."""

from dataclasses import asdict
from pathlib import Path

from polece import files
from polece.core.critical import CriticalValue, Settings
from polece.core.simulation import Calibration
from polece.decision import Decision, class_of
from polece.files import Json
from polece.problem import Problem
from polece.replication.stored import load_problem
from polece.replication.study import Study


def critical_record(problem: Problem, settings: Settings) -> Json:
    return asdict(class_of(problem, settings).critical_value(settings)) | {
        "settings": asdict(settings)
    }


def load_decision(
    estimates: Path,
    critical: Path,
    penalty: float | None = None,
    risk_aversion: float | None = None,
) -> Decision:
    record = files.read_json(critical)
    settings = Settings(**record.pop("settings"))
    return Decision(
        load_problem(estimates), settings, CriticalValue(**record), penalty, risk_aversion
    )


def selection_record(study: Study, decision: Decision, source: str) -> Json:
    benchmarks = {
        name: decision.record_of(decision.member(option))
        for name, option in study.spec.get("benchmarks", {}).items()
    }
    record = decision.selection() | {"source": source, "benchmarks": benchmarks}
    if valid := decision.problem.valid:
        record["valid"] = Decision.of(
            valid, decision.settings, decision.penalty, decision.risk_aversion
        ).selection()
    return record


def calibration(study: Study, problem: Problem, alpha: float) -> Calibration | None:
    """The estimates taken as the truth, with control and the benchmarks as fixed rules.

    None if the policies are too many to list.
    """
    if (policies := class_of(problem, Settings(alpha)).listed()) is None:
        return None
    fixed = {} if problem.control is None else {"control": problem.control}
    positions = {
        rule: policies.index(problem.slots([option] * len(problem.usable)))
        for rule, option in (fixed | study.spec.get("benchmarks", {})).items()
    }
    return Calibration(policies.values, policies.risks, alpha, positions)
