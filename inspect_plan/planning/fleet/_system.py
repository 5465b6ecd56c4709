"""The probability that at least k hot spots of a structure fail."""

from collections.abc import Iterable, Sequence

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.planning._risk import error_of, ratio_of_sums
from inspect_plan.planning.fleet._outcome import Outcome


def at_least(k: int, probabilities: Iterable[Array | float], shape: tuple[int, ...]) -> Array:
    """P(k or more of these independent events), without a subtraction from 1 that would lose a small one."""
    counts = np.zeros((k + 1, *shape))
    counts[0] = 1.0
    for probability in probabilities:
        moving = counts[:-1] * probability
        counts[:-1] -= moving
        counts[1:] += moving
    return np.array(counts[k])


def system_pf(
    k: int, log_weight: Array, tied: Sequence[Array], independent: Sequence[Outcome]
) -> tuple[float, float]:
    """pf and its error, from the weights of the nodes and each tied hot spot's pf at them.

    Those pf are estimates and may pass 1. They are not capped: the sum is linear in each, so it is unbiased.
    """
    weights = np.exp(log_weight - log_weight.max())

    def estimate(errors: float) -> tuple[float, float]:
        others = (min(one.pf + errors * one.error, 1.0) for one in independent)
        with np.errstate(all="ignore"):
            failing = np.where(weights > 0, weights * at_least(k, [*tied, *others], weights.shape), 0.0)
        ratio, departures = ratio_of_sums(*(part.sum(axis=1, keepdims=True) for part in (failing, weights)))
        return float(ratio[0]), float(error_of(departures)[0])

    pf, error = estimate(0.0)
    # Independent hot spots are sampled with the same points, so their errors may all point one way.
    return min(max(pf, 0.0), 1.0), float(np.hypot(error, estimate(1.0)[0] - pf if independent else 0.0))
