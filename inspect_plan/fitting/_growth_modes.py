"""Each specimen's most likely curve, about which the likelihood is linearised."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from inspect_plan._arrays import Array, as_array
from inspect_plan.errors import NoAnswerError
from inspect_plan.fitting._growth_likelihood import Hyper, Linearised, log_likelihood, with_gradient
from inspect_plan.fitting._growth_paths import USUAL_EXPONENT, MeasuredPath, Rig
from inspect_plan.updating import Study

_BAND_CHOICES = (3, 4, 6, 8, 12, 16, 24)
_WARM_UP, _FULL_STEPS, _MOST_STEPS = 4, 12, 40
_LONGEST_STEP, _SETTLED, _ALL_BUT_SETTLED = 0.7, 2e-3, 0.05
_EXPONENTS = (0.1, 15.0)
#: The weight of a known initial size against a reading.
_EXACT = 1e3


@dataclass(frozen=True, kw_only=True)
class Modes:
    """The best population, each specimen's level and m in it, and each reading's distance from its curve."""

    rig: Rig
    hyper: Hyper
    level: Array
    m: Array
    residuals: Array
    linearised: Linearised

    @property
    def evidence(self) -> float:
        """The log likelihood of the best population."""
        return log_likelihood(self.linearised.terms(self.hyper), self.hyper).item()


def likeliest_modes(study: Study, paths: Sequence[MeasuredPath]) -> Modes:
    """With ever more bands, until the likelihood has passed its peak or the curves no longer settle."""
    found: list[Modes] = []
    for bands in _BAND_CHOICES:
        try:
            found.append(find_modes(Rig(study, paths, bands), paths))
        except NoAnswerError:
            if not found:
                raise
            break
        # Where the edges happen to fall makes the likelihood uneven, so one step down is not yet the end.
        if max(modes.evidence for modes in found[-2:]) < max(modes.evidence for modes in found):
            break
    return max(found, key=lambda modes: modes.evidence)


def find_modes(rig: Rig, paths: Sequence[MeasuredPath]) -> Modes:
    """Gauss-Newton steps for the specimens, in turn with the best population for them."""
    counts = [len(path.sizes) for path in paths]
    owner, splits = np.repeat(np.arange(len(paths)), counts), np.cumsum(counts)[:-1]
    readings = np.concatenate([path.sizes for path in paths])
    cycles = np.concatenate([path.cycles - path.cycles[0] for path in paths])
    typical = float(np.median(readings))
    # For each specimen: level, m, and the logarithm of the factor on the time in each band.
    own = np.zeros((len(paths), 2 + len(rig.edges) + bool(rig.bands)))
    own[:, 0], own[:, 1] = _first_levels(rig, paths), USUAL_EXPONENT
    hyper = Hyper(np.median(own[:, 0]), USUAL_EXPONENT, 1.0, 0.5, 0.05, 0.05, 0.003 * typical, 0.0)
    fitted, weights = readings, np.ones(len(readings))
    weights[np.append(0, splits)] = [_EXACT if path.known_start else 1.0 for path in paths]
    for step in range(_MOST_STEPS):
        effects, rate, needed = _tangent(rig, own, owner, fitted)
        response = readings - fitted - rate * (cycles - needed) + (effects * own[owner]).sum(axis=1)
        centre = np.median(own[:, :2], axis=0)
        columns = np.column_stack([effects, response - effects[:, :2] @ centre]) * weights[:, None]
        if not np.isfinite(columns).all():
            raise _unsettled()
        # The start is unknown, and moves every reading by its growth rate.
        blocks = [
            _without(*pair)
            for pair in zip(*(np.split(x, splits) for x in (columns, rate * weights)), strict=True)
        ]
        linearised = Linearised.of(blocks, centre, typical)
        if step >= _WARM_UP:
            hyper = _best_population(linearised, hyper)
        best = _best_specimens(blocks, linearised, hyper)
        residuals = np.concatenate([x[:, -1] - x[:, :-1] @ v for x, v in zip(blocks, best, strict=True)])
        residuals /= weights
        best[:, :2] += centre
        best[:, 1] = best[:, 1].clip(*_EXPONENTS)
        change = np.abs(best - own).max(axis=1)
        if step > _WARM_UP and change.max() < _SETTLED:
            break
        # A reading on the edge of a band can hop from side to side; shorter steps bring it to rest.
        share = _LONGEST_STEP / np.maximum(change, _LONGEST_STEP) / (1 + max(step - _FULL_STEPS, 0) / 3)
        own += share[:, None] * (best - own)
        fitted = (fitted + share[owner] * (readings - residuals - fitted)).clip(rig.smallest, rig.largest)
    if np.median(change) > _ALL_BUT_SETTLED or change.max() > _LONGEST_STEP:
        raise _unsettled()
    return Modes(
        rig=rig, hyper=hyper, level=own[:, 0], m=own[:, 1], residuals=residuals, linearised=linearised
    )


def _unsettled() -> NoAnswerError:
    return NoAnswerError(
        "no Paris curves settle on these paths. Plot them: look for a mistyped reading, two specimens "
        "under one name, or tests at different loads."
    )


def _first_levels(rig: Rig, paths: Sequence[MeasuredPath]) -> Array:
    """From each path's ends. One that did not grow starts at the slowest of the others."""
    ends = np.array([path.sizes[[0, -1]] for path in paths])
    needed = np.diff(rig.cycles(ends.ravel(), np.full(ends.size, USUAL_EXPONENT)).reshape(-1, 2))[:, 0]
    speeds = needed / [np.ptp(path.cycles) for path in paths]
    return as_array(np.log(np.maximum(speeds, speeds[speeds > 0].min())))


