"""The smallest of many strengths, and the largest of many flaws."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from inspect_plan._arrays import Array, as_array
from inspect_plan._checks import require_between
from inspect_plan.probability import Distribution, Weibull, log_complement, standard_from_tails
from inspect_plan.quality._arguments import checked_distribution

_WIDEST_SHAPE = 0.1  # below it, count^(1/shape) can overflow


def weakest_link(link: Distribution, count: float) -> Distribution:
    """The strength of a chain of independent links.

    For the size effect, `count` is the member's length, area or volume over the specimen's, and need
    not be whole. Weibull links of shape c give a Weibull chain, with the scale divided by count^(1/c).
    """
    require_between(1e-15, 1e15, count=count)
    link = checked_distribution("link", link)
    if isinstance(link, Weibull) and link.shape > _WIDEST_SHAPE:
        return Weibull(shape=link.shape, scale=link.scale / count ** (1 / link.shape))
    return _Smallest(link, count)


@dataclass(frozen=True)
class _Smallest(Distribution):
    link: Distribution
    count: float

    def _log_link_holds(self, x: ArrayLike) -> Array:
        # By way of the smaller tail, since the count magnifies any rounding next to 1.
        return as_array(special.log_ndtr(-self.link.to_standard(x)))

    def logsf(self, x: ArrayLike) -> Array:
        return self.count * self._log_link_holds(x)

    def logcdf(self, x: ArrayLike) -> Array:
        return log_complement(self.logsf(x))

    def logpdf(self, x: ArrayLike) -> Array:
        holds = self._log_link_holds(x)
        others = (self.count - 1) * np.where(holds == -np.inf, 0.0, holds)
        return as_array(math.log(self.count) + self.link.logpdf(x) + others)

    def from_standard(self, u: ArrayLike) -> Array:
        return self.link.from_standard(-special.ndtri_exp(special.log_ndtr(-as_array(u)) / self.count))


@dataclass(frozen=True)
class LargestOfPoisson(Distribution):
    """The largest of a Poisson number of values, with mean number `expected`, given that there is one."""

    single: Distribution
    expected: float

    @property
    def _log_any(self) -> float:
        return float(log_complement(-self.expected))

    def logsf(self, x: ArrayLike) -> Array:
        return log_complement(-self.expected * self.single.sf(x)) - self._log_any

    def logcdf(self, x: ArrayLike) -> Array:
        some_below = log_complement(-self.expected * self.single.cdf(x))
        return some_below - self.expected * self.single.sf(x) - self._log_any

    def logpdf(self, x: ArrayLike) -> Array:
        none_above = -self.expected * self.single.sf(x)
        return math.log(self.expected) + self.single.logpdf(x) + none_above - self._log_any

    def from_standard(self, u: ArrayLike) -> Array:
        u = as_array(u)
        with np.errstate(divide="ignore", invalid="ignore"):
            # The expected numbers of values below and above the answer.
            below = np.logaddexp(0.0, special.log_ndtr(u) + self._log_any + self.expected)
            log_none_above = np.where(
                u > 0,
                log_complement(special.log_ndtr(-u) + self._log_any),
                np.logaddexp(-self.expected, special.log_ndtr(u) + self._log_any),
            )
            tails = np.log(below / self.expected), np.log(np.abs(log_none_above) / self.expected)
        return self.single.from_standard(standard_from_tails(*tails))
