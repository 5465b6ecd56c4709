"""The `[plan]` and `[costs]` tables of a study file."""

import datetime
import re
from typing import Literal

from pydantic import Field

from inspect_plan.errors import InputError, located, unknown_name
from inspect_plan.files._schema import Context, Number, Section
from inspect_plan.files._schema_numbers import constant
from inspect_plan.inspection import Calendar
from inspect_plan.updating import Costs, PlanSettings, Span

# Numbers come first, or pydantic would read a time of 0 as a date in 1970.
_Time = Number | datetime.date
_LIKE_A_DATE = re.compile(r"\s*\d+([-/.])\d+\1\d+\s*")


class PlanSection(Section):
    """The rules of the inspection plan."""

    technique: str | list[str] = Field([], description="The technique, or a list to choose from.")
    target_annual_pf: Number | None = Field(None, description="The highest annual failure probability.")
    target_beta: Number | None = Field(None, description="The lowest annual reliability index.")
    consequence: str | None = Field(
        None, description="With cost_of_safety, names the target: minor, moderate or large."
    )
    cost_of_safety: str | None = Field(
        None, description="With consequence, names the target: large, normal or small."
    )
    step: Number = Field(1.0, description="Inspections fall on multiples of this time.")
    now: _Time | None = Field(None, description="The time or date at which the plan starts: the last record.")
    allowed: list[_Time | list[_Time]] | None = Field(
        None, description="The only times, dates and windows [from, to] for inspections."
    )
    barred: list[_Time | list[_Time]] = Field(
        [], description="Times, dates and windows [from, to] without inspections."
    )
    months: list[int] | None = Field(None, description="The only months, 1 to 12, for inspections.")
    fixed: list[_Time] = Field([], description="Times or dates at which there must be an inspection.")
    longest_interval: Number | None = Field(None, description="The longest time without an inspection.")
    repair_above: Number | None = Field(
        None, description='Repair only finds of this measured size in mm or more; "optimal" chooses it.'
    )

    def build(self, context: Context, calendar: Calendar) -> PlanSettings:
        def time(key: str, value: _Time) -> float:
            with located(key):
                if isinstance(value, str) and _LIKE_A_DATE.fullmatch(value):  # or it would be a subtraction
                    value = _date(value)
                if isinstance(value, datetime.date):
                    return calendar.time_of(value)
                return context.constant(value)

        def span(key: str, value: _Time | list[_Time]) -> Span:
            if not isinstance(value, list):
                return time(key, value)
            if len(value) != 2:
                raise InputError(f"{key}: a window has {len(value)} entries. Write it as [from, to].")
            return time(key, value[0]), time(key, value[1])

        for name in [self.technique] if isinstance(self.technique, str) else self.technique:
            if name not in context.techniques:
                raise unknown_name("technique", name, context.techniques)
        repair_above: float | Literal["optimal"] | None = (
            "optimal" if self.repair_above == "optimal" else constant(self, context, "repair_above")
        )
        return PlanSettings(
            technique=self.technique,
            target_annual_pf=constant(self, context, "target_annual_pf"),
            target_beta=self._target_beta(context),
            step=time("step", self.step),
            now=None if self.now is None else time("now", self.now),
            allowed=None if self.allowed is None else [span("allowed", item) for item in self.allowed],
            barred=[span("barred", item) for item in self.barred],
            months=self.months,
            fixed=[time("fixed", item) for item in self.fixed],
            longest_interval=constant(self, context, "longest_interval"),
            repair_above=repair_above,
        )

    def _target_beta(self, context: Context) -> float | None:
        if self.consequence is None and self.cost_of_safety is None:
            return constant(self, context, "target_beta")
        if self.consequence is None or self.cost_of_safety is None:
            raise InputError("consequence and cost_of_safety name a target together. Give both.")
        if self.target_beta is not None or self.target_annual_pf is not None:
            raise InputError("there are two targets, a number and a consequence class. Remove one.")
        from inspect_plan.quality import target_beta

        return target_beta(self.consequence, self.cost_of_safety)


class CostsSection(Section):
    """Prices in any one currency. The price of an inspection is its technique's cost."""

    repair: Number | None = Field(None, description="The cost of one repair.")
    failure: Number | None = Field(None, description="The cost of the hot spot's failure.")
    campaign: Number | None = Field(None, description="The cost of going out to inspect; 0 by default.")
    discount_rate: Number | None = Field(None, description="Per year: 0.05 for 5%; 0 by default.")

    def build(self, context: Context) -> Costs:
        return Costs(
            repair=constant(self, context, "repair"),
            failure=constant(self, context, "failure"),
            campaign=constant(self, context, "campaign") or 0.0,
            discount_rate=constant(self, context, "discount_rate") or 0.0,
        )


def _date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"'{text}' looks like a date. Write year, month and day, as 2030-06-15.") from None
