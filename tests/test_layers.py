"""Imports run one way, and the workflow can see every one of them."""

import ast
import subprocess
import sys

import pytest
from helpers import ROOT

from replication.dependencies import library_files

LAYERS = (
    "errors common examples core reading options estimation policies report study result api cli"
)
RANK = {name: rank for rank, name in enumerate(LAYERS.split())}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{name.name}".split(".") for name in node.names)
        elif isinstance(node, ast.Import):
            assert not any(name.name.startswith("polece") for name in node.names), (
                "use from-imports"
            )
            yield from (name.name.split(".") for name in node.names)


def test_imports_run_one_way():
    for path in (ROOT / "src/polece").rglob("[!_]*.py"):
        own = path.relative_to(ROOT / "src/polece").parts[0].removesuffix(".py")
        for package, *inner in imports(path):
            if package == "polece" and inner[0] != "__version__":
                assert RANK[inner[0]] <= RANK[own], path
            assert package not in ("replication", "snakemake"), path
            if {"core", "scores", "guarantee"} & set(path.relative_to(ROOT).parts[:-1]):
                assert package not in ("pandas", "matplotlib", "snakemake", "pathlib"), path


def test_a_rule_depends_on_just_the_code_that_it_uses():
    scoring, figure = (
        {path.name for path in library_files(ROOT / f"workflow/scripts/{name}.py")}
        for name in ("score", "figure")
    )
    assert {"scores.py", "ingest.py"} <= scoring - figure
    assert {"callouts.py", "polece.mplstyle"} <= figure - scoring


@pytest.mark.parametrize(
    ("start", "library"),
    [
        ("import polece.cli.main; polece.cli.arguments.parser()", "numpy"),
        ("import polece.study.stages, replication.results, polece.report.folder", "pandas"),
        ("import polece.api", "numba"),
    ],
)
def test_a_slow_library_loads_only_where_it_is_needed(start, library):
    program = f"{start}; import sys; sys.exit({library!r} in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", program], cwd=ROOT / "src", check=False).returncode
        == 0
    )
