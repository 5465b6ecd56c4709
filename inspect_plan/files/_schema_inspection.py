"""The `[techniques]` and `[[inspections]]` of a study file."""

import dataclasses
import datetime
from typing import Any, Literal

from pydantic import Field

from inspect_plan.errors import InputError, located
from inspect_plan.files._log import find_technique
from inspect_plan.files._log_rows import result_named
from inspect_plan.files._schema import Context, Number, Section
from inspect_plan.files._schema_numbers import constant, quantities
from inspect_plan.inspection import (
    POD,
    POD_PRESETS,
    POD_TYPES,
    RESULTS,
    AdditiveSizing,
    Calendar,
    FactorSizing,
    Record,
    Sizing,
    TabulatedPOD,
    Technique,
)


class PODSection(Section):
    """The probability of detection against the crack's size a, in mm."""

    type: Literal["log_logistic", "exponential", "lognormal", "logistic", "normal", "table"] = Field(
        description="The form of the curve."
    )
    x0: Number | None = Field(None, description="log_logistic: the size found half of the time, in mm.")
    b: Number | None = Field(None, description="log_logistic: the steepness in 1 - 1/(1 + (a/x0)^b).")
    mean: Number | None = Field(None, description="exponential, normal: the mean detectable size, in mm.")
    std: Number | None = Field(None, description="normal: the detectable size's standard deviation, in mm.")
    median: Number | None = Field(None, description="lognormal: the size found half of the time, in mm.")
    log_std: Number | None = Field(None, description="lognormal: the standard deviation of ln(size).")
    location: Number | None = Field(None, description="logistic: the size found half of the time, in mm.")
    scale: Number | None = Field(None, description="logistic: the growth, in mm, that makes the odds e-fold.")
    sizes: list[Number] | None = Field(None, description="table: rising sizes, in mm.")
    pod: list[Number] | None = Field(None, description="table: the probability of detection at each size.")

    def build(self, context: Context) -> POD:
        if self.type == "table":
            columns = _keys_of(self, TabulatedPOD)
            return TabulatedPOD(**{key: list(map(context.constant, one)) for key, one in columns.items()})
        return POD_TYPES[self.type](**quantities(self, context, *_keys_of(self, POD_TYPES[self.type])))


class SizingSection(Section):
    """The error of a reading."""

    type: Literal["factor", "additive"] = Field(
        description="factor: true size = reading × a lognormal factor of mean 1. "
        "additive: reading = true size + a normal error."
    )
    cov: Number | None = Field(None, description="factor: its coefficient of variation, 0.2 for 20%.")
    std: Number | None = Field(None, description="additive: the error's standard deviation, in mm.")

    def build(self, context: Context) -> Sizing:
        kind = FactorSizing if self.type == "factor" else AdditiveSizing
        return kind(**quantities(self, context, *_keys_of(self, kind)))


class TechniqueSection(Section):
    """A way of inspecting."""

    pod: PODSection | str | None = Field(
        None,
        description=f"A curve, or a preset ({', '.join(POD_PRESETS)}). Without it, every crack is found.",
    )
    sizing: SizingSection | None = Field(None, description="Needed for a technique that reports sizes.")
    false_call: Number = Field(0.0, description="The probability of a find where no crack is detected.")
    cost: Number | None = Field(None, description="The price of one inspection.")
    dimension: Literal["depth", "length"] = Field(
        "depth", description="What it detects and sizes: the depth a, or the length 2c."
    )

    def build(self, name: str, context: Context) -> Technique:
        with located("pod"):
            pod = self.pod.build(context) if isinstance(self.pod, PODSection) else self.pod
        with located("sizing"):
            sizing = None if self.sizing is None else self.sizing.build(context)
        with located("false_call"):
            false_call = context.constant(self.false_call)
        cost = constant(self, context, "cost")
        return Technique(
            name=name, pod=pod, sizing=sizing, false_call=false_call, cost=cost, dimension=self.dimension
        )


class RecordSection(Section):
    """What one inspection saw."""

    time: Number | None = Field(None, description="Since the start of service. Give this or the date.")
    date: datetime.date | None = Field(
        None, strict=True, description="Such as 2020-12-31; needs [service] start."
    )
    technique: str | None = Field(None, description="One of [techniques]. Only 'survived' goes without.")
    result: str = Field(description=f"One of {', '.join(RESULTS)}.", examples=list(RESULTS))
    size: Number | None = Field(None, description="The reading, in mm.")

    def build(self, context: Context, calendar: Calendar, source: str) -> Record:
        if self.time is not None and self.date is None:
            with located("time"):
                time = context.constant(self.time)
        elif self.date is not None and self.time is None:
            time = calendar.time_of(self.date)
        else:
            raise InputError("a record has either a time or a date. Give exactly one of the two.")
        size = constant(self, context, "size")
        technique = None if self.technique is None else find_technique(self.technique, context.techniques)
        record = Record(time=time, result=result_named(self.result), technique=technique, size=size)
        # The caller names the place in errors raised here; the source is for later ones.
        return dataclasses.replace(record, source=source)


def _keys_of(section: PODSection | SizingSection, kind: Any) -> dict[str, Any]:
    """The section's values, if its keys are just the fields of that dataclass."""
    needed = [field.name for field in dataclasses.fields(kind)]
    given = {key: value for key, value in section if key != "type" and value is not None}
    takes = f"The type '{section.type}' takes {' and '.join(needed)}."
    if stray := [key for key in given if key not in needed]:
        raise InputError(f"the key '{stray[0]}' belongs to another type. {takes}")
    if missing := [key for key in needed if key not in given]:
        raise InputError(f"the key '{missing[0]}' is missing. {takes}")
    return given
