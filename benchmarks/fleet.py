"""Hot spots planned beside damocles, and how time and memory grow from 1,000 to 10,000 of them."""

import multiprocessing
import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import inspect_plan as ip
from benchmarks._harness import CASES, Ratio, seconds
from benchmarks.growth import damocles_paths


def _plan(count: int) -> tuple[float, float]:
    """The seconds and the peak GiB of one process that plans so many different brace welds."""
    scales = np.random.default_rng(0).uniform(4, 8, count)
    register = pd.DataFrame({"hot_spot": [f"W{number}" for number in range(count)], "scale": scales})
    study = ip.load_study(CASES / "studies/brace.toml")
    ip.fleet(study, register[:2])

    def work() -> None:
        if ip.fleet(study, register).hot_spots["pf"].isna().any():
            raise RuntimeError("a hot spot of the benchmark has no answer")

    taken = seconds(work, repeats=1, warm_up=False)
    unit = 1 if sys.platform == "darwin" else 1024
    return taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**30


def measure() -> Iterator[Ratio]:
    # Each size gets a new process, so that the peak of memory is its own.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        (small, small_peak), (large, peak) = pool.map(_plan, (1_000, 10_000))
    peer = seconds(damocles_paths(), repeats=1, warm_up=False)
    yield Ratio(
        work="Hot spots planned while damocles grows 200,000 paths",
        value=1_000 * peer / small,
        must=100,
        goal=1_000,
        detail=f"{small:.3g} ms for each hot spot; damocles {peer:.3g} s",
    )
    yield Ratio(
        work="Time for 10,000 hot spots over that for 1,000",
        value=large / small,
        must=11,
        lower_is_better=True,
        detail=f"{large:.3g} s and {small:.3g} s; a million would take {100 * large / 3600:.2g} core-hours",
    )
    million = peak + 110 * max(peak - small_peak, 0.0)
    yield Ratio(
        work="Peak memory for 10,000 hot spots, in GiB",
        value=peak,
        must=2,
        lower_is_better=True,
        detail=f"{small_peak:.2g} GiB for 1,000; a million would take about {million:.2g} GiB",
    )
