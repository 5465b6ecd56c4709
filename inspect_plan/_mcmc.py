"""Sampling with PyMC and reading its draws, alike under PyMC 5 with ArviZ 0.23 and PyMC 6 with ArviZ 1.

Importing this module imports PyMC, which takes seconds. The draws are an `arviz.InferenceData` under
the former and an `xarray.DataTree` under the latter; `draws["posterior"][name]` works on both.
"""

import logging
import math
import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan._atomic import atomic_path

#: The limits that Vehtari and others (2021) recommend.
LARGEST_R_HAT, LEAST_ESS = 1.01, 400


@contextmanager
def quiet() -> Iterator[None]:
    """Hold back the warnings and log lines of PyMC and its relatives. `Diagnostics` says what matters."""
    disabled = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            yield
    finally:
        logging.disable(disabled)


with quiet():
    import arviz as az
    import pymc as pm


@dataclass(frozen=True, kw_only=True)
class Diagnostics:
    """The worst rank-normalised R-hat, the least bulk effective sample size, and the divergences."""

    r_hat: float
    ess: float
    divergences: int

    @property
    def faults(self) -> tuple[str, ...]:
        """Why the chains cannot be trusted; empty if they can."""
        found = []
        if not self.r_hat <= LARGEST_R_HAT:  # NaN is a fault too
            found.append(f"The chains differ: R-hat is {self.r_hat:.3f}, above {LARGEST_R_HAT}.")
        if not self.ess >= LEAST_ESS:
            found.append(f"The chains hold {self.ess:.0f} effective draws, fewer than {LEAST_ESS}.")
        if self.divergences:
            found.append(f"The sampler diverged in {self.divergences} of its draws.")
        return tuple(found)


def sample(
    model: Any,
    *,
    draws: int,
    tune: int,
    seed: int,
    chains: int = 4,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Any:
    """`pm.sample` by PyMC's own samplers, in this process and without printing.

    `progress` is called with the number of draws done, and of all. The `options` go to `pm.sample`.
    """
    done, total = 0, chains * (draws + tune)

    def count(**_: Any) -> None:
        nonlocal done
        done += 1
        if progress is not None:
            progress(done, total)

    with quiet():
        result = pm.sample(
            draws,
            tune=tune,
            chains=chains,
            cores=1,
            model=model,
            random_seed=seed,
            nuts_sampler="pymc",
            progressbar=False,
            compute_convergence_checks=False,
            callback=count,
            **options,
        )
    if done < total:  # PyMC swallows Ctrl-C, and returns what it has
        raise KeyboardInterrupt
    return result


def diagnose(arrays: Sequence[Array], divergences: int = 0) -> Diagnostics:
    """The worst over every entry of arrays (chains, draws, ...)."""
    series = [x for array in arrays for x in np.moveaxis(array.reshape(*array.shape[:2], -1), -1, 0)]
    with quiet():
        r_hat, ess = ([float(f(x)) for x in series] for f in (az.rhat, az.ess))
    return Diagnostics(r_hat=float(np.max(r_hat)), ess=float(np.min(ess)), divergences=divergences)


def effective_size(series: Array) -> float:
    """How many independent draws would give the mean of (chains, draws) as well; at most their number."""
    with quiet():
        size = float(az.ess(series, method="mean"))
    return min(size, series.size) if math.isfinite(size) else series.size


def from_arrays(
    groups: Mapping[str, Mapping[str, Any]], coords: Mapping[str, Any], dims: Mapping[str, list[str]]
) -> Any:
    """Draws for ArviZ, from arrays (chains, draws, ...) by group and name."""
    with quiet():
        if az.__version__.startswith("0."):
            return az.from_dict(**groups, coords=coords, dims=dims)
        return az.from_dict(groups, coords=coords, dims=dims)


def save(draws: Any, path: str | os.PathLike[str]) -> None:
    """Write a netCDF file for `arviz.from_netcdf`, whole or not at all."""
    with atomic_path(path) as draft, quiet():
        draft.touch()  # HDF5's own message for a missing folder is unreadable
        draws.to_netcdf(str(draft), engine="h5netcdf")
