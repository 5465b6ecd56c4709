"""Long-term loading. Every stress here is a range, from trough to peak: twice the amplitude."""

import copy
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from inspect_plan._arrays import as_array
from inspect_plan.crack_growth._numbers import (
    freeze_floats,
    parse_fields,
    require_ascending,
    require_positive,
)
from inspect_plan.crack_growth._sea_states import TransferFunction, crossing_over_peak_period, stress_response
from inspect_plan.crack_growth._spectrum import DiscreteRanges, Spectrum, WeibullRanges
from inspect_plan.errors import InputError, located
from inspect_plan.probability import Quantity, Values, as_quantity, evaluate

SECONDS_PER_YEAR = 365.25 * 86400
_ONE_RANGE = DiscreteRanges(np.ones(1), np.ones(1))


@dataclass(frozen=True, kw_only=True)
class SteadyLoading(ABC):
    """Base of the loadings that stay the same from year to year.

    Attributes
    ----------
    cycles_per_year
        Load cycles in a unit of time: 1 if time is counted in cycles.
    factor
        Multiplies every stress range: a stress concentration, or a model uncertainty.
    """

    cycles_per_year: Quantity
    factor: Quantity = 1.0

    @abstractmethod
    def spectrum(self, values: Values) -> Spectrum:
        """The stress ranges of each sample."""

    def check(self, values: Values) -> None:
        """Refuse numbers that make no sense."""
        require_positive(self, values, "cycles_per_year", "factor", or_zero=True)

    def with_numbers(
        self, *, factor: Quantity | None = None, cycles_per_year: Quantity | None = None
    ) -> Self:
        """A copy with another factor or rate of cycles. It shares the prepared tables, so it is quick."""
        twin = copy.copy(self)
        for name, number in (("factor", factor), ("cycles_per_year", cycles_per_year)):
            if number is not None:
                object.__setattr__(twin, name, as_quantity(number))
        return twin

    def _scaled(self, ranges: DiscreteRanges | WeibullRanges, scale: Quantity, values: Values) -> Spectrum:
        # Each is cut off at zero on its own, lest two negative samples make a positive stress.
        cycles, factor, stress = (
            np.maximum(evaluate(q, values), 0.0) for q in (self.cycles_per_year, self.factor, scale)
        )
        return Spectrum(ranges, factor * stress, cycles)


@dataclass(frozen=True, kw_only=True)
class ConstantLoading(SteadyLoading):
    """Every cycle has the same `stress_range`, in MPa."""

    stress_range: Quantity

    def __post_init__(self) -> None:
        parse_fields(self, "stress_range", "cycles_per_year", "factor")

    def spectrum(self, values: Values) -> Spectrum:
        return self._scaled(_ONE_RANGE, self.stress_range, values)

    def check(self, values: Values) -> None:
        super().check(values)
        require_positive(self, values, "stress_range", or_zero=True)


@dataclass(frozen=True, kw_only=True)
class WeibullLoading(SteadyLoading):
    """Stress ranges with P(range > s) = exp(−(s/`scale`)^`shape`), the scale in MPa."""

    shape: Quantity
    scale: Quantity

    def __post_init__(self) -> None:
        parse_fields(self, "shape", "scale", "cycles_per_year", "factor")

    def spectrum(self, values: Values) -> Spectrum:
        return self._scaled(WeibullRanges(evaluate(self.shape, values)), self.scale, values)

    def check(self, values: Values) -> None:
        super().check(values)
        require_positive(self, values, "shape")
        require_positive(self, values, "scale", or_zero=True)


@dataclass(frozen=True, kw_only=True)
class HistogramLoading(SteadyLoading):
    """`stress_ranges` in MPa, and their `counts`. Only the proportions of the counts matter."""

    stress_ranges: tuple[float, ...] = field(repr=False)
    counts: tuple[float, ...] = field(repr=False)
    _ranges: DiscreteRanges = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        parse_fields(self, "cycles_per_year", "factor")
        _check_classes(self, "stress_ranges", "counts")
        object.__setattr__(
            self, "_ranges", DiscreteRanges(as_array(self.stress_ranges), as_array(self.counts))
        )

    @classmethod
    def from_series(
        cls,
        stresses: ArrayLike,
        *,
        duration_seconds: float | None = None,
        cycles_per_year: Quantity | None = None,
        factor: Quantity = 1.0,
    ) -> Self:
        """Count the cycles of a stress history by rainflow (ASTM E1049), the residue as half cycles.

        Parameters
        ----------
        stresses
            The history in MPa. Multiply strains by Young's modulus first.
        duration_seconds, cycles_per_year
            One of the two: the time that the history stands for, or the rate of its cycles.
        factor
            Multiplies every stress range.
        """
        import rainflow

        series = as_array(stresses)
        if series.ndim != 1 or not np.isfinite(series).all():
            raise InputError("the series must be one column of finite numbers. Fill or cut out its gaps.")
        if len(series) < 2 or series.min() == series.max():
            raise InputError("the series has no load cycle. Give a history that rises and falls.")
        # The repeated end makes no cycle, but the counter drops the second of only two points.
        ranges, counts = zip(*rainflow.count_cycles([*series.tolist(), float(series[-1])]), strict=True)
        if cycles_per_year is None and duration_seconds is not None and 0 < duration_seconds < math.inf:
            cycles_per_year = sum(counts) * SECONDS_PER_YEAR / duration_seconds
        elif cycles_per_year is None or duration_seconds is not None:
            raise InputError("give either cycles_per_year, or a duration_seconds above zero.")
        return cls(stress_ranges=ranges, counts=counts, cycles_per_year=cycles_per_year, factor=factor)

    def spectrum(self, values: Values) -> Spectrum:
        return self._scaled(self._ranges, 1.0, values)


