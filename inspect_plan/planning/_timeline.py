"""The dates on which a plan may inspect, and the years over which it must hold its target."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from inspect_plan._arrays import Array, Mask, as_array
from inspect_plan.errors import InputError
from inspect_plan.inspection import DAYS_PER_YEAR, Calendar
from inspect_plan.updating import PlanSettings, Span, Study

MOST_DATES = 6000  # weekly for over a century


def tidy(times: ArrayLike) -> Array:
    """Times rounded so that 3 × 0.1 and 0.3 are the same date."""
    return np.round(as_array(times), 9)


@dataclass(frozen=True, kw_only=True, eq=False)
class Timeline:
    """When a plan may inspect, and when its annual probability is checked.

    Attributes
    ----------
    now, end
        The start of the plan and the end of service.
    year
        The period of the "annual" probability: 1, or the step where time is counted in cycles.
    step
        The spacing of the regular dates.
    dates
        The times at which it may inspect, rising.
    starts, ends
        The years (start, end] that are checked. With steps shorter than a year they overlap.
    fixed
        The dates on which it must inspect.
    longest
        The longest time without an inspection.
    due
        The latest time for the first inspection under `longest`.
    lapsed
        Whether `longest` had run out before `now`. The first date is then `due`.
    is_inspected_now
        Whether an inspection is recorded at `now`.
    """

    now: float
    end: float
    year: float
    step: float
    dates: Array
    starts: Array
    ends: Array
    fixed: tuple[float, ...] = ()
    longest: float = math.inf
    due: float = math.inf
    lapsed: bool = False
    is_inspected_now: bool = False

    @cached_property
    def edges(self) -> Array:
        """Every time at which something starts, ends or may be inspected."""
        return np.unique(np.concatenate([[self.now, self.end], self.dates, self.starts, self.ends]))

    def latest(self, after: float | None) -> float:
        """The latest time that the rules leave for the inspection after that one, or for the first."""
        if after is None:
            return min((self.due, *self.fixed[:1]))
        fixed = next((time for time in self.fixed if time > after), math.inf)
        return min(fixed, after + self.longest + 1e-8 * self.year)

    def permits(self, times: Sequence[float]) -> bool:
        """Whether inspections at these times keep the fixed dates and the longest interval."""
        return all(t <= self.latest(s) for s, t in zip([None, *times], [*times, self.end], strict=True))

    def is_overdue(self, needed: float) -> bool:
        """Whether a first inspection that is needed on that date is one that is already owed."""
        return not self.is_inspected_now and (self.lapsed or needed == self.now)

    def first_over(self, annual: Array, target: float | None) -> float | None:
        """The end of the first year whose annual probability passes the target, if one does."""
        over = self.ends[annual > (target or math.inf)]
        return float(over[0]) if over.size else None

    def some_ends(self, most: int) -> Array:
        """At most so many of the `ends`, evenly spaced and with the last one."""
        return self.ends[:: -math.ceil(len(self.ends) / most)][::-1]

    def after(self, time: float) -> Timeline:
        """What is left once the hot spot has been inspected at that time."""
        later = self.starts >= time
        return replace(
            self,
            now=time,
            dates=self.dates[self.dates > time],
            starts=self.starts[later],
            ends=self.ends[later],
            fixed=tuple(date for date in self.fixed if date > time),
            due=self.latest(time),
        )


def timeline_of(study: Study, *, now: float | None = None, also: Sequence[float] = ()) -> Timeline:
    """The timeline that a study's plan settings describe.

    `now` stands in where the settings give none, before the last record does. `also` adds dates.
    """
    settings = study.plan or PlanSettings()
    now = next(time for time in (settings.now, now, study.last_record) if time is not None)
    now, end = float(tidy(now)), float(tidy(study.service_life))
    _check_period(now, end, study.last_record)
    year = 1.0 if study.calendar.unit == "years" else settings.step
    fine = min(settings.step, year)
    if (end - now) / fine > MOST_DATES:
        raise InputError(
            f"plan.step: steps of {fine:g} from {now:g} to {end:g} give over {MOST_DATES:,} dates. "
            "Use a longer step."
        )
    dates, fixed = _dates(settings, study.calendar, now, end)
    dates = np.union1d(dates, tidy(also))

    starts = np.union1d(np.append(_multiples(fine, now, end), now), dates)
    ends = tidy(starts + year)
    # The year that is running at `now` began on the regular date before it.
    ends[0] = tidy(math.floor(now / fine + 1e-9) * fine + year)
    count = int(np.searchsorted(ends, end)) + 1  # later years would be parts of the last one
    inspected = [record.time for record in study.records if record.result != "survived"]
    longest = settings.longest_interval or math.inf
    due = float(tidy(max(inspected, default=0.0) + longest))
    timeline = Timeline(
        now=now,
        end=end,
        year=year,
        step=settings.step,
        dates=dates,
        starts=starts[:count],
        ends=np.minimum(ends[:count], end),
        fixed=fixed,
        longest=longest,
        due=float(dates[0]) if due < now and dates.size else due,
        lapsed=due < now,
        is_inspected_now=now in tidy(inspected),
    )
    _check_interval(timeline)
    return timeline


def _check_period(now: float, end: float, last_record: float) -> None:
    if now < tidy(last_record):
        raise InputError(
            f"plan.now: {now:g} is before the last record, at {last_record:g}. Remove it, or set it later."
        )
    if now >= end:
        raise InputError(
            f"the plan starts at {now:g}, but the service life ends at {end:g}, so nothing is left to plan. "
            "For a life extension, raise service.life."
        )


def _multiples(step: float, now: float, end: float) -> Array:
    times = tidy(np.arange(math.floor(now / step), math.ceil(end / step) + 1) * step)
    return times[(times >= now) & (times < end)]


def _within(times: Array, spans: Sequence[Span], slack: float) -> Mask:
    inside = np.zeros(len(times), dtype=bool)
    for span in spans:
        inside |= (times >= np.min(span) - slack) & (times <= np.max(span) + slack)
    return inside


def _dates(
    settings: PlanSettings, calendar: Calendar, now: float, end: float
) -> tuple[Array, tuple[float, ...]]:
    """The dates that are open for inspection, and the fixed ones among them."""
    for key in ("allowed", "barred", "fixed"):
        for span in getattr(settings, key) or ():
            if np.min(span) > end:
                raise InputError(
                    f"plan.{key}: {np.min(span):g} is outside the service life, which ends at {end:g}. "
                    "Remove it, or raise service.life."
                )
    slack = _slack(calendar)
    regular = np.union1d(_multiples(settings.step, now, end), [now])
    # A docking rarely falls on a regular date, so one that holds none offers its middle.
    between = [
        (max(np.min(span), now) + min(np.max(span), end)) / 2
        for span in settings.allowed or ()
        if np.max(span) >= now and not _within(regular, [span], slack).any()
    ]
    dates = np.union1d(regular, tidy(between))
    dates = dates[(dates < end) & is_open(dates, settings, calendar)]
    if settings.months is not None and end - now > 1 and not np.any(dates > now):
        raise InputError(
            "plan.months: no date of the plan falls in these months, which leaves no plan. "
            'Use a shorter step, such as step = "1/12".'
        )
    fixed = tidy(settings.fixed)
    fixed = fixed[(fixed >= now) & (fixed < end)]
    if (both := fixed[_within(fixed, settings.barred, slack)]).size:
        raise InputError(f"plan.fixed: {both[0]:g} is also barred, which leaves no plan. Remove it from one.")
    return np.union1d(dates[~_within(dates, fixed.tolist(), slack)], fixed), tuple(fixed.tolist())


def _slack(calendar: Calendar) -> float:
    """A date covers its whole day."""
    return 0.5 / DAYS_PER_YEAR if calendar.unit == "years" else 0.5


def is_open(times: Array, settings: PlanSettings, calendar: Calendar) -> Mask:
    """Which times are allowed, not barred, and in the right months."""
    found = ~_within(times, settings.barred, _slack(calendar))
    if settings.allowed is not None:
        found &= _within(times, settings.allowed, _slack(calendar))
    if settings.months is not None:
        if calendar.date_of(0.0) is None:
            raise InputError("plan.months needs dates. Add the start of service, such as start = 2000-01-01.")
        days = map(calendar.date_of, times.tolist())
        found &= np.array([day is not None and day.month in settings.months for day in days], dtype=bool)
    return found


def _check_interval(timeline: Timeline) -> None:
    dates = timeline.dates.tolist()
    for before, time in zip([None, *dates], [*dates, timeline.end], strict=True):
        if time > timeline.latest(before):
            raise InputError(
                f"plan.longest_interval: an inspection is due by {timeline.latest(before):g}, but no date "
                f"is open until {time:g}, which leaves no plan. Allow more dates, shorten the step, "
                "or lengthen the interval."
            )
