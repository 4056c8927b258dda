"""How the workflow behaves, on studies that need no outside data."""

import os
import signal
import time

import pandas as pd
import pytest
from helpers import contents, copy_project, edit, read_json, snakemake, start_snakemake

import polece

QUICK = "--config", "simulation_draws=3000"


@pytest.fixture
def project(tmp_path):
    return copy_project(tmp_path / "a project")


def planned(project, *arguments):
    """The rules that a dry run would start."""
    lines = snakemake(project, "--dry-run", *arguments).splitlines()
    return {
        line.split()[2]
        for line in lines
        if line.startswith("Job ") and line.split()[1][0].isdigit()
    }


def test_a_new_study_is_a_target_and_reruns_what_depends_on_an_edit(project):
    study = (project / "config/studies/example.yaml").rename(project / "config/studies/mine.yaml")
    snakemake(project, "mine", *QUICK, "alpha=0.1", "seed=7")
    options = {"by": "level", "covariates": "pretest", "cluster": "school", "control": "Control"}
    data = project / "data/example/simulated_trial.csv"
    expected = polece.trial(data, outcome="score", arm="arm", alpha=0.1, seed=7, **options)
    found = read_json(project / "results/mine/selection.json")
    assert (found["alpha"], found["seed"]) == (0.1, 7)
    assert found["rules"]["polece"]["bound"] == pytest.approx(expected.polece.bound, abs=0.02)
    assert {"simulation.csv", "table.tex", "frontier.pdf"} <= set(
        contents(project / "results/mine")
    )

    same = "mine", *QUICK, "alpha=0.1", "seed=7"
    edit(project / "src/polece/exhibits/polece.mplstyle", "font.size: 10", "font.size: 11")
    assert planned(project, *same) == {"study_exhibits"}
    assert planned(project, "mine", *QUICK) == {
        "critical_value",
        "select",
        "frontier",
        "simulate",
        "study_exhibits",
    }
    edit(study, "  cluster: school\n", "")
    assert "score" in planned(project, *same)


def test_a_killed_run_resumes_to_the_bytes_of_a_run_on_one_core_in_one_job(project, tmp_path):
    split = "example", *QUICK, "simulation_draws_per_job=1000"
    process = start_snakemake(project, *split)
    while process.poll() is None and not (project / "results/example/estimates.json").exists():
        time.sleep(0.01)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (project / "results/example/frontier.pdf").exists()
    snakemake(project, *split)

    other = copy_project(tmp_path / "other")
    snakemake(other, "example", "--cores", "1", *QUICK)
    resumed = contents(project / "results")
    assert {name: body for name, body in resumed.items() if "parts/" not in name} == contents(
        other / "results"
    )


def test_a_wrong_raw_file_stops_the_run_and_is_not_replaced_by_the_archive(project, tmp_path):
    (tmp_path / "HARP_ROSCA_final.dta").write_bytes(b"not the data")
    assert "HARP_ROSCA_final.dta is cut off" in snakemake(
        project, "rosca", raw=tmp_path, fails=True
    )
    assert not (project / "results/rosca/estimates.json").exists()


def test_a_faulty_setting_is_one_line(project):
    output = snakemake(project, "--config", "alpha=0.9", fails=True)
    assert "alpha: 0.9 is greater than the maximum" in output
    assert "Traceback" not in output


def test_another_alpha_and_checks_without_raw_files(project):
    settings = *QUICK, "alpha=0.1", "coverage_replications=2", "coverage_draws=200"
    snakemake(project, "coverage", "robustness", *settings)
    coverage = pd.read_csv(project / "results/coverage.csv")
    assert coverage.groupby("kind").status.unique().map(list).to_dict() == {
        "placebo": ["not run: needs the raw file"],
        "simulated": ["run"],
    }
    robustness = pd.read_csv(
        project / "results/robustness.csv", index_col=["study", "variant"]
    ).status
    assert robustness["rosca", "Clustered by ROSCA"] == "not run: needs the raw file"
    assert robustness["rosca", "α = 0.01"] == "run"

    edit(project / "config/studies/mvpf_youth.yaml", "title: MVPF", "title: <script>MVPF")
    assert "The audit does not apply" in snakemake(project, "audit", *settings)
    assert set(pd.read_csv(project / "results/audit.csv").verdict) == {"not applicable"}
    report = (project / "results/report.html").read_text("utf-8")
    assert "Coverage of nominal 90% bounds" in report
    assert ("&lt;script&gt;MVPF" in report, "<script" in report) == (True, False)