def _tangent(rig: Rig, own: Array, owner: Any, sizes: Array) -> tuple[Array, Array, Array]:
    """At each size on its specimen's curve: its change with `own`, the growth rate, and the cycles to it."""
    m, edges = own[:, 1], rig.edges
    wander = own[owner, 2:] if rig.bands else np.zeros((len(owner), 1))
    factors = np.exp(wander - own[owner, :1])
    band = np.searchsorted(edges, sizes)

    def by_band(function: Callable[[Array, Array], Array]) -> Array:
        """The part of a function of the size that accrues in each band."""
        bounds = as_array([rig.smallest, *edges])
        knots = function(np.tile(bounds, len(m)), np.repeat(m, len(bounds))).reshape(len(m), -1)[owner]
        here = function(sizes, m[owner])[:, None]
        knots = np.where(np.arange(len(bounds)) <= band[:, None], knots, here)
        return as_array(np.diff(knots, append=here) * factors)

    spent = by_band(rig.cycles)
    rate = 1 / (rig.pace(sizes, m[owner]) * factors[np.arange(len(sizes)), band])
    needed = spent.sum(axis=1)
    slopes = np.column_stack([-needed, by_band(rig.cycles_slope).sum(axis=1), spent])[:, : own.shape[1]]
    return -rate[:, None] * slopes, rate, needed


def _without(columns: Array, direction: Array) -> Array:
    return as_array(columns - np.outer(direction, direction @ columns) / (direction @ direction))


def _best_population(linearised: Linearised, start: Hyper) -> Hyper:
    """The mode in coordinates without bounds, where every spread is above zero."""
    from scipy.optimize import minimize

    def cost(x: Array) -> tuple[float, Array]:
        return with_gradient(lambda points: -linearised.log_posterior(points), x)

    bounds = [(None, None), _EXPONENTS, *[(-14, 3)] * 4, (-25, 14), (-4, 4)]
    with np.errstate(all="ignore"):
        return Hyper.at(minimize(cost, start.unbounded(), method="L-BFGS-B", jac=True, bounds=bounds).x)


def _best_specimens(blocks: Sequence[Array], linearised: Linearised, hyper: Hyper) -> Array:
    """The mean of each specimen's variables given its readings, counted from the centre."""
    width = blocks[0].shape[1] - 1
    mean, root = np.zeros(width), hyper.wander * np.eye(width)
    mean[:2] = as_array([hyper.level, hyper.m]) - linearised.centre
    mean[2:] = linearised.bias(linearised.terms(hyper), hyper)[0][0]
    rho = hyper.correlation
    root[:2, :2] = [[hyper.level_std, 0], [rho * hyper.m_std, math.sqrt(1 - rho**2) * hyper.m_std]]
    noise = linearised.noise(hyper) * np.eye(width)
    best = []
    for block in blocks:
        effects, response = block[:, :-1] @ root, block[:, -1] - block[:, :-1] @ mean
        best.append(mean + root @ np.linalg.solve(effects.T @ effects + noise, effects.T @ response))
    return as_array(best)
