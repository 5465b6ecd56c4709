"""`python -m benchmarks [NAME ...]` prints each ratio, and fails if one misses its "must".

Each benchmark runs in a process of its own, so that its peak memory is its own.
Each module here is a benchmark with a `measure()`, except those that start with an underscore.
"""

import importlib
import subprocess
import sys
from pathlib import Path

from benchmarks._harness import Ratio, peak_mib

NAMES = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py"))


def _line(ratio: Ratio) -> str:
    marks = [
        f"{name} {mark:,g}" for name, mark in (("must", ratio.must), ("goal", ratio.goal)) if mark is not None
    ]
    verdict = (
        "MISSED"
        if not ratio.reaches(ratio.must)
        else "reached"
        if ratio.reaches(ratio.goal)
        else "below goal"
    )
    value = f"{ratio.value:,.0f}" if ratio.value >= 100 else f"{ratio.value:.3g}"
    judged = f" ({', '.join(marks)}: {verdict})" if marks else ""
    return f"{value:>9}  {ratio.work}{judged}" + (f"\n{'':11}{ratio.detail}" if ratio.detail else "")


def _run(name: str) -> int:
    print(f"\n{name}", flush=True)
    missed = False
    for ratio in importlib.import_module(f"benchmarks.{name}").measure():
        print(_line(ratio), flush=True)
        missed |= not ratio.reaches(ratio.must)
    print(f"{peak_mib():9,.0f}  MiB peak memory, peers included")
    return int(missed)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"Unknown benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(NAMES)}.")
    if len(names) == 1:
        return _run(names[0])
    return max(
        subprocess.run([sys.executable, "-m", "benchmarks", name]).returncode != 0 for name in names or NAMES
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
