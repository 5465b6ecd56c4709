"""What the benchmarks share: a measured ratio, a timer and a gauge of memory."""

import resource
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

CASES = Path(__file__).parents[1] / "case_studies"


@dataclass(frozen=True, kw_only=True)
class Ratio:
    """One figure, measured side by side with its peer in one run.

    Attributes
    ----------
    work
        What was compared with what.
    value
        The ratio.
    must, goal
        The least acceptable value and the one aimed at; the greatest, if `lower_is_better`.
    detail
        The two measurements behind it.
    """

    work: str
    value: float
    must: float | None = None
    goal: float | None = None
    lower_is_better: bool = False
    detail: str = ""

    def reaches(self, mark: float | None) -> bool:
        return mark is None or (self.value <= mark if self.lower_is_better else self.value >= mark)


def seconds(work: Callable[[], object], repeats: int = 5, warm_up: bool = True) -> float:
    """The least wall-clock time of several runs, which is the one least disturbed by other programs."""
    if warm_up:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_mib() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
