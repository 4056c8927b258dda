"""Every example in the README and the docs runs, and prints what the page shows."""

import re
import runpy
import shlex
import shutil

import pytest
from helpers import ROOT, copy_project, snakemake

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", page.read_text("utf-8"), re.S)


def commands(code, program):
    found = re.findall(rf"^{program}\b(.*)", code.replace("\\\n", ""), re.M)
    return [shlex.split(line, comments=True) for line in found]


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_examples_run(command, tmp_path, monkeypatch, page):
    shutil.copytree(ROOT / "data/example", tmp_path / "data/example")
    monkeypatch.chdir(tmp_path)
    printed, namespace = "", {}
    for language, code in blocks(page):
        if language == "python":
            exec(code, namespace)
        elif language == "text":
            assert code in printed
        elif language == "yaml":
            (tmp_path / "study.yaml").write_text(code, "utf-8")
            assert "Recommendation: " in command("run", "study.yaml", "--out", "out")
        elif language == "sh":
            for arguments in commands(code, "polece"):
                printed = command(*arguments)
            for arguments in commands(code, "make"):
                assert f"\n{next(iter(arguments), 'all')}:" in (ROOT / "Makefile").read_text()


def test_the_workflows_commands_name_real_targets(tmp_path):
    found = [
        each for page in PAGES for _, code in blocks(page) for each in commands(code, "snakemake")
    ]
    targets = {arguments[0] for arguments in found}
    assert len(targets) >= 3
    snakemake(copy_project(tmp_path), "--dry-run", *targets)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, heading in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        titles = re.findall(
            r"^#+ (.*)", (page.parent / (file or page.name)).read_text("utf-8"), re.M
        )
        assert heading in {
            "",
            *(re.sub(r"[^\w-]", "", each.lower().replace(" ", "-")) for each in titles),
        }


def test_generated_pages_are_up_to_date():
    tool = runpy.run_path(ROOT / "tools/make_docs.py")
    for name in tool["PAGES"]:
        assert (ROOT / "docs" / name).read_text("utf-8") == tool["page_text"](name), (
            "run make pages"
        )
