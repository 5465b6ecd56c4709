"""Time to a 1% error in the ship's failure probability: `update` against plain PyMC NUTS."""

import logging
import time
from collections.abc import Iterable

import numpy as np

import inspect_plan as ip
from benchmarks._harness import CASES, Ratio, seconds

TOLERANCE = 0.01
CHAINS, DRAWS = 2, 2000


def measure() -> Iterable[Ratio]:
    study = ip.load_study(CASES / "studies/ship.toml", t_obs=17.5)
    ours = np.mean([seconds(lambda seed=seed: ip.update(study, seed=seed), repeats=3) for seed in range(10)])
    pf = ip.update(study, tolerance=0.001).pf
    elapsed, error = _nuts(study, pf)
    theirs = elapsed * (error / TOLERANCE) ** 2
    yield Ratio(
        work="Time to a 1% error, ship at t_obs = 17.5, against plain PyMC NUTS",
        value=theirs / ours,
        must=1000,
        goal=50_000,
        detail=f"{1e3 * ours:.1f} ms; NUTS {error:.1%} in {elapsed:.1f} s, so 1% in {theirs:.0f} s",
    )


def _nuts(study: ip.Study, pf: float) -> tuple[float, float]:
    """Seconds on one core, without compiling and tuning, and the relative error of the share that fails."""
    import arviz as az
    import pymc as pm

    logging.getLogger("pymc").setLevel(logging.CRITICAL)
    stamps: list[list[float]] = [[] for _ in range(CHAINS)]

    def stamp(trace: object, draw: object) -> None:
        if not draw.tuning:
            stamps[draw.chain].append(time.perf_counter())

    with ip.pymc_model(study, times=[study.service_life]):
        data = pm.sample(
            DRAWS,
            chains=CHAINS,
            cores=1,
            nuts_sampler="pymc",
            random_seed=0,
            callback=stamp,
            progressbar=False,
            compute_convergence_checks=False,
        )
    failed = (data.posterior["life"].values <= study.service_life).astype(float)
    error = np.sqrt(pf * (1 - pf) / float(az.ess(failed, method="mean")))
    if abs(failed.mean() - pf) > 5 * error:
        raise RuntimeError(
            f"NUTS gives {failed.mean():.4f} and update {pf:.4f}, so their times do not compare"
        )
    return sum(chain[-1] - chain[0] for chain in stamps), float(error / pf)