@dataclass(frozen=True, kw_only=True)
class SeaStateLoading(SteadyLoading):
    """Sea states, each with Rayleigh stress ranges: P(range > s) = exp(−(s/scale)²).

    Attributes
    ----------
    scales
        For each sea state, 2√2 times the standard deviation of the stress, in MPa.
    counts
        Its load cycles. Only their proportions matter.
    """

    scales: tuple[float, ...] = field(repr=False)
    counts: tuple[float, ...] = field(repr=False)

    def __post_init__(self) -> None:
        parse_fields(self, "cycles_per_year", "factor")
        _check_classes(self, "scales", "counts")

    @classmethod
    def from_scatter(
        cls,
        *,
        wave_heights: ArrayLike,
        periods: ArrayLike,
        occurrences: ArrayLike,
        transfer: TransferFunction | float,
        peak_periods: bool = False,
        peak_enhancement: float = 1.0,
        time_at_sea: float = 1.0,
        cycles_per_year: Quantity | None = None,
        factor: Quantity = 1.0,
    ) -> Self:
        """The loading of a wave scatter diagram, for a linear, narrow-band response.

        Parameters
        ----------
        wave_heights, periods, occurrences
            For each sea state: Hs in m, the zero-crossing period Tz in s, and how often it occurs.
        transfer
            Stress range per wave height in MPa/m, against frequency or as one number.
        peak_periods
            Whether the periods are those of the spectrum's peak, Tp.
        peak_enhancement
            JONSWAP's γ. At 1 the waves have the Pierson-Moskowitz spectrum.
        time_at_sea
            The share of the year in which the sea states act.
        cycles_per_year
            In place of the rate that follows from the response's zero crossings and `time_at_sea`.
        factor
            Multiplies every stress range.
        """
        heights, tz, weights = as_array(wave_heights), as_array(periods), as_array(occurrences)
        if heights.ndim != 1 or not heights.shape == tz.shape == weights.shape:
            raise InputError("give one wave height, one period and one occurrence for each sea state.")
        if not ((heights >= 0).all() and (tz > 0).all() and (weights >= 0).all() and weights.sum() > 0):
            raise InputError(
                "a sea state has a negative or missing number, or none occurs. "
                "Give periods above zero, and heights and occurrences of zero or more."
            )
        if not 0 < time_at_sea <= 1:
            raise InputError(f"time_at_sea is {time_at_sea:g}. Give a share above 0 and up to 1.")
        if cycles_per_year is not None and time_at_sea != 1:
            raise InputError("cycles_per_year already counts the time at sea. Leave one of the two out.")
        occurs = weights > 0
        if peak_periods:
            tz = tz * crossing_over_peak_period(peak_enhancement)
        deviation, frequency = stress_response(
            heights[occurs], tz[occurs], weights[occurs], transfer, peak_enhancement
        )
        counts = weights[occurs] / weights.sum() * frequency * SECONDS_PER_YEAR * time_at_sea
        return cls(
            scales=tuple(math.sqrt(8) * deviation),
            counts=tuple(counts),
            cycles_per_year=float(counts.sum()) if cycles_per_year is None else cycles_per_year,
            factor=factor,
        )

    def spectrum(self, values: Values) -> Spectrum:
        return self._scaled(WeibullRanges(as_array(2.0), self.scales, self.counts), 1.0, values)


@dataclass(frozen=True, kw_only=True)
class LoadingPeriods:
    """Loadings that follow each other, as for a ship that changes trade.

    Attributes
    ----------
    loadings
        In order. The first acts from time 0, and the last goes on for ever.
    changes
        The service times at which one loading gives way to the next: one fewer than the loadings.
    """

    loadings: tuple[SteadyLoading, ...]
    changes: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "loadings", tuple(self.loadings))
        changes = freeze_floats(self, "changes")
        if not all(isinstance(loading, SteadyLoading) for loading in self.loadings):
            raise InputError("each period takes one steady loading. List the periods one after another.")
        if len(changes) != len(self.loadings) - 1:
            raise InputError(
                f"there are {len(self.loadings)} loadings and {len(changes)} changes. "
                "Give one time of change between each two loadings."
            )
        require_ascending((0.0, *self.changes), "the times at which the loading changes, from 0 on,")

    def check(self, values: Values) -> None:
        """Refuse numbers that make no sense."""
        for number, loading in enumerate(self.loadings, 1):
            with located(f"period {number}"):
                loading.check(values)


Loading = SteadyLoading | LoadingPeriods


def periods_of(loading: Loading, start: float = 0.0) -> list[tuple[SteadyLoading, float]]:
    """Each loading that acts after the service time `start`, with the age at which it begins."""
    if not isinstance(loading, LoadingPeriods):
        return [(loading, 0.0)]
    spans = zip(loading.loadings, (0.0, *loading.changes), (*loading.changes, math.inf), strict=True)
    return [(steady, max(begin - start, 0.0)) for steady, begin, end in spans if end > start]


def _check_classes(loading: SteadyLoading, stress_field: str, count_field: str) -> None:
    stresses, counts = freeze_floats(loading, stress_field), freeze_floats(loading, count_field)
    if len(stresses) != len(counts):
        raise InputError(f"there are {len(stresses)} {stress_field} and {len(counts)} counts. Give one each.")
    if (stresses < 0).any() or (counts < 0).any():
        raise InputError(f"{stress_field} and counts cannot be negative. Correct the negative entry.")
    if not (stresses * counts).any():
        raise InputError("the loading has no cycle with a stress range above zero. Give at least one.")
