"""What is written, where, and what is left if a run is cut short."""

import json
import os
import signal
import stat
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import ROOT, contents, simulated_trial

import polece
from polece.common import files
from polece.report.saving import save_folder

TRIAL = (
    "trial",
    ROOT / "data/example/simulated_outreach.csv",
    "--outcome",
    "savings",
    "--arm",
    "arm",
)


@pytest.fixture
def rows(command, tmp_path):
    """A file with decimal commas and labels like formulas, beside the rule chosen from it."""
    data = (
        simulated_trial(120)
        .round(2)
        .assign(cell=lambda rows: rows.cell.map({0: "+SMS", 1: "-none"}))
    )
    data.to_csv(path := tmp_path / "rows.csv", sep=";", decimal=",", index=False)
    result = polece.trial(path, outcome="y", arm="arm", by="cell", draws=200)
    (tmp_path / "selection.json").write_text(json.dumps(result.to_dict()))
    return path


def test_the_input_is_never_overwritten_by_any_route(command, tmp_path, rows):
    (tmp_path / "link.csv").symlink_to(rows)
    for out in ("absent/../rows.csv", "link.csv", "selection.json"):
        assert command("assign", tmp_path, rows, "--out", tmp_path / out, fails=True)
    assert set(contents(tmp_path)) == {"rows.csv", "link.csv", "selection.json"}
    with pytest.raises(polece.InputError, match="overwrite the input"):
        polece.trial(rows.rename(tmp_path / "policies.csv"), outcome="y", arm="arm").save(tmp_path)


@pytest.mark.parametrize(
    ("name", "start"), [("a.csv", b"y,arm"), ("a.tsv", b"y\tarm"), ("a.csv.gz", b"\x1f\x8b")]
)
def test_polece_reads_its_own_output_as_it_was(command, tmp_path, rows, name, start):
    command("assign", tmp_path, rows, "--out", out := tmp_path / name)
    assert out.read_bytes().startswith(start)
    first, second = (
        polece.trial(each, outcome="y", arm="arm", by="cell", draws=200) for each in (rows, out)
    )
    assert first == second
    text = command("assign", tmp_path, out)
    assert (",'+SMS," in text, "''" in text, "'-0," in text) == (True, False, False)


def test_decimals_that_commas_would_turn_into_thousands_keep_their_semicolons(
    command, tmp_path, rows
):
    rows.write_text("cell;weight\n+SMS;1,250\n")
    assert command("assign", tmp_path, rows).startswith("cell;weight;assigned_arm\n'+SMS;1,250;")


def test_a_name_that_promises_another_format_is_refused(command, tmp_path, rows):
    assert "not a .xlsx file" in command("assign", tmp_path, rows, "--out", "a.xlsx", fails=True)


def test_a_link_a_pipe_and_a_private_file_are_written_through(tmp_path):
    private, link, pipe = (tmp_path / name for name in ("private", "link", "pipe"))
    private.touch(0o600)
    link.symlink_to(private)
    os.mkfifo(pipe)
    received = []
    (reader := threading.Thread(target=lambda: received.append(pipe.read_text()))).start()
    files.write_all({link: "one", pipe: "two"})
    reader.join()
    assert (private.read_text(), stat.S_IMODE(private.stat().st_mode), received) == (
        "one",
        0o600,
        ["two"],
    )
    assert (link.is_symlink(), pipe.is_fifo()) == (True, True)


def test_an_interrupt_among_the_renames_waits_for_the_last(tmp_path, monkeypatch):
    def interrupted(source, target):
        os.replace(source, target)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        files.write_all({tmp_path / name: name for name in "abc"})
    assert set(contents(tmp_path)) == set("abc")


def test_a_reused_folder_loses_our_stale_files_and_keeps_the_users(command, tmp_path):
    (tmp_path / "comparison.csv").write_text("mine")
    command(*TRIAL, "--tree", "area", "--draws", 200, "--path-penalty", 1, "--out", tmp_path)
    before = set(contents(tmp_path))
    command(*TRIAL, "--out", tmp_path)
    assert before - set(contents(tmp_path)) == {"tree.pdf", "tree.png", "path.csv"}


@pytest.mark.slow
def test_a_broken_cache_of_compiled_code_costs_only_time(tmp_path):
    (tmp_path / "loop.py").write_text(
        "import numpy\nfrom polece.core.trees.compiling import compiled\n"
        "def fill(values):\n    values[0] = 7\n"
        "compiled(fill)(values := numpy.zeros(1))\nprint(values[0])"
    )
    environment = os.environ | {
        "PYTHONPATH": str(ROOT / "src"),
        "NUMBA_CACHE_DIR": str(tmp_path / "cache"),
    }
    for _ in range(2):
        assert (
            subprocess.check_output([sys.executable, tmp_path / "loop.py"], env=environment)
            == b"7.0\n"
        )
        assert [path.write_bytes(b"") for path in tmp_path.glob("cache/*/*.nbi")]


def test_a_file_that_cannot_be_moved_leaves_the_folder_as_it_was(tmp_path, monkeypatch):
    polece.select([1, 2], [1, 1]).save(tmp_path)
    before, replace = contents(tmp_path), Path.replace

    def locked(source, target):
        if source.name == "table.md":
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(polece.InputError, match=r"table\.md.*Nothing was changed"):
        polece.select([3, 2], [1, 1]).save(tmp_path)
    assert contents(tmp_path) == before


def test_two_runs_into_one_folder_leave_one_whole_result(tmp_path):
    results = [polece.select([value, 2], [1, 1])._files(False, False) for value in (1, 3)]
    with ThreadPoolExecutor(2) as pool:
        for _ in range(30):
            list(pool.map(lambda each: save_folder(tmp_path, each, []), results))
            found = {
                name: (tmp_path / name).read_text("utf-8") for name in ("table.md", "policies.csv")
            }
            assert any(found.items() <= each.items() for each in results)


@pytest.mark.parametrize("name", ["report.html", "table.tex", "frontier.png", "selection.json"])
def test_a_file_of_the_users_is_never_overwritten(tmp_path, name):
    (tmp_path / name).write_text("My own work")
    with pytest.raises(polece.InputError, match=f"{name}, which polece did not write"):
        polece.select([1, 2], [1, 1]).save(tmp_path)
    assert contents(tmp_path) == {name: b"My own work"}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full and any bytes in a name")
def test_an_odd_machine_gives_no_traceback(tmp_path):
    polece.example("trial").to_csv(path := tmp_path / os.fsdecode(b"caf\xe9.csv"), index=False)
    words = [sys.executable, "-m", "polece", "trial", path, "--outcome", "score", "--arm", "arm"]
    environment = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*words, "--out", tmp_path / "out"],
            stdout=full,
            stderr=subprocess.PIPE,
            env=environment,
            check=False,
        )
    assert done.stderr == b"polece: error: cannot write the answer: No space left on device\n"
    assert (tmp_path / "out/frontier.pdf").exists()
