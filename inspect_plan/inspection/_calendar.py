"""Between dates and time in service."""

import datetime
from dataclasses import dataclass
from typing import Literal

from inspect_plan.errors import InputError, unknown_name

DAYS_PER_YEAR = 365.25
_DAY = datetime.timedelta(days=1)
_ROUNDING = 1e-9  # years
_UNITS = ("years", "cycles")


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """How a study counts time.

    Parameters
    ----------
    start
        The date of time 0. Without it, records and plans have times but no dates.
    unit
        "years" of 365.25 days, or load "cycles", which have no dates.
    """

    start: datetime.date | None = None
    unit: Literal["years", "cycles"] = "years"

    def __post_init__(self) -> None:
        if self.unit not in _UNITS:
            raise unknown_name("unit of time", str(self.unit), _UNITS)
        if self.start is not None:
            object.__setattr__(self, "start", _day(self.start))

    def time_of(self, date: datetime.date) -> float:
        """The years in service at that date. A time of day is ignored."""
        date = _day(date)
        if self.unit == "cycles":
            raise InputError(
                f"the study counts time in cycles, so {date} has no time. Give a time in cycles."
            )
        if self.start is None:
            raise InputError(
                f"the date {date} needs the start of service. "
                "Add it to the study's [service], such as start = 2000-01-01, or give a time in years."
            )
        if date < self.start:
            raise InputError(
                f"the date {date} is before the start of service, {self.start}. Correct one of the two."
            )
        return (date - self.start).days / DAYS_PER_YEAR

    def date_of(self, time: float) -> datetime.date | None:
        """The date of that time in service, to less than a day; None if the study has no dates.

        A whole number of years falls on the anniversary of the start.
        """
        if self.start is None or self.unit == "cycles":
            return None
        try:
            return self.start + datetime.timedelta(days=_days_after(self.start, time))
        except (OverflowError, ValueError):
            raise InputError(
                f"{time:g} years after {self.start} is beyond the calendar. Give times as years in service."
            ) from None


def _days_after(start: datetime.date, time: float) -> int:
    """The nearest day, but on the same side of an anniversary as the time is of that whole year."""
    days, years = round(time * DAYS_PER_YEAR), round(time)
    # Counted back from the next day, so that 29 February keeps to the end of its month.
    after = start + _DAY if (start.month, start.day) == (2, 29) else start
    anniversary = (after.replace(year=after.year + years) - after).days
    if abs(anniversary - years * DAYS_PER_YEAR) >= 1:  # beyond 2100, which is no leap year
        return days
    if abs(time - years) < _ROUNDING:
        return anniversary
    return max(days, anniversary) if time > years else min(days, anniversary)


def _day(date: datetime.date) -> datetime.date:
    if not isinstance(date, datetime.date):
        raise InputError(f"{date!r} is not a date. Give one such as datetime.date(2000, 1, 1).")
    return datetime.date(date.year, date.month, date.day)
