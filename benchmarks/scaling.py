"""Time and memory at ten times the usual records, dates, variables and samples."""

import dataclasses
import multiprocessing
import tracemalloc
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import inspect_plan as ip
from benchmarks._harness import CASES, Ratio, peak_mib, seconds
from inspect_plan.inspection import Record
from inspect_plan.probability import distribution

Work = Callable[[], object]
#: Ten times the job may cost ten times as much. Twice that leaves room for caches and doubled samples.
_MOST_GROWTH = 20


def _ship() -> ip.Study:
    return ip.load_study(CASES / "studies" / "ship.toml")


def _with_records(count: int, result: str, method: str) -> Work:
    ship = _ship()
    times = np.linspace(0, 17.5, count + 1)[1:]
    sizes = ship.crack.realise({**ship.medians, "C": 8e-14}, 1).size_at(times)[0]
    technique = ship.techniques["gauge" if result == "measured" else "eddy_current"]
    records = [
        Record(time=time, technique=technique, result=result, size=size if result == "measured" else None)
        for time, size in zip(times, sizes, strict=True)
    ]
    study = dataclasses.replace(ship, records=records)
    return lambda: ip.update(study, method, samples=2**16 if method == "auto" else None)


def _with_dates(count: int, schedule: tuple[float, ...] | None = (6, 12, 18, 24)) -> Work:
    """A schedule is assessed without the target, since the cost of a decision depends on how close it is."""
    brace = ip.load_study(CASES / "studies" / "brace.toml")
    study = dataclasses.replace(brace, plan=dataclasses.replace(brace.plan, step=brace.service_life / count))
    return lambda: ip.plan(study, schedule=schedule, hold_target=schedule is None)


def _with_variables(count: int, method: str) -> Work:
    """The ship's C as a product of several factors, which leaves the answer as it is."""
    ship = _ship()
    names, whole = [f"c{i}" for i in range(count - 1)], np.log1p(0.4**2)
    factor = distribution("lognormal", median=1.0, log_std=np.sqrt(whole / len(names)))
    law = dataclasses.replace(ship.crack.law, C=" * ".join([str(ship.medians["C"]), *names]))
    study = dataclasses.replace(
        ship,
        variables={"a0": ship.variables["a0"], **dict.fromkeys(names, factor)},
        crack=dataclasses.replace(ship.crack, law=law),
    )
    return lambda: ip.update(study, method)


def _with_samples(count: int, name: str = "ship") -> Work:
    study = _ship()
    if name == "surface crack":
        geometry = ip.crack_growth.SurfaceCrack(thickness=60, width=1000, aspect_ratio=0.2)
        study = dataclasses.replace(study, crack=dataclasses.replace(study.crack, geometry=geometry))
    return lambda: ip.update(study, samples=count)


_JOBS: dict[str, tuple[int, Callable[[int], Work]]] = {
    "no-finds, auto": (10, lambda count: _with_records(count, "no_find", "auto")),
    "readings, auto": (10, lambda count: _with_records(count, "measured", "auto")),
    "readings, FORM": (5, lambda count: _with_records(count, "measured", "form")),
    "dates, the risks of a schedule": (30, _with_dates),
    "variables, auto": (5, lambda count: _with_variables(count, "auto")),
    "variables, FORM": (5, lambda count: _with_variables(count, "form")),
    "samples, auto": (100_000, _with_samples),
}


def _cost(work: Work) -> tuple[float, float]:
    """Seconds, and the most MiB allocated at once. Tracing slows the work, so that is a second run."""
    time = seconds(work, repeats=2)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    return time, peak


_LARGE_JOBS: dict[str, Callable[[], Work]] = {
    "a threshold plan on 300 dates": lambda: _with_dates(300, None),
    "an update with ten million samples, ship": lambda: _with_samples(10**7),
    "an update with ten million samples, surface crack": lambda: _with_samples(10**7, "surface crack"),
}


def _whole_cost(name: str) -> tuple[float, float]:
    return seconds(_LARGE_JOBS[name](), repeats=1, warm_up=False), peak_mib()


def growth() -> Iterable[Ratio]:
    for name, (usual, job) in _JOBS.items():
        (time, memory), (more_time, more_memory) = _cost(job(usual)), _cost(job(10 * usual))
        for what, value, detail in (
            ("time", more_time / time, f"{more_time:.3f} s / {time:.3f} s"),
            ("memory", more_memory / memory, f"{more_memory:.1f} MiB / {memory:.1f} MiB"),
        ):
            work = f"{what} with {10 * usual:,} / {usual:,} {name}"
            yield Ratio(
                work=work, value=value, must=_MOST_GROWTH, goal=10, lower_is_better=True, detail=detail
            )


def measure() -> Iterable[Ratio]:
    yield from growth()
    for name in _LARGE_JOBS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            time, peak = fresh.submit(_whole_cost, name).result()
        yield Ratio(
            work=f"peak memory of the process for {name} / 1 GiB",
            value=peak / 1024,
            must=1,
            lower_is_better=True,
            detail=f"{peak:,.0f} MiB, in {time:.1f} s",
        )
