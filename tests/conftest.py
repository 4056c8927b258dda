import os

# Test workers share the cores, so BLAS threads would only get in each other's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import Phase, settings

from polece.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=25,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],
)
settings.load_profile("seeded")


@pytest.fixture
def command(capsys):
    """Run `polece` in this process, and return what it printed: one line if it must fail."""

    def run(*arguments, fails=False):
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert code == (2 if fails else 0), printed.err
        if fails:
            assert (printed.out, printed.err.count("\n")) == ("", 1)
        return printed.err if fails else printed.out

    return run
