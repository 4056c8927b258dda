"""What commit e556fdd added: trees, lotteries, `assign`, receipts and their options."""

import json
import shutil
from inspect import signature
from pathlib import Path

import pandas as pd
import pytest
from helpers import assert_kept, copy_project, edit, read_json, snakemake

import polece

STORED = Path(__file__).parent / "format1_targeting"
PEOPLE, NEW = STORED / "data/simulated_people.csv", STORED / "data/new_people.csv"
STUDIES = "tree", "lottery", "areas", "ratios"
TREE = {"control": "None", "gain": True, "cost": {"Visit": 5}, "tree": ["age", "area", "member"]}
TREE |= {"depth": 2, "bins": 8, "min_leaf": 0.1, "missing": ["age=999"]}

SHARED = {"alpha": 0.05, "seed": 1, "minimize": False, "method": "auto"}
SHARED |= dict.fromkeys(["penalty", "risk_aversion", "draws"])
ARRAYS = SHARED | dict.fromkeys(["std_errors", "covariance", "labels"]) | {"riskless": ()}
UNSET = "outcome arm scores strata cluster weights counts where missing success control cost "
UNSET += "capacity known_propensity learner folds"
DEFAULTS = {
    polece.select: ARRAYS | {"control": None, "log_scale": False},
    polece.allocate: ARRAYS | {"min_share": 0, "max_share": 1, "groups": None, "budgets": None},
    polece.trial: SHARED
    | dict.fromkeys(UNSET.split())
    | dict.fromkeys(["by", "covariates", "categorical", "numeric", "tree"], ())
    | dict.fromkeys(["fill_covariates", "plain", "small_sample", "gain", "keep_unsupported"], False)
    | {"depth": 2, "bins": 32, "min_leaf": 0.05, "propensity": "auto", "cluster_correction": True},
}


def stored(study, name="selection.json"):
    return read_json(STORED / "results" / study / name)


@pytest.fixture
def project(tmp_path):
    project = copy_project(tmp_path / "project")
    for folder in ("config", "data"):
        shutil.copytree(STORED / folder, project / folder, dirs_exist_ok=True)
    return project


@pytest.mark.parametrize("function", DEFAULTS)
def test_keywords_keep_their_defaults(function):
    parameters = signature(function).parameters
    assert {name: parameters[name].default for name in DEFAULTS[function]} == DEFAULTS[function]


@pytest.mark.parametrize("study", STUDIES)
def test_a_stored_rule_gives_the_same_arms(command, study):
    folder = STORED / "results" / study
    assert command("assign", folder, NEW, "--seed", 1) == (folder / "assigned.csv").read_text()


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_file_gives_the_same_files(command, tmp_path, monkeypatch, study):
    monkeypatch.delenv("POLECE_RAW_DIR", raising=False)
    (tmp_path / "s.yaml").write_bytes((STORED / f"config/studies/{study}.yaml").read_bytes())
    shutil.copytree(STORED / "data", tmp_path / "data")
    shutil.copy(PEOPLE, tmp_path)
    command("run", (tmp_path / "s.yaml").rename(tmp_path / f"{study}.yaml"), "--out", tmp_path)
    for name in ("ingest.json", "estimates.json", "critical_value.json", "selection.json"):
        assert_kept(read_json(tmp_path / name), stored(study, name))


def test_archives_give_the_same_choices(project):
    snakemake(project, *(f"results/{study}/selection.json" for study in STUDIES[:3]))
    for study in STUDIES[:3]:
        found = read_json(project / "results" / study / "selection.json")
        assert_kept(found, stored(study) | {"source": "archived"})


def test_a_stored_receipt_still_reveals_a_hand_edit(project):
    shutil.copytree(STORED / "results", project / "results")
    edit(project / "results/ratios/estimates.json", "1.8,", "2.8,")
    output = snakemake(project, "results/ratios/selection.json", "--allowed-rules", "select")
    assert "ALTERED: results/ratios/estimates.json" in output


def test_a_tree_in_python(tmp_path):
    result = polece.trial(PEOPLE, outcome="savings", arm="arm", **TREE)
    assert_kept(result.to_dict()["rules"]["polece"], stored("tree")["rules"]["polece"])
    arms = pd.read_csv(STORED / "results/tree/assigned.csv", keep_default_na=False).assigned_arm
    assert list(result.assign(rows=pd.read_csv(NEW)[:4])) == list(arms[:4])
    assert result.validate(rows=PEOPLE).policy == result.polece.policy
    assert result.plot_tree().axes
    result.save(tmp_path, compare=False)
    assert (tmp_path / "tree.pdf").exists()


def test_a_lottery_in_python():
    options = {"by": "member", "capacity": {"Visit": 0.3}, "risk_aversion": 0.5}
    result = polece.trial(PEOPLE, outcome="savings", arm="arm", **options)
    assert_kept(
        result.to_dict()["rules"]["ewm"]["policy"], stored("lottery")["rules"]["ewm"]["policy"]
    )
    assert result.expected_utility.implied_penalty == result.implied_penalty
    assert list(result.assign(NEW)) == ["Letter", "None", "Visit"]


def test_rivals_and_examples():
    programs = polece.example(name="programs")
    result = polece.select(programs["return"], programs.se, labels=programs.program)
    assert list(result.compare()) == ["policy", "estimate", "lower", "upper", "promise"]
    assert list(result.to_dict(compare=True)["comparison"]) == list(result.compare().index)
    assert "Hybrid" in result.summary(compare=True)
    assert result.plot_comparison().axes


@pytest.mark.parametrize(
    "flags",
    [
        "--outcome savings --arm arm --tree age area --depth 1 --bins 4 --min-leaf 0.2 --draws 200",
        "--outcome savings --arm arm --by area --capacity Visit=0.3 --cost Visit=5 Letter=1",
        "--outcome member --success No --arm arm --covariates age area --numeric age --compare "
        "--categorical area --fill-covariates --missing 999 --where savings>90 --plain",
        "--scores A=savings B=age --counts age --risk-aversion 1",
    ],
)
def test_flags(command, flags):
    found = json.loads(command("trial", PEOPLE, "--json", *flags.split()))
    assert set(found) >= {"plain", "columns", "rows_used", "rows_dropped", "by", "missing"}
