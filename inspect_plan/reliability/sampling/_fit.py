"""Fitting a proposal to a target: scout widely, find the modes, then adapt to the weights."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.errors import NoAnswerError
from inspect_plan.reliability.sampling._adapt import cluster, fit_gaussian, points_needed
from inspect_plan.reliability.sampling._chains import SCOUTS, down_the_slopes, from_the_outside
from inspect_plan.reliability.sampling._gaussian import Gaussian
from inspect_plan.reliability.sampling._mixture import Mixture, combine
from inspect_plan.reliability.sampling._modes import are_deep, cover, design_points, has_hollow
from inspect_plan.reliability.sampling._refine import GOOD_EFFICIENCY, Fit, climb, refine
from inspect_plan.reliability.sampling._target import (
    Model,
    Target,
    effective_count,
    relative_weights,
    resample,
)

#: Scouts are drawn this many times wider than the prior. At width 3, one in 44 lies beyond a plane
#: at β = 6, however many variables there are and whatever the slope of the margin says.
_SCOUT_WIDTHS = (1.0, 2.0, 3.0, 4.5)
#: Too few of them get beyond this distance. Where the first modes lie farther out, wider ones look again.
_SCOUT_REACH = 8.0
_MOST_QUICK_SCOUTS = 2**14
_MOST_FOR_COVER = 3  # variables; twice as many with a likelihood, where no design points are sought
_FAIR_EFFICIENCY = 0.08
_NOTABLE_BRANCH = 0.01  # its share of the target
_COMMON = 0.05  # beside this probability, a branch in which no scout landed is negligible


class NothingFoundError(NoAnswerError):
    """No point of the target was found."""


def fit_proposal(
    model: Model,
    dimension: int,
    *,
    seed: int | np.random.Generator = 0,
    start: Fit | Mixture | Array | None = None,
    thorough: bool = False,
) -> Fit:
    """Fit a proposal to the target prior × likelihood × (margin <= 0).

    Parameters
    ----------
    model
        Takes points (n, d) of standard normal space. Returns the log-likelihood (n,) and the
        margin (n,); either may be None. A margin (n, m) is a union of m branches, each of which
        is searched. The margin should fall towards the target, as ln(life / time) does.
    dimension
        The number of variables, at least 1.
    seed
        The same seed gives the same proposal.
    start
        An earlier fit or proposal, or points (n, d), near the target or around it: the posterior,
        say, when the target is failure given the records.
    thorough
        Skip the short paths that easy targets take.

    Raises
    ------
    NoAnswerError
        If no point of the target was found.
    """
    rng = np.random.default_rng(seed)
    target = Target(model, dimension)
    if isinstance(start, np.ndarray):
        start = cluster(start, 1.0, 8, rng)
    near = start.core if isinstance(start, Fit) else start
    with np.errstate(all="ignore"):  # margins and log-likelihoods may be infinite
        fit = _fit(target, near, rng, thorough)
    return replace(fit, calls=target.calls)


@lru_cache(maxsize=16)
def _scout(dimension: int) -> Mixture:
    return Mixture.of([Gaussian.spherical(np.zeros(dimension), width) for width in _SCOUT_WIDTHS])


def _fit(target: Target, near: Mixture | None, rng: np.random.Generator, thorough: bool) -> Fit:
    scout = _scout(target.dimension)
    if near is not None:
        scout = combine([scout, near, near.widened(2.0), near.widened(4.0)])
    modes = None if thorough else _quick_modes(target, scout, rng)
    if (wider := _reaching(scout, modes)) is not scout:
        scout, modes = wider, _quick_modes(target, wider, rng)
    if modes is not None:
        fit = refine(target, modes, modes, rng, rounds=5, enough=_FAIR_EFFICIENCY)
        if fit is not None and fit.efficiency >= _FAIR_EFFICIENCY:
            return fit

    effort = 4 if thorough else 1
    descents, points, shares = down_the_slopes(target, near, rng, effort) or (None, None, {})
    scout = _reaching(scout, descents)
    found = [descents, from_the_outside(target, scout, rng, effort, descents is None), modes]
    known = [mixture for mixture in (*found, near if thorough else None) if mixture is not None]
    best = _best_family(target, combine(known), points, rng, thorough) if known else None
    if best is None:
        raise NothingFoundError(
            f"none of {target.calls:,} points, sought far into the tails, is in the event"
        )
    return _with_lost_branches(target, best, shares, near, rng) if len(shares) > 1 else best


def _with_lost_branches(
    target: Target, fit: Fit, shares: dict[int, float], near: Mixture | None, rng: np.random.Generator
) -> Fit:
    """Fit anew each branch that has far less than its share: beside a wide one, a thin one gets lost."""
    seen = fit.weights @ (target(fit.points)[1] <= 0) / fit.weights.sum()
    lost = [branch for branch, share in shares.items() if share > max(_NOTABLE_BRANCH, 4 * seen[branch])]
    if not lost:
        return fit
    core = combine([fit.core, *(_fit(target.branch(branch), near, rng, True).core for branch in lost)])
    return refine(target, core, fit.proposal, rng, rounds=1, enough=1.0) or fit


def _reaching(scout: Mixture, modes: Mixture | None) -> Mixture:
    """The scouts, joined by wider ones if they would miss another mode as far out as the nearest."""
    distance = 0.0 if modes is None else min(float(part.mean @ part.mean) for part in modes.parts) ** 0.5
    if distance <= _SCOUT_REACH:
        return scout
    return combine([scout, Mixture.prior(scout.dimension).widened(distance / 1.5)])


def _quick_modes(target: Target, scout: Mixture, rng: np.random.Generator) -> Mixture | None:
    """The modes as scouts or design points show them, where that can be trusted."""
    is_small = target.dimension <= 2 * _MOST_FOR_COVER
    u, log_likelihood, hits, drawn = np.empty((0, target.dimension)), np.empty(0), 0, 0
    while True:
        fresh = scout.draw(max(3 * drawn, SCOUTS if is_small else SCOUTS // 2), rng)
        fresh_likelihood, margins = target(fresh)
        landed = (margins <= 0) & (fresh_likelihood > -np.inf)[:, None]
        inside, hits, drawn = landed.any(axis=1), hits + landed.sum(axis=0), drawn + len(fresh)
        u, log_likelihood = np.vstack([u, fresh[inside]]), np.append(log_likelihood, fresh_likelihood[inside])
        modes = None
        can_cover = target.dimension <= _MOST_FOR_COVER * (1 + target.has_likelihood)
        if can_cover and np.min(hits) >= 8:
            modes = cover(u, log_likelihood)
            if modes is not None and not target.has_likelihood and not are_deep(target, _highest(modes)):
                return None
        elif not (can_cover or target.has_likelihood):
            modes = design_points(target, scout, u, rng)
        if modes is not None and is_small and not target.has_likelihood and has_hollow(fresh, margins, modes):
            return None
        modes = modes or _if_common(scout, u, log_likelihood, drawn * _COMMON * (np.min(hits) < 8), rng)
        if modes is not None or not can_cover or drawn > _MOST_QUICK_SCOUTS:
            return modes


def _highest(modes: Mixture) -> Array:
    """The centres of the modes that would matter even if they were thin."""
    least = 0.3 * modes.shares.max()
    return np.array(
        [part.mean for part, share in zip(modes.parts, modes.shares, strict=True) if share > least]
    )


def _best_family(
    target: Target, modes: Mixture, points: Array | None, rng: np.random.Generator, thorough: bool
) -> Fit | None:
    """Try one Gaussian, then independent coordinates, then many Gaussians, until one fits well."""
    fits: list[Fit | None] = []
    if points is not None and target.dimension > _MOST_FOR_COVER:
        single = Mixture.of([fit_gaussian(points, np.ones(len(points)), len(points) / 8)])
        for is_single in (True, False):
            if (core := single if is_single else climb(target, rng)) is not None:
                fit = refine(target, core, modes, rng, rounds=6, enough=GOOD_EFFICIENCY / 2.5, split=False)
                if fit is not None and fit.efficiency >= _FAIR_EFFICIENCY / 2 and not thorough:
                    return fit
                fits.append(fit)
    efficiency = max((fit.efficiency for fit in fits if fit is not None), default=0.0)
    if (
        efficiency < (_FAIR_EFFICIENCY if thorough else _FAIR_EFFICIENCY / 3)
        or target.dimension <= 2 * _MOST_FOR_COVER
    ):
        fits.append(refine(target, modes, modes, rng, rounds=12, enough=GOOD_EFFICIENCY))
    done = [fit for fit in fits if fit is not None]
    # A fit that finds clearly less probability than another sound one has missed a part of the target.
    sound = [fit.log_probability for fit in done if effective_count(fit.weights) > 100]
    whole = [fit for fit in done if fit.log_probability > max(sound, default=-np.inf) - 0.3]
    return max(whole, key=lambda fit: fit.efficiency, default=None)


def _if_common(
    scout: Mixture, u: Array, log_likelihood: Array, least: float, rng: np.random.Generator
) -> Mixture | None:
    """The scouts' own picture of the target, if it is a good one and their weights add up to `least`."""
    needed = max(points_needed(scout.dimension), 40)
    if len(u) < needed:
        return None
    weights, log_mean = relative_weights(scout.log_weight(u) + log_likelihood)
    count = effective_count(weights)
    if count < needed or np.exp(log_mean) * len(u) < least:
        return None
    return cluster(u[resample(weights, int(count), rng)], 1.0, 2, rng)
