"""Run a page's examples, and put what they print into the `text` block that follows each."""

import io
import re
import shlex
import shutil
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from polece.cli.main import main

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^```(\w+)(?: title=\"(.*)\")?\n((?s:.*?))^```", re.M)


def commands(code: str, program: str) -> list[list[str]]:
    found = re.findall(rf"^{program}\b(.*)", code.replace("\\\n", ""), re.M)
    return [shlex.split(line, comments=True) for line in found]


def with_outputs(page: str) -> str:
    """Run the examples in order, in a new folder. A block with a title is saved as that file."""
    printed, namespace = io.StringIO(), dict[str, object]()

    def run(block: re.Match[str]) -> str:
        language, title, code = block.groups()
        if language == "text":
            return f"```text\n{printed.getvalue()}```"
        printed.truncate(printed.seek(0))
        with redirect_stdout(printed):
            if title:
                Path(title).write_text(code, "utf-8")
            elif language == "python":
                exec(code, namespace)
            for arguments in commands(code, "polece") if language == "sh" else ():
                if main(arguments):
                    raise SystemExit(f"this example failed: polece {shlex.join(arguments)}")
        return block[0]

    with TemporaryDirectory() as folder, chdir(folder):
        for name in ("data/example", "config/studies"):
            shutil.copytree(ROOT / name, name)
        return BLOCK.sub(run, page)
