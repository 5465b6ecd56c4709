"""A production process that drifts, and is set back to its target at intervals."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from inspect_plan._arrays import Array, as_array
from inspect_plan._checks import (
    require_between,
    require_count,
    require_finite,
    require_non_negative,
    require_positive,
)
from inspect_plan.errors import InputError
from inspect_plan.probability import Distribution, Normal, log_normal_pdf
from inspect_plan.quality._density import Density, log_mixture, quantile_nodes

_LONGEST_INTERVAL = 10_000


@dataclass(frozen=True, kw_only=True)
class ControlledProduction:
    """A first-order autoregressive normal sequence, reset to its target at every k-th value.

    The k-th item is made before the reset that it prompts, so items lie 1 to k steps after a reset.

    Parameters
    ----------
    target
        The value that the process is set to.
    std
        The scatter of the process if it is never reset.
    correlation
        Between one item and the next.
    interval
        k, the number of items from one reset to the next; at most 10,000.
    reset_std
        The error of a reset.
    """

    target: float
    std: float
    correlation: float
    interval: int
    reset_std: float = 0.0

    def __post_init__(self) -> None:
        require_finite(target=self.target)
        require_positive(std=self.std)
        require_non_negative(reset_std=self.reset_std)
        require_between(-1, 1, correlation=self.correlation)
        if abs(self.correlation) == 1:
            raise InputError("'correlation' must lie strictly between -1 and 1, or the process never drifts.")
        require_count(1, _LONGEST_INTERVAL, interval=self.interval)

    def _item_stds(self) -> Array:
        memory = self.correlation ** (2 * np.arange(1, self.interval + 1))
        return as_array(np.hypot(self.std * np.sqrt(1 - memory), self.reset_std * np.sqrt(memory)))

    @property
    def spread(self) -> float:
        """The standard deviation of an item picked at random."""
        return math.hypot(*self._item_stds()) / math.sqrt(self.interval)

    @functools.cached_property
    def distribution(self) -> Distribution:
        """Of an item picked at random. Its tails are wider than those of a normal one of equal spread."""
        stds, counts = np.unique(self._item_stds(), return_counts=True)
        widest = Normal(mean=self.target, std=float(stds[-1]))
        if stds.size == 1:
            return widest
        log_weights = np.log(counts / stds)
        log_density = log_mixture(lambda x: log_weights + log_normal_pdf((x - self.target) / stds), stds.size)
        return Density("controlled production", log_density, quantile_nodes(widest))
