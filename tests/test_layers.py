"""Imports run one way, and the workflow can see every one of them."""

import ast
import subprocess
import sys

import pytest
from helpers import ROOT

from polece.replication.dependencies import library_files

LAYERS = [
    "errors defaults progress files arguments examples",
    "core",
    "scoring",
    "guarantee",
    "problem",
    "cautions inputs",
    "classes",
    "exhibits",
    "assignment decision estimation targeting",
    "applying comparison",
    "result",
    "api",
    "coverage",
    "replication",
    "audit",
    "steps",
    "cli",
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer.split()}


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
            if own in ("core", "scoring", "guarantee"):
                assert package not in ("pandas", "matplotlib", "snakemake", "pathlib"), path


def test_a_rule_depends_on_just_the_code_that_it_uses():
    scoring, figure = (
        {path.name for path in library_files(ROOT / f"src/polece/steps/{name}.py")}
        for name in ("score", "figure")
    )
    assert {"scores.py", "stored.py"} <= scoring - figure
    assert {"callouts.py", "polece.mplstyle"} <= figure - scoring


@pytest.mark.parametrize(
    ("start", "library"),
    [
        ("import polece.cli.main; polece.cli.main.parser()", "numpy"),
        ("import polece.steps.select, polece.steps.table, polece.steps.figure", "pandas"),
        ("import polece.api", "numba"),
    ],
)
def test_a_slow_library_loads_only_where_it_is_needed(start, library):
    program = f"{start}; import sys; sys.exit({library!r} in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", program], cwd=ROOT / "src", check=False).returncode
        == 0
    )
