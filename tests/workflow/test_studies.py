"""Study files, and the estimates that are stored for them."""

import json

import pytest
import yaml
from helpers import ROOT, copy_project, edit

from polece import files
from polece.core.critical import Settings
from polece.decision import Decision
from polece.errors import InputError
from polece.replication import stored
from polece.replication.analysis import solve
from polece.replication.ingest import ingest, load_sample
from polece.replication.setup import check_setup
from polece.replication.study import Study, load_study, read_yaml

EXAMPLE = load_study(ROOT / "config/studies/example.yaml")
PROGRAMS = {"label": "program", "value": "return", "se": "se"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("cluster:", "clutser:", "did you mean 'cluster'"),
        ("  outcome: score\n", "", "'outcome' is a required property"),
        ("  arm: arm\n", "  arm: arm\n  arm: level\n", "'arm' appears twice"),
        ("by: [level]", "by: [level", "cannot read"),
        ("  path:", "  file: a.csv\n  path:", "either file"),
        ("school\n", "school\nvariants: {more: {folds: 0}}\n", r"\(more\) at trial.folds"),
    ],
)
def test_a_faulty_study_file_is_named(tmp_path, monkeypatch, old, new, cause):
    monkeypatch.chdir(copy_project(tmp_path))
    edit(tmp_path / "config/studies/example.yaml", old, new)
    with pytest.raises(InputError, match=cause) as caught:
        check_setup(yaml.safe_load((tmp_path / "config/config.yaml").read_text()))
    assert "example.yaml" in str(caught.value)


def test_labels_in_a_study_file_stay_text(tmp_path):
    (tmp_path / "s.yaml").write_text("control: No\nequals: 1.10\nlabels: {1.10: off}\ngain: yes")
    assert read_yaml(tmp_path / "s.yaml") == {
        "control": "No",
        "equals": "1.10",
        "labels": {"1.10": "off"},
        "gain": True,
    }


def test_a_library_shaped_table_is_filtered_and_its_errors_inferred(tmp_path):
    rows = ["a,US,RCT,adult,1,,0,3.919928", "b,UK,RCT,adult,1,,0,2", "c,US,RD,adult,1,,0,2"]
    rows += ["d,US,RCT,youth,1,,0,2", "e,US,RCT,adult,9,,0,inf"]
    header = (ROOT / "data/mvpf.csv").read_text().splitlines()[0]
    (tmp_path / "library.csv").write_text("\n".join([header, *rows]))
    study = load_study(ROOT / "config/studies/mvpf_adult.yaml")
    sample, record = ingest(study, tmp_path / "library.csv")
    assert [step["rows"] for step in record["steps"]] == [5, 4, 3, 2, 1]
    files.write(tmp_path / "sample.csv", files.csv_text(sample))
    problem = solve(study, load_sample(tmp_path / "sample.csv", record), seed=1)
    assert (problem.options, problem.estimates.std_errors[0]) == (("a",), pytest.approx(1))


@pytest.mark.parametrize(
    ("study", "file"),
    [
        (EXAMPLE.changed({"small_sample": True, "gain": True}), "trial"),
        (Study("s", {"data": {}, "select": PROGRAMS | {"control": "Meals"}}), "programs"),
        (Study("s", {"data": {}, "allocate": PROGRAMS | {"max_share": 0.5}}), "programs"),
        (
            Study(
                "s",
                {
                    "data": {},
                    "allocate": PROGRAMS | {"groups": "sector", "budgets": {"health": [0.1, 0.5]}},
                },
            ),
            "programs",
        ),
    ],
)
def test_stored_estimates_give_the_same_decision(tmp_path, study, file):
    sample, record = ingest(study, ROOT / f"data/example/simulated_{file}.csv")
    files.write(tmp_path / "sample.csv", files.csv_text(sample))
    problem = solve(study, load_sample(tmp_path / "sample.csv", record), seed=1)
    stored.save(json.loads(files.json_text(stored.record_of(study, problem, record))), tmp_path)
    again, settings = stored.load_problem(tmp_path / "estimates.json"), Settings(draws=500)
    assert Decision.of(again, settings).selection() == Decision.of(problem, settings).selection()


def test_an_archive_does_not_stand_in_for_other_settings():
    study, archive = (
        load_study(ROOT / "config/studies/rosca.yaml"),
        ROOT / "data/archive/rosca.json",
    )
    assert stored.restored(study, archive)["source"] == "archived"
    with pytest.raises(InputError, match="other settings"):
        stored.restored(study.changed({"cluster": "id_harp_rosca"}), archive)
