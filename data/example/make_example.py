"""Write the SIMULATED tables of `polece.example` as files."""

import sys
from pathlib import Path

from polece.examples import EXAMPLES, example

folder = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent
for name in EXAMPLES:
    example(name).to_csv(folder / f"simulated_{name}.csv", index=False, lineterminator="\n")
