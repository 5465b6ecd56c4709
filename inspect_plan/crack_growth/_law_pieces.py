"""A law under one loading, as powers of Y·√(πa) that hold piece by piece. Compiled code can sum those."""

from typing import NamedTuple

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.crack_growth._laws import GrowthLaw
from inspect_plan.crack_growth._loading import SteadyLoading
from inspect_plan.crack_growth._spectrum import DiscreteRanges
from inspect_plan.probability import Values

_MANY_CLASSES = 128


class Pieces(NamedTuple):
    """At a gain above j of its `levels` (n, l), sample i grows at Σ coefficients[i, j]·gain^exponents[i]."""

    levels: Array
    coefficients: Array  # (n, l + 1, stages)
    exponents: Array  # (n, stages)


def has_small_jumps(classes: DiscreteRanges) -> bool:
    """Whether the classes are many and none stands out, so that their jumps may be averaged over.

    A class stands out if it has many cycles beside those of all larger ranges, and beside the rarest class.
    """
    shares = classes.shares[::-1]
    above = shares.cumsum() - shares
    return len(shares) > _MANY_CLASSES and bool((shares < 0.3 * above + 20 * shares.min()).all())


def law_pieces(law: GrowthLaw, loading: SteadyLoading, values: Values, count: int) -> Pieces | None:
    """A piece ends where a class of ranges passes the threshold or the knee. None without such a form."""
    if law.is_power_law(values):
        coefficient = np.full(count, law.rate_under(loading, values)(np.ones(count)))
        exponent = np.full(count, law.exponent(values))
        return Pieces(np.empty((count, 0)), coefficient[:, None, None], exponent[:, None])
    spectrum, stages = law.spectrum_under(loading, values), law.stages(values)
    classes = spectrum.ranges
    if not stages or not isinstance(classes, DiscreteRanges) or has_small_jumps(classes):
        return None
    size, cycles = len(classes.ranges), np.full(count, spectrum.cycles)[:, None]
    stresses = np.full(count, spectrum.scale)[:, None] * classes.ranges
    factors, exponents, starts = (
        np.stack([np.full(count, number) for number in numbers], axis=1)
        for numbers in zip(*stages, strict=True)
    )
    levels = np.where(starts[..., None] <= 0, -1.0, starts[..., None] / stresses[:, None]).reshape(count, -1)
    order = levels.argsort(axis=1, kind="stable")
    coefficients = np.zeros((count, levels.shape[1] + 1, len(stages)))
    for stage in range(len(stages)):
        terms = cycles * factors[:, [stage]] * classes.shares * stresses ** exponents[:, [stage]]
        sums = np.column_stack([np.zeros(count), terms.cumsum(axis=1)])
        # The largest ranges are the first to enter a stage, and the first to go on to the next.
        entered, left = ((order // size == own).cumsum(axis=1) for own in (stage, stage + 1))
        up_to, below = (np.take_along_axis(sums, size - passed, axis=1) for passed in (left, entered))
        coefficients[:, 1:, stage] = up_to - below
    coefficients[np.isnan(levels).any(axis=1) | np.isnan(coefficients).any(axis=(1, 2))] = np.nan
    return Pieces(np.take_along_axis(levels, order, axis=1), coefficients, exponents)
