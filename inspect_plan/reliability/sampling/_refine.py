"""Adapting a proposal to the weights of its own points (the cross-entropy method)."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.reliability.sampling._adapt import adapt, levelled, points_needed
from inspect_plan.reliability.sampling._marginals import Marginals
from inspect_plan.reliability.sampling._mixture import Mixture, combine
from inspect_plan.reliability.sampling._target import (
    Target,
    block_size,
    effective_count,
    relative_weights,
    take_points,
)

GOOD_EFFICIENCY = 0.3
_HOPELESS = 0.002
_PILOT = 1024
_MOST_CHEAPLY_SPLIT = 8  # variables
_LEVEL_SHARE = 0.15
_MOST_LEVELS = 30
#: The shares of: the adapted mixture, the modes as first found, the prior, and the prior widened.
_DEFENCE = (0.8, 0.12, 0.05, 0.03)


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """A fitted proposal, and what the fitting learnt.

    Attributes
    ----------
    proposal
        The mixture to draw from. It includes the prior, so no weight exceeds 20.
    core
        The adapted part alone, without its defensive parts.
    log_probability
        A rough estimate of the logarithm of the prior mean of likelihood × (margin <= 0).
    efficiency
        Effective points per point drawn, in the last trial.
    calls
        Points at which the model was evaluated.
    points, weights
        The points of that trial, and their weights in the target, of which the largest is 1.
    """

    proposal: Mixture
    core: Mixture
    log_probability: float
    efficiency: float
    calls: int
    points: Array
    weights: Array


@lru_cache(maxsize=16)
def _prior_and_wide(dimension: int) -> tuple[Mixture, Mixture]:
    prior = Mixture.prior(dimension)
    return prior, prior.widened(1 + 2 / dimension**0.5)


def _defended(core: Mixture, modes: Mixture) -> Mixture:
    # A mode that the adapted mixture has kept in place needs no second part, which would only cost time.
    means = np.array(
        [part.mean for part in core.parts if not isinstance(part, Marginals)]
        or [np.full(core.dimension, np.inf)]
    )
    lost = [
        k
        for k, part in enumerate(modes.parts)
        if len(part.scales) > 1 or part.rest != 1 or ((means - part.mean) ** 2).sum(axis=1).min() > 1
    ]
    spare = Mixture(tuple(modes.parts[k] for k in lost), modes.shares[lost])
    return combine([core, spare, *_prior_and_wide(core.dimension)], _DEFENCE)


def _points_per_needed(core: Mixture, split: bool) -> int:
    """Marginals must see each coordinate in its tail many times, although that may be rare."""
    return 64 if isinstance(core.parts[0], Marginals) else 8 if split else 24


def climb(target: Target, rng: np.random.Generator) -> Mixture | None:
    """Independent coordinates, fitted to ever lower levels of the margin.

    Each level has fresh points. Chains would lose some of many equal ways to fail along the way.
    """
    proposal, stalls, level = Mixture.prior(target.dimension), 0, np.inf
    needed = points_needed(target.dimension)
    count = min(2 * block_size(target.dimension), max(4 * _PILOT, 64 * needed))
    for _ in range(_MOST_LEVELS):
        u = proposal.draw(count, rng)
        log_likelihood, margins = target(u)
        margin, log_weight = margins.min(axis=1), proposal.log_weight(u) + log_likelihood
        # The level leaves a set share of the probability within the last one.
        order = np.argsort(margin)
        total = np.cumsum(relative_weights(np.where(margin <= level, log_weight, -np.inf))[0][order])
        bar = max(0.0, margin[order[max(2 * needed, np.searchsorted(total, _LEVEL_SHARE * total[-1]))]])
        if bar >= level and np.count_nonzero(margin < level) >= 2 * needed:
            bar = max(0.0, margin[margin < level].max())  # a margin that counts has only a few values
        weights = relative_weights(log_weight[margin <= bar])[0]
        stalls += bar >= level
        if stalls == 3 or np.count_nonzero(weights) < needed:
            return None
        weights = levelled(weights, 2 * needed)
        proposal = Mixture.of([Marginals.fit(u[margin <= bar], weights, effective_count(weights))])
        level = min(level, bar)
        if level == 0:
            return proposal
    return None


def refine(
    target: Target,
    core: Mixture,
    modes: Mixture,
    rng: np.random.Generator,
    *,
    rounds: int,
    enough: float,
    split: bool = True,
) -> Fit | None:
    """Draw, weight and refit, until a share `enough` of the points is effective or nothing improves."""
    needed = points_needed(target.dimension)
    best, idle = None, 0
    most = 2 * block_size(target.dimension)
    count = min(
        most,
        max(
            _PILOT * (1 + (target.dimension > 3)),
            _points_per_needed(core, split) * needed,
            32 * len(modes.parts),
        ),
    )
    for attempt in range(rounds):
        proposal = _defended(core, modes)
        u = proposal.draw(count, rng)
        log_factor = target.log_factor(u)
        rows = (log_factor > -np.inf).nonzero()[0]
        u, log_factor = take_points(u, rows), log_factor[rows]
        if not len(u):
            count = min(most, 4 * count)
            continue
        weights, log_mean = relative_weights(proposal.log_weight(u) + log_factor)
        effective = effective_count(weights)
        fit = Fit(
            proposal=proposal,
            core=core,
            log_probability=log_mean + float(np.log(len(u) / count)),
            efficiency=effective / count,
            calls=0,
            points=u,
            weights=weights,
        )
        # A trial that finds much more probability has met a mode that the earlier ones missed.
        if best is None or fit.log_probability > best.log_probability + 0.3:
            best, idle = fit, 0
        else:
            idle = 0 if fit.efficiency > 1.15 * best.efficiency or effective < 4 * needed else idle + 1
            # An earlier trial often looks better only because it met none of its heavy weights.
            is_whole = (
                fit.log_probability > best.log_probability - 0.3 or effective_count(best.weights) < needed
            )
            if fit.efficiency > 0.8 * best.efficiency and is_whole:
                best = fit
        if idle == 2 or (best is fit and fit.efficiency >= GOOD_EFFICIENCY):
            break
        if not split and attempt > 1 and best.efficiency < _HOPELESS:
            break
        core = adapt(
            core,
            u,
            weights,
            split=split
            and attempt > 0
            and (fit.efficiency < enough or target.dimension <= _MOST_CHEAPLY_SPLIT),
        )
        if best is fit and fit.efficiency >= enough:
            return replace(fit, proposal=_defended(core, modes), core=core)
        if effective < 4 * needed * len(core.parts):
            count = min(most, count + count // 2)
    return best
