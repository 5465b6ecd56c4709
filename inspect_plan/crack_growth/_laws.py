"""Growth laws: da/dN in mm per cycle against the range of stress intensity ΔK in MPa·√mm."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from inspect_plan._arrays import Array
from inspect_plan.crack_growth._averaged_law import AveragedLaw
from inspect_plan.crack_growth._loading import SteadyLoading
from inspect_plan.crack_growth._numbers import (
    call_user,
    parse_fields,
    require_positive,
    takes_values,
    typical,
)
from inspect_plan.crack_growth._spectrum import Spectrum, WeibullRanges
from inspect_plan.errors import InputError
from inspect_plan.probability import Quantity, Values, evaluate

#: Growth in a unit of time, against the stress intensity per MPa of stress, Y·√(πa).
Rate = Callable[[Array], Array]
#: C and m, and the ΔK above which they hold.
Stage = tuple[Array, Array, Array]
#: Among the values, a factor on all stress ranges. No user's name can collide with it.
STRESS_FACTOR = "stress factor"


@dataclass(frozen=True, kw_only=True)
class GrowthLaw(ABC):
    """Base of the growth laws.

    Attributes
    ----------
    threshold
        A cycle whose ΔK is not above it causes no growth.
    noise_names
        Standard normal variables that the law's numbers use and that the study need not define:
        the scatter of a preset.
    """

    threshold: Quantity = 0.0
    noise_names: tuple[str, ...] = ()

    @abstractmethod
    def rate(self, spectrum: Spectrum, values: Values) -> Rate:
        """The law averaged over the stress ranges."""

    def spectrum_under(self, loading: SteadyLoading, values: Values) -> Spectrum:
        """The stress ranges that the law meets."""
        spectrum = loading.spectrum(values)
        if STRESS_FACTOR in values:
            spectrum = replace(spectrum, scale=spectrum.scale * values[STRESS_FACTOR])
        return spectrum

    def rate_under(self, loading: SteadyLoading, values: Values) -> Rate:
        """The law averaged over that loading."""
        return self.rate(self.spectrum_under(loading, values), values)

    def stages(self, values: Values) -> tuple[Stage, ...]:
        """The powers of ΔK that make up the law, in order; none if it has another form."""
        return ()

    def exponent(self, values: Values) -> Array:
        """The slope of the law at large ΔK. It continues paths below the initial size."""
        return np.array(3.0)

    def is_power_law(self, values: Values) -> bool:
        """Whether the rate is one power of the stress, so that loading and size separate."""
        return False

    def check(self, values: Values) -> None:
        """Refuse numbers that make no sense."""
        require_positive(self, values, "threshold", or_zero=True)


@dataclass(frozen=True, kw_only=True)
class Paris(GrowthLaw):
    """da/dN = C·ΔK^m above the threshold (Paris and Erdogan 1963). A C of zero or less means no growth."""

    C: Quantity
    m: Quantity

    def __post_init__(self) -> None:
        parse_fields(self, "C", "m", "threshold")

    def rate(self, spectrum: Spectrum, values: Values) -> Rate:
        return spectrum.power_law(*self.stages(values)[0])

    def stages(self, values: Values) -> tuple[Stage, ...]:
        coefficient = np.maximum(evaluate(self.C, values), 0.0)
        return ((coefficient, self.exponent(values), evaluate(self.threshold, values)),)

    def exponent(self, values: Values) -> Array:
        return _exponent(self.m, values)

    def is_power_law(self, values: Values) -> bool:
        threshold = evaluate(self.threshold, values)
        return threshold.ndim == 0 and bool(threshold <= 0)

    def check(self, values: Values) -> None:
        super().check(values)
        require_positive(self, values, "C", or_zero=True)
        require_positive(self, values, "m")


@dataclass(frozen=True, kw_only=True)
class TwoStage(GrowthLaw):
    """C1·ΔK^m1 from the threshold up to the ΔK where the two lines cross, and C2·ΔK^m2 above it."""

    C1: Quantity
    m1: Quantity
    C2: Quantity
    m2: Quantity

    def __post_init__(self) -> None:
        parse_fields(self, "C1", "m1", "C2", "m2", "threshold")

    def rate(self, spectrum: Spectrum, values: Values) -> Rate:
        (c1, m1, threshold), (c2, m2, knee) = self.stages(values)
        return spectrum.two_power_laws((c1, m1), (c2, m2), knee, threshold)

    def stages(self, values: Values) -> tuple[Stage, ...]:
        c1, c2 = evaluate(self.C1, values), evaluate(self.C2, values)
        m1, m2 = _exponent(self.m1, values), _exponent(self.m2, values)
        still = (c1 <= 0) | (c2 <= 0)
        knee = np.where(still, 1.0, (c2 / c1) ** (1 / (m1 - m2)))
        threshold = evaluate(self.threshold, values)
        return (
            (np.where(still, 0.0, c1), m1, threshold),
            (np.where(still, 0.0, c2), m2, np.maximum(knee, threshold)),
        )

    def exponent(self, values: Values) -> Array:
        return _exponent(self.m2, values)

    def check(self, values: Values) -> None:
        super().check(values)
        require_positive(self, values, "C1", "m1", "C2", "m2")
        if typical(self.m1, values) == typical(self.m2, values):
            raise InputError('m1 equals m2, so the two stages never meet. Use law = "paris" for one stage.')


@dataclass(frozen=True, kw_only=True)
class CustomLaw(GrowthLaw):
    """A user's own da/dN, as `function(delta_k)` or `function(delta_k, values)`.

    `CrackModel` wraps any callable in this. The last axis of `delta_k` runs over the samples. Give a
    threshold as `threshold`, not inside the function: the average over Weibull ranges then starts there.
    """

    function: Callable[..., ArrayLike]
    uses_values: bool = field(init=False, repr=False)
    _averages: dict[tuple[object, ...], AveragedLaw] = field(
        init=False, repr=False, compare=False, default_factory=dict
    )

    def __post_init__(self) -> None:
        parse_fields(self, "threshold")
        object.__setattr__(self, "uses_values", takes_values(self.function))

    def rate(self, spectrum: Spectrum, values: Values) -> Rate:
        def per_cycle(delta_k: Array) -> Array:
            return np.maximum(call_user(self.function, delta_k, values if self.uses_values else None), 0.0)

        threshold, ranges = np.maximum(evaluate(self.threshold, values), 0.0), spectrum.ranges
        if isinstance(ranges, WeibullRanges) and not (
            self.uses_values or threshold.ndim or ranges.shape.ndim
        ):
            key = (float(threshold), float(ranges.shape), ranges.scales, ranges.counts)
            if key not in self._averages:
                self._averages[key] = AveragedLaw(per_cycle, float(threshold), ranges)
            average = self._averages[key]
            return lambda gain: spectrum.cycles * average(gain * spectrum.scale)

        def summed(gain: Array) -> Array:
            scale = gain * spectrum.scale
            return np.where(scale == 0, 0.0, spectrum.cycles * ranges.average(per_cycle, scale, threshold))

        return summed


def _exponent(m: Quantity, values: Values) -> Array:
    """A law that does not rise with the stress is undefined."""
    exponent = evaluate(m, values)
    return np.where(exponent > 0, exponent, np.nan)
