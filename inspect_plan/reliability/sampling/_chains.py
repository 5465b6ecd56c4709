"""The modes of a hard target, by two ways with different blind spots."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.reliability.sampling._adapt import cluster
from inspect_plan.reliability.sampling._mixture import Mixture, combine
from inspect_plan.reliability.sampling._particles import CHAIN_LENGTH, LOG_SMALLEST, Particles, Walker
from inspect_plan.reliability.sampling._target import (
    Target,
    block_size,
    effective_count,
    relative_weights,
    resample,
)

SCOUTS = 2048
_MOST_SCOUTS = 2**17
_MOST_DESCENTS = 8  # more branches than this are descended together
_SETTLERS = 256
_LOG_NEGLIGIBLE = float(np.log(1e-5))


class Descents(NamedTuple):
    """Where the margins led."""

    modes: Mixture
    points: Array  # of the target, equally weighted
    shares: dict[int, float]  # roughly, of each branch that was followed on its own


def down_the_slopes(
    target: Target, near: Mixture | None, rng: np.random.Generator, effort: int
) -> Descents | None:
    """Follow the margin of each branch into the target."""
    count = CHAIN_LENGTH * min(effort * max(128, 6 * target.dimension), block_size(target.dimension) // 2)
    target(np.zeros((1, target.dimension)))  # shows whether there is a likelihood
    moves = 3 if target.has_likelihood else 2
    posterior = _posterior(Walker(target, rng, moves=moves), near, count)
    if posterior is None:
        return None
    margins = target(posterior.u)[1]
    branches = np.argsort(_distances(margins)).tolist() if margins.shape[1] <= _MOST_DESCENTS else [None]
    ends, logs, smallest = [], {}, LOG_SMALLEST
    for branch in branches:
        walker = Walker(target, rng, branch, moves)
        start = posterior if branch is None else replace(posterior, margin=margins[:, branch])
        particles, log_probability = walker.descend(start, smallest)
        if log_probability > -np.inf:
            ends.append(walker.refill(particles, count).u)
            logs[branch] = log_probability
            smallest = max(smallest, log_probability + _LOG_NEGLIGIBLE)
    if not ends:
        return None
    shares = relative_weights(np.array(list(logs.values())))[0]
    modes = [cluster(u, 0.4, max(1, 8 * effort // len(branches)), rng) for u in ends]
    return Descents(
        modes=combine(modes, np.sqrt(shares)),
        points=np.vstack(ends)[resample(shares.repeat(count), count, rng)],
        shares={b: share for b, share in zip(logs, shares / shares.sum(), strict=True) if b is not None},
    )


def from_the_outside(
    target: Target, scout: Mixture, rng: np.random.Generator, effort: int, last_hope: bool
) -> Mixture | None:
    """Walk inwards from scouts that landed in the target. The margin's slope plays no part."""
    landed, drawn, wanted = np.empty((0, target.dimension)), 0, _SETTLERS * effort
    while len(landed) < wanted and drawn < (_MOST_SCOUTS if last_hope else _MOST_SCOUTS // 16) * effort:
        u = scout.draw(2 * SCOUTS, rng)
        landed, drawn = np.vstack([landed, u[target.log_factor(u) > -np.inf]]), drawn + len(u)
    if not len(landed):
        return None
    starts = landed[rng.permutation(max(wanted, len(landed)))[:wanted] % len(landed)]
    most = max(12 * effort, 96 // target.dimension)  # a thin, bent sheet takes many flat pieces
    return cluster(Walker(target, rng).settle(starts, 60), 0.5, most, rng)


def _distances(margins: Array) -> Array:
    """A rough reliability index of each branch, to take the likeliest first."""
    low, middle = np.quantile(np.clip(margins, -1e150, 1e150), [0.16, 0.5], axis=0)
    return np.asarray(middle / (middle - low))


def _posterior(walker: Walker, near: Mixture | None, count: int) -> Particles | None:
    """Particles of prior × likelihood: resampled from a start that fits it, or else tempered."""
    target, rng = walker.target, walker.rng
    if near is not None and target.has_likelihood:
        particles = walker.at(near.draw(count, rng))
        weights, _ = relative_weights(near.log_weight(particles.u) + particles.log_likelihood)
        if effective_count(weights) > 0.02 * count:
            return walker.renew(particles, weights, 1.0, np.inf)
    particles, log_evidence = walker.temper(walker.at(rng.standard_normal((count, target.dimension))))
    return particles if log_evidence > -np.inf else None
