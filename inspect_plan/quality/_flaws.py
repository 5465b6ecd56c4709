"""Flaws along a weld, and what a fabrication inspection leaves of them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from inspect_plan._arrays import Array, as_array
from inspect_plan._checks import require_positive, require_probability
from inspect_plan.errors import InputError
from inspect_plan.inspection import POD, Technique
from inspect_plan.probability import Distribution, names_in
from inspect_plan.quality._arguments import checked_distribution
from inspect_plan.quality._density import reweighted
from inspect_plan.quality._extremes import LargestOfPoisson

_NEGLIGIBLE_BELOW_ZERO = 1e-9


@dataclass(frozen=True, kw_only=True)
class WeldFlaws:
    """Flaws of independent sizes, scattered along a weld as a Poisson process.

    Parameters
    ----------
    size
        The depth of one flaw, in mm.
    rate
        The mean number of flaws per unit length. Lengths are in that unit.
    """

    size: Distribution
    rate: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", checked_distribution("size", self.size))
        require_positive(rate=self.rate)
        if self.size.cdf(0.0) > _NEGLIGIBLE_BELOW_ZERO:
            raise InputError("'size' can be negative. Truncate it at 0, or give a positive distribution.")

    def after_inspection(
        self,
        technique: Technique | POD | str | Callable[[Array], ArrayLike],
        *,
        coverage: float = 1.0,
        parameters: Mapping[str, float] | None = None,
    ) -> "WeldFlaws":
        """The flaws that are missed, if each one found is removed and its repair leaves none.

        The density of their size is proportional to f(a)(1 - coverage × POD(a)), and the rate falls by
        the share found. False calls earn no credit. Call it again for a further, independent inspection.

        Parameters
        ----------
        technique
            A technique, a POD curve, a preset's name, or a function of the size.
        coverage
            The probability that any one flaw lies where the weld is inspected.
        parameters
            Those that the POD curve refers to.
        """
        require_probability(coverage=coverage)
        values = dict(parameters or {})
        pod = _fixed_pod(technique, values)
        if coverage == 0:
            return self
        log_skipped = math.log1p(-coverage) if coverage < 1 else -math.inf

        def log_missed(size: Array) -> Array:
            seen = np.full(size.shape, -np.inf) if pod is None else pod.log_miss(size, values)
            return as_array(np.logaddexp(log_skipped, math.log(coverage) + seen))

        if pod is None and coverage == 1:
            raise InputError(
                "a 'technique' without a POD curve finds every flaw, so none is left. Give it a pod."
            )
        missed = reweighted("flaws after inspection", self.size, log_missed)
        return WeldFlaws(size=missed, rate=self.rate * math.exp(min(missed.log_total, 0.0)))

    def largest(self, length: float) -> Distribution:
        """The deepest flaw in this length of weld, given that it has one: an initial crack size.

        The condition errs on the safe side, by the factor 1 - exp(-rate × length) on a probability.
        """
        require_positive(length=length)
        require_positive(**{"rate × length": self.rate * length})
        return LargestOfPoisson(self.size, self.rate * length)

    def failure_probability(self, length: float, critical_size: float | Distribution) -> float:
        """The probability that a flaw in this length of weld is deeper than `critical_size`, in mm.

        An uncertain critical size is common to the whole weld, as when it follows from one load.
        """
        largest = self.largest(length)
        any_flaw = -math.expm1(-self.rate * length)
        if isinstance(critical_size, Distribution) or hasattr(critical_size, "logpdf"):
            critical = checked_distribution("critical_size", critical_size)
            if largest.sf(critical.support[0]) == 0:
                return 0.0
            return any_flaw * math.exp(
                min(reweighted("failing welds", critical, largest.logsf).log_total, 0.0)
            )
        require_positive(critical_size=critical_size)
        return any_flaw * float(largest.sf(critical_size))


def _fixed_pod(
    technique: Technique | POD | str | Callable[[Array], ArrayLike], parameters: Mapping[str, float]
) -> POD | None:
    if not isinstance(technique, Technique):
        technique = Technique(name="fabrication", pod=technique)
    if technique.dimension != "depth":
        raise InputError(f"technique '{technique.name}' detects by length. Give one with a POD on depth.")
    unknown = (names_in(technique.pod) or frozenset()) - set(parameters)
    if unknown:
        raise InputError(
            f"the POD of technique '{technique.name}' depends on {', '.join(sorted(unknown))}. "
            "For a fabrication inspection, write it with numbers and parameters alone."
        )
    if technique.pod is not None:
        technique.pod.check(parameters)
    return technique.pod
