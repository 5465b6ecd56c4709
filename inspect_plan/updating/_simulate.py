"""Many cracks, from the prior or given the records."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan._checks import require_count
from inspect_plan._results import Reportable
from inspect_plan.reliability.sampling import check_sampling, effective_count, resample
from inspect_plan.updating._bayes import posterior_draws
from inspect_plan.updating._doubts import unlikely_records
from inspect_plan.updating._hot_spot import HotSpot
from inspect_plan.updating._study import Study, checked_times

_MOST_NUMBERS = 10**9
_BLOCK = 2**14
#: Updated cracks are picked from this many weighted ones for each, within these limits.
_DRAWS_PER_CRACK, _FEWEST_DRAWS, _MOST_DRAWS = 4, 2**14, 2**21


@dataclass(frozen=True, kw_only=True, eq=False)
class Paths(Reportable):
    """Equally likely cracks.

    Attributes
    ----------
    times
        Shape (k,).
    life
        Shape (n,): when each fails; infinite if it never does.
    size
        Shape (n, k), in mm. A failed crack stays at the size at which it failed.
    """

    times: Array
    life: Array
    size: Array
    warnings: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        import pandas as pd

        quantiles = dict(
            zip(("p05", "p50", "p95"), np.quantile(self.size, (0.05, 0.5, 0.95), axis=0), strict=True)
        )
        failed = [np.mean(self.life <= time) for time in self.times]
        return str(pd.DataFrame({"time": self.times, **quantiles, "failed": failed}).to_html(index=False))


def simulate(
    study: Study,
    samples: int = 10_000,
    times: Iterable[float] | None = None,
    *,
    updated: bool = False,
    seed: int = 0,
) -> Paths:
    """Equally likely cracks: from the prior, or given the records.

    Parameters
    ----------
    study
        The variables and the crack model.
    samples
        How many cracks. They cannot show a probability near 1 / `samples` or below: ask `update` for it.
    times
        When to take their sizes; by default 25 even steps to the end of service.
    updated
        Draw them given the records, with a new crack after each repair. They are then picked from weighted
        ones, so some may come twice. By default the records play no part.
    seed
        The same seed gives the same cracks.
    """
    hot_spot = HotSpot(study)
    when = np.linspace(0, study.service_life, 26)[1:] if times is None else checked_times(times)
    require_count(1, _MOST_NUMBERS // (len(when) + 1), samples=samples)
    check_sampling(seed=seed)
    samples = int(samples)
    if updated and study.records:
        blocks, warnings = _from_posterior(hot_spot, samples, seed)
    else:
        hot_spot = HotSpot(replace(study, records=())) if len(hot_spot.generations) > 1 else hot_spot
        blocks, warnings = _from_prior(hot_spot.dimension, samples, seed), []
    life, size = np.empty(samples), np.empty((len(when), samples)).T
    outside: Counter[str] = Counter()
    for first, u in zip(range(0, samples, _BLOCK), blocks, strict=True):
        history = hot_spot.realise(u)
        life[first : first + _BLOCK], size[first : first + _BLOCK] = history.life, history.size_at(when)
        for message, mask in history.out_of_range(math.inf).items():
            outside[message] += int(np.count_nonzero(mask))
    outside["The model is undefined, so the life is NaN."] = int(np.isnan(life).sum())
    warnings += [f"In {count:,} of {samples:,} samples: {text}" for text, count in outside.items() if count]
    return Paths(times=when, life=life, size=size, warnings=tuple(warnings))


def _from_prior(dimension: int, samples: int, seed: int) -> Iterator[Array]:
    rng = np.random.default_rng(seed)
    for first in range(0, samples, _BLOCK):
        yield rng.standard_normal((min(_BLOCK, samples - first), dimension))


def _from_posterior(hot_spot: HotSpot, samples: int, seed: int) -> tuple[Iterator[Array], list[str]]:
    """Blocks of equally likely points, and warnings about them."""
    draws = min(max(_DRAWS_PER_CRACK * samples, _FEWEST_DRAWS), _MOST_DRAWS)
    u, weights = posterior_draws(hot_spot, draws, seed)
    rng = np.random.default_rng(seed)
    picked = rng.permutation(resample(weights, samples, rng))
    warnings = [*hot_spot.study.warnings, *unlikely_records(hot_spot, u, weights)]
    if (worth := effective_count(weights)) < samples / 2:
        warnings.append(f"Many cracks come more than once: all are worth {worth:,.0f} independent ones.")
    if len(dropped := u[weights == 0][:_BLOCK]):
        with np.errstate(all="ignore"):
            if np.isnan(hot_spot.realise(dropped).log_weight).any():
                warnings.append("The model is undefined for some cracks, which are left out.")
    return (u[picked[first : first + _BLOCK]] for first in range(0, samples, _BLOCK)), warnings
