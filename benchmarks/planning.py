"""The search for the cheapest schedule, against pricing one schedule from scratch."""

import dataclasses
from collections.abc import Iterable

import inspect_plan as ip
from benchmarks._harness import CASES, Ratio, seconds


def measure() -> Iterable[Ratio]:
    study = ip.load_study(CASES / "studies" / "benchmark.toml")
    finer = dataclasses.replace(study, plan=dataclasses.replace(study.plan, step=0.1))
    pricing = seconds(lambda: ip.plan(study, schedule=[5, 10, 15, 20]), repeats=3)
    yearly = seconds(lambda: ip.plan(study, "optimal"), repeats=3, warm_up=False)
    yield Ratio(
        work="optimal on 30 dates / pricing one schedule from scratch",
        value=yearly / pricing,
        must=20,
        lower_is_better=True,
        detail=f"{yearly:.2f} s / {pricing:.2f} s",
    )
    fine = seconds(lambda: ip.plan(finer, "optimal"), repeats=1, warm_up=False)
    yield Ratio(
        work="optimal on 300 dates / on 30 dates",
        value=fine / yearly,
        lower_is_better=True,
        detail=f"{fine:.2f} s / {yearly:.2f} s",
    )
