"""The whole `update` command, against only importing the libraries that a script would use."""

import subprocess
import sys
from collections.abc import Iterable

from benchmarks._harness import CASES, Ratio, seconds


def _python(*arguments: object) -> float:
    command = [sys.executable, *map(str, arguments)]
    return seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def measure() -> Iterable[Ratio]:
    imports = _python("-c", "import numpy, scipy.stats, pandas")
    update = _python("-m", "inspect_plan", "update", CASES / "studies" / "ship.toml")
    yield Ratio(
        work="the update command on the ship / importing NumPy, scipy.stats and pandas",
        value=update / imports,
        must=1.5,
        goal=0.7,
        lower_is_better=True,
        detail=f"{update:.2f} s / {imports:.2f} s",
    )
