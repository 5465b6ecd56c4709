"""What a plan must achieve, when it may inspect, and what things cost."""

import datetime
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from inspect_plan._checks import require_finite, require_non_negative, require_positive
from inspect_plan.errors import InputError

#: A time in service, or a window (from, to) that includes both its ends.
Span = float | tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class PlanSettings:
    """The rules of an inspection plan. Times count from the start of service, in the study's unit.

    Parameters
    ----------
    technique
        The name of one of the study's techniques, or several to choose from for each date.
        It may be left out if the study has only one.
    target_annual_pf, target_beta
        The highest annual failure probability, or the lowest annual reliability index. Give one at most.
    step
        Inspections fall on multiples of it.
    now
        When the plan starts; by default at the last record. The hot spot has not failed by then.
    allowed
        If given, the only times and windows (from, to) for inspections, such as dry-dockings.
    barred
        Times and windows without inspections.
    months
        If given, the only months (1 to 12) for inspections: the yearly weather window.
    fixed
        Times at which there must be an inspection.
    longest_interval
        The longest time without an inspection, up to the end of service.
    repair_above
        Repair only finds that measure this many mm or more, and monitor the rest. "optimal" chooses the
        size with the lowest expected cost. By default every find is repaired.
    """

    technique: str | Sequence[str] = ()
    target_annual_pf: float | None = None
    target_beta: float | None = None
    step: float = 1.0
    now: float | None = None
    allowed: Sequence[Span] | None = None
    barred: Sequence[Span] = ()
    months: Sequence[int] | None = None
    fixed: Sequence[float] = ()
    longest_interval: float | None = None
    repair_above: float | Literal["optimal"] | None = None

    def __post_init__(self) -> None:
        names = (self.technique,) if isinstance(self.technique, str) else self.technique
        if not (isinstance(names, Sequence) and all(isinstance(name, str) for name in names)):
            raise InputError("technique is not a name. Give the name of a technique, or a list of names.")
        for key in ("allowed", "barred", "months", "fixed"):
            if not isinstance(getattr(self, key), Iterable | None):
                raise InputError(f"{key} is {getattr(self, key)!r}. Give a list.")
        vars(self).update(
            technique=tuple(dict.fromkeys(names)),
            allowed=None if self.allowed is None else tuple(_span("allowed", s) for s in self.allowed),
            barred=tuple(_span("barred", span) for span in self.barred),
            months=None if self.months is None else tuple(self.months),
            fixed=tuple(sorted({_time("fixed", time) for time in self.fixed})),
        )
        self._check_target()
        require_positive(step=self.step)
        if self.now is not None:
            _time("now", self.now)
        if self.longest_interval is not None:
            require_positive(longest_interval=self.longest_interval)
        if self.repair_above not in (None, "optimal"):
            require_non_negative(repair_above=self.repair_above)
        if self.months is not None and not (
            self.months and all(month in range(1, 13) for month in self.months)
        ):
            raise InputError(f"months is {list(self.months)}. List months from 1 to 12, such as [5, 6, 7].")

    def _check_target(self) -> None:
        if self.target_annual_pf is not None and self.target_beta is not None:
            raise InputError("there are two targets, target_annual_pf and target_beta. Remove one.")
        for name in ("target_annual_pf", "target_beta"):
            require_finite(**{name: getattr(self, name) or 0.0})
        if self.target_beta is not None and not 0.5 <= self.target_beta <= 8:
            raise InputError(
                f"target_beta is {self.target_beta:g}. Give an index from 0.5 to 8, such as 3.7, "
                "or use target_annual_pf for a probability."
            )
        if self.target_annual_pf is not None and not 1e-16 <= self.target_annual_pf < 1:
            raise InputError(
                f"target_annual_pf is {self.target_annual_pf:g}. Give a probability from 1e-16 to below 1, "
                "such as 1e-4, or use target_beta for a reliability index."
            )

    @property
    def target(self) -> float | None:
        """The highest annual failure probability, however it was given."""
        if self.target_beta is None:
            return self.target_annual_pf
        return 0.5 * math.erfc(self.target_beta / math.sqrt(2))


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Prices in any one currency. The price of an inspection belongs to its technique.

    Parameters
    ----------
    repair
        Of one repair, also after a false call.
    failure
        Of the hot spot's failure, with all its consequences.
    campaign
        Of going out to inspect, however many hot spots are then inspected.
    discount_rate
        Per year: 0.05 for 5%. Costs are discounted to the start of service.
    """

    repair: float | None = None
    failure: float | None = None
    campaign: float = 0.0
    discount_rate: float = 0.0

    def __post_init__(self) -> None:
        require_non_negative(**vars(self) | {"repair": self.repair or 0.0, "failure": self.failure or 0.0})
        if self.discount_rate >= 1:
            raise InputError(f"discount_rate is {self.discount_rate:g}. Write 5% a year as 0.05.")


def _time(name: str, time: float) -> float:
    if isinstance(time, datetime.date):
        raise InputError(
            f"{name} has the date {time}. Give its time in service: study.calendar.time_of(date)."
        )
    require_non_negative(**{name: time})
    return float(time)


def _span(name: str, span: Span) -> Span:
    if not isinstance(span, tuple | list):
        return _time(name, span)
    if len(span) != 2 or _time(name, span[0]) > _time(name, span[1]):
        raise InputError(f"{name} has the window {list(span)}. Give its start and then its end.")
    return float(span[0]), float(span[1])
