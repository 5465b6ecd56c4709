"""FORM's model calls on the ship example, against those that the paper reports."""

from collections.abc import Iterable

import inspect_plan as ip
from benchmarks._harness import CASES, Ratio
from case_studies.ship import PAPER


def measure() -> Iterable[Ratio]:
    study = ip.load_study(CASES / "studies/ship.toml")
    for t_obs, published in PAPER["form_calls"].dropna().items():
        calls = ip.update(study.with_parameters(t_obs=t_obs), "form").calls
        yield Ratio(
            work=f"FORM's model calls, ship at t_obs = {t_obs:g}, over the paper's",
            value=calls / published,
            must=(published - 1) / published,
            goal=0.5,
            lower_is_better=True,
            detail=f"{calls} against {published:g}",
        )
