"""Predicting the end of each path from its first half, with a population fitted to the other specimens."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from inspect_plan._arrays import Array, as_array
from inspect_plan._results import Reportable
from inspect_plan.crack_growth import Paris, SurfaceCrack
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.fitting._growth_likelihood import Hyper, Linearised, log_likelihood
from inspect_plan.fitting._growth_modes import Modes
from inspect_plan.fitting._growth_paths import MeasuredPath, Rig
from inspect_plan.fitting._growth_population import Population
from inspect_plan.inspection import AdditiveSizing, Calendar, Record, Technique
from inspect_plan.probability import Normal, ScrambledSobol
from inspect_plan.reliability.sampling import effective_count, relative_weights
from inspect_plan.updating import HotSpot, Study, posterior_draws

if TYPE_CHECKING:
    import pandas as pd

#: A first half must hold a reading besides the start, and leave one to predict.
_LEAST_READINGS = 3
_SAMPLES, _ENOUGH, _LEAST_EFFECTIVE = 4096, 400, 100
_STEP = 1e-5
_BENDS = 3
_QUANTILES = (0.05, 0.5, 0.95)
_LEAST_DRAWS = 50  # fix the means to a seventh of their own error
_START = "first_size"


@dataclass(frozen=True, kw_only=True)
class Validation(Reportable):
    """How well the last reading of left-out specimens is predicted.

    Attributes
    ----------
    count
        The specimens that were predicted.
    coverage, prior_coverage
        The share whose 90% interval holds the reading: after updating, and from the path's start alone.
    error, prior_error, error_ratio
        The root mean square error of the median, in mm, and the first over the second.
    unsafe
        The share whose reading lies above its interval. It should be about 5%.
    predictions
        For each `specimen`: the `cycles` and `size` of its last reading, the number of readings `used`,
        and the quantiles `p05`, `p50`, `p95`, `prior_p05`, `prior_p50` and `prior_p95`.
    """

    count: int
    coverage: float
    prior_coverage: float
    error: float
    prior_error: float
    error_ratio: float
    unsafe: float
    predictions: "pd.DataFrame" = field(repr=False, compare=False)


def check_lengths(paths: Sequence[MeasuredPath]) -> None:
    """Refuse to validate before any time is spent on the fit."""
    if all(len(path.sizes) < _LEAST_READINGS for path in paths):
        raise InputError(f"--validate needs paths of {_LEAST_READINGS} readings or more. Remove the option.")


def cross_validate(
    paths: Sequence[MeasuredPath],
    modes: Modes,
    draws: Hyper,
    *,
    refit: Callable[[Linearised, str], Hyper],
    seed: int,
    progress: Callable[[int, int], None],
) -> Validation:
    """Leave each specimen out in turn.

    Dividing the draws' weights by its likelihood, given the others, takes it out of the posterior (Gelfand
    1996). Where that leaves too few effective draws, `refit` samples anew from the others. Either way the
    bias is that of the others alone.
    """
    import pandas as pd

    data, rows = modes.linearised, []
    terms = data.terms(draws)
    whole = log_likelihood(terms, draws)
    for index, path in enumerate(paths):
        progress(index, len(paths))
        if len(path.sizes) < _LEAST_READINGS:
            continue
        remaining = terms - data.only([index]).terms(draws)
        weights = relative_weights(log_likelihood(remaining, draws) - whole)[0]
        if effective_count(weights) >= _LEAST_DRAWS:
            others = Population.of(draws, modes, remaining, weights)
        else:
            rest = data.only(np.arange(len(paths)) != index)
            anew = refit(rest, path.specimen)
            others = Population.of(anew, modes, rest.terms(anew))
        rows.append(predict_end(modes.rig, path, others, seed))
    frame = pd.DataFrame(rows)
    error, prior_error = (math.sqrt(((frame[p] - frame["size"]) ** 2).mean()) for p in ("p50", "prior_p50"))
    return Validation(
        count=len(frame),
        coverage=float(frame["size"].between(frame["p05"], frame["p95"]).mean()),
        prior_coverage=float(frame["size"].between(frame["prior_p05"], frame["prior_p95"]).mean()),
        error=error,
        prior_error=prior_error,
        error_ratio=error / prior_error,
        unsafe=float((frame["size"] > frame["p95"]).mean()),
        predictions=frame,
    )


def predict_end(rig: Rig, path: MeasuredPath, population: Population, seed: int) -> dict[str, object]:
    """One row of `Validation.predictions`, by the model and the likelihood of `update`."""
    used, ages = (len(path.sizes) + 1) // 2, path.cycles - path.cycles[0]
    prior = _as_study(rig, path, population)
    gauge = Technique(name="gauge", sizing=AdditiveSizing(std=population.reading_error))
    updated = prior.with_records(
        Record(time=age, result="measured", technique=gauge, size=size)
        for age, size in zip(ages[1:used], path.sizes[1:used], strict=True)
    )
    row = {
        "specimen": path.specimen,
        "cycles": path.cycles[-1],
        "size": path.sizes[-1],
        "used": used - path.known_start,
    }
    noise = np.random.default_rng(seed + 1).normal(0, population.reading_error, _SAMPLES)
    for prefix, study in (("", updated), ("prior_", prior)):
        hot_spot = HotSpot(study)
        points, weights = laplace_draws(hot_spot, population.reading_error, seed)
        if not effective_count(weights) > _ENOUGH:
            points, weights = posterior_draws(hot_spot, _SAMPLES, seed)
        if effective_count(weights) < _LEAST_EFFECTIVE:
            raise NoAnswerError(
                f"the update of specimen '{path.specimen}' has too few effective samples to predict from. "
                "Check its readings, or try fewer --bands."
            )
        readings = (hot_spot.realise(points).size_at(ages[-1]) + noise)[weights > 0]
        quantiles = np.quantile(readings, _QUANTILES, weights=weights[weights > 0], method="inverted_cdf")
        row |= {f"{prefix}p{100 * p:02.0f}": q for p, q in zip(_QUANTILES, quantiles, strict=True)}
    return row


def laplace_draws(hot_spot: HotSpot, reading_error: float, seed: int) -> tuple[Array, Array]:
    """As `posterior_draws`, from a normal density fitted by least squares, which is far quicker.

    Precise readings confine the posterior to a thin, curved sheet, so the density is bent to follow it.
    Each point moves across the sheet by an amount that depends only on its place along it. Such a shear
    keeps volumes, and the weights stay exact.
    """
    from scipy.optimize import least_squares

    records, dimension = hot_spot.study.records, hot_spot.dimension
    ages, readings = as_array([r.time for r in records]), as_array([r.size or 0.0 for r in records])

    def misfits(u: Array) -> Array:
        return as_array((hot_spot.realise(u).size_at(ages) - readings) / reading_error)

    def slopes(u: Array) -> Array:
        rows = misfits(u + _STEP * np.eye(dimension + 1, dimension, -1))
        return as_array((rows[1:] - rows[0]).T / _STEP)

    normal = ScrambledSobol(dimension, 1, seed).normal(_SAMPLES)[0]
    if not records:
        return normal, np.ones(_SAMPLES)
    best = least_squares(
        lambda u: np.append(u, misfits(u[None])),
        np.zeros(dimension),
        lambda u: np.vstack([np.eye(dimension), slopes(u)]),
        ftol=1e-3,
    )
    slope, misfit = best.jac[dimension:], best.fun[dimension:]
    mixes, stiffness, across = np.linalg.svd(slope, full_matrices=False)
    feet, shift = best.x + normal - normal @ across.T @ across, np.zeros_like(normal)
    for _ in range(_BENDS):
        curvature = np.nan_to_num(misfits(feet + shift) - misfit - shift @ slope.T)
        shift = -(curvature @ mixes * stiffness / (1 + stiffness**2)) @ across
    points = feet + shift + (normal @ across.T / np.sqrt(1 + stiffness**2)) @ across
    log_weight = np.fmax(hot_spot.realise(points).log_weight, -np.inf)
    return points, relative_weights(log_weight + 0.5 * (normal**2 - points**2).sum(axis=1))[0]


def _as_study(rig: Rig, path: MeasuredPath, population: Population) -> Study:
    """The specimen as a study that begins where its path does. Its crack stops at the critical size."""
    law = Paris(C=math.exp(population.ln_C.mean), m=population.m.mean, threshold=rig.threshold)
    crack, first = replace(rig.crack, law=law), float(path.sizes[0])
    if isinstance(crack.geometry, SurfaceCrack):
        typical = crack.realise(rig.values, 1)
        age = typical.time_to(first).clip(0)
        shape = 2 * typical.size_at(age, beyond=True) / typical.size_at(age, "length", beyond=True)
        crack = replace(crack, geometry=replace(crack.geometry, aspect_ratio=shape.item()))
    start = {} if path.known_start else {_START: Normal(mean=first, std=population.reading_error)}
    study = Study(
        crack=replace(
            crack, initial_size=_START if start else first, critical_size=max(rig.study_range[1], rig.largest)
        ),
        service_life=float(np.ptp(path.cycles)),
        calendar=Calendar(unit="cycles"),
        parameters={name: value for name, value in rig.values.items() if not name.startswith("model_error_")},
        variables=start,
    )
    return population.applied_to(study)
