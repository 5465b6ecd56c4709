"""The [loading] table of a study."""

from typing import Any, Literal

from pydantic import Field, model_validator

from inspect_plan import crack_growth as cg
from inspect_plan._checks import require_positive
from inspect_plan.errors import InputError, located
from inspect_plan.files import _loading_files as files
from inspect_plan.files._schema import Context, Number, Section
from inspect_plan.files._schema_numbers import constant, constants, quantities, require_keys

_MOST_PERIODS = 200
_COMMON_KEYS = ("type", "cycles_per_year", "factor")
# For each type: the keys that it needs, and the others that it takes.
_KEYS = {
    "constant": (("stress_range",), ()),
    "weibull": (("shape", "scale"), ()),
    "histogram": ((), ("file", "stress_ranges", "counts", "duration_years")),
    "series": (("file",), ("column", "quantity", "youngs_modulus", "sample_rate", "duration_seconds")),
    "sea_states": (("file", "transfer"), ("period", "peak_enhancement", "time_at_sea")),
}


class SteadySection(Section):
    """Stress ranges, from trough to peak, in MPa."""

    type: Literal["constant", "weibull", "histogram", "series", "sea_states"] | None = Field(
        None, description="The kind of loading."
    )
    cycles_per_year: Number | None = Field(None, description="Load cycles a year; none if time is in cycles.")
    factor: Number | None = Field(None, description="Multiplies every stress range.")
    stress_range: Number | None = Field(None, description="constant: the range, twice the amplitude.")
    shape: Number | None = Field(None, description="weibull: the shape h.")
    scale: Number | None = Field(None, description="weibull: the scale q of the ranges.")
    file: str | None = Field(None, description="histogram, series, sea_states: a table beside the study.")
    stress_ranges: list[Number] | None = Field(None, description="histogram: the ranges, in place of a file.")
    counts: list[Number] | None = Field(None, description="histogram: the cycles of each range.")
    duration_years: Number | None = Field(None, description="histogram: the time that its counts stand for.")
    column: str | int | None = Field(None, description="series: the column's header, or its position from 1.")
    quantity: Literal["stress", "strain", "microstrain"] | None = Field(
        None, description="series: what the values are. By default as the header says, or else stress."
    )
    youngs_modulus: Number | None = Field(None, description="series: in MPa, to turn strain into stress.")
    sample_rate: Number | None = Field(None, description="series: values a second, to give the cycle rate.")
    duration_seconds: Number | None = Field(None, description="series: the time that it stands for.")
    transfer: Number | None = Field(
        None, description="sea_states: stress range per wave height in MPa/m, or a .csv or .xlsx file of it."
    )
    period: Literal["tz", "tp"] | None = Field(
        None,
        description="sea_states: zero-crossing or peak periods. By default as the file says, or else tz.",
    )
    peak_enhancement: Number | None = Field(None, description="sea_states: JONSWAP's γ; 1 by default.")
    time_at_sea: Number | None = Field(None, description="sea_states: the share of the year; 1 by default.")

    @model_validator(mode="before")
    @classmethod
    def _no_amplitudes(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if "amplitude" in str(key).lower():
                raise InputError(
                    f"unknown key '{key}'. Stresses here are ranges, from trough to peak: "
                    "give stress_range, which is twice the amplitude."
                )
        return data

    def steady(self, context: Context, in_cycles: bool, *own_keys: str) -> cg.SteadyLoading:
        if self.type is None:
            raise InputError(f"the key 'type' is missing. Give one of: {', '.join(_KEYS)}.")
        needed, optional = _KEYS[self.type]
        require_keys(self, f'type = "{self.type}"', needed, (*optional, *_COMMON_KEYS, *own_keys))
        numbers = quantities(self, context, "factor") | self._cycle_rate(context, in_cycles)
        if self.type == "constant":
            return cg.ConstantLoading(**numbers, **quantities(self, context, "stress_range"))
        if self.type == "weibull":
            return cg.WeibullLoading(**numbers, **quantities(self, context, "shape", "scale"))
        if self.type == "sea_states":
            return self._sea_states(context).with_numbers(**numbers)
        loading = self._histogram(context) if self.type == "histogram" else self._series(context)
        return loading.with_numbers(**numbers)

    def _cycle_rate(self, context: Context, in_cycles: bool) -> dict[str, Any]:
        """The rate of cycles, unless it follows from the loading's own data."""
        ways = {"histogram": ["duration_years"], "series": ["sample_rate", "duration_seconds"]}
        keys = ["cycles_per_year", *ways.get(self.type or "", [])]
        given = [key for key in (*keys, "time_at_sea") if getattr(self, key) is not None]
        if in_cycles and given:
            raise InputError(
                f'{given[0]} has no meaning where service.unit is "cycles". Remove one of the two.'
            )
        if len(given) > 1:
            raise InputError(f"{given[0]} and {given[1]} both set the rate of cycles. Keep one of them.")
        if not (in_cycles or given or self.type == "sea_states"):
            raise InputError(f"the rate of cycles is missing. Give {' or '.join(keys)}.")
        return {"cycles_per_year": 1.0} if in_cycles else quantities(self, context, "cycles_per_year")

    def _positive(self, context: Context, key: str) -> float | None:
        if (value := constant(self, context, key)) is not None:
            require_positive(**{key: value})
        return value

    def _histogram(self, context: Context) -> cg.HistogramLoading:
        years = self._positive(context, "duration_years")
        if self.file is not None and self.stress_ranges is None and self.counts is None:
            return files.read_histogram(context.path(self.file), context.table_format, years)
        if self.file is not None or self.stress_ranges is None or self.counts is None:
            raise InputError("give the histogram either as a file, or as the lists stress_ranges and counts.")
        ranges, counts = constants(self, context, "stress_ranges"), constants(self, context, "counts")
        return cg.HistogramLoading(
            stress_ranges=ranges, counts=counts, cycles_per_year=sum(counts) / (years or 1.0)
        )

    def _series(self, context: Context) -> cg.HistogramLoading:
        keys = ("youngs_modulus", "sample_rate", "duration_seconds")
        modulus, rate, duration = (self._positive(context, key) for key in keys)
        path = context.path(self.file or "")
        return files.count_series(
            path, context.table_format, self.column, self.quantity, modulus, rate, duration
        )

    def _sea_states(self, context: Context) -> cg.SeaStateLoading:
        transfer: cg.TransferFunction | float
        if files.names_a_table(self.transfer):
            transfer = files.read_transfer(context.path(str(self.transfer)), context.table_format)
        else:
            transfer = self._positive(context, "transfer") or 0.0
        gamma, at_sea = (self._positive(context, key) or 1.0 for key in ("peak_enhancement", "time_at_sea"))
        path = context.path(self.file or "")
        return files.read_sea_states(path, context.table_format, transfer, self.period, gamma, at_sea)


class PeriodSection(SteadySection):
    """One period's loading. It lasts from the end of the one before."""

    until: Number | None = Field(None, description="The service time at which it ends; none for the last.")


class LoadingSection(SteadySection):
    """Stress ranges, from trough to peak, in MPa: one loading, or periods that follow each other."""

    periods: list[PeriodSection] | None = Field(
        None,
        min_length=1,
        max_length=_MOST_PERIODS,
        description="In order. A period takes the keys that it lacks from [loading]; factors multiply.",
    )

    def _inherited_by(self, period: PeriodSection) -> set[str]:
        needed, optional = _KEYS.get(period.type or self.type or "", ((), ()))
        return self.model_fields_set & {*_COMMON_KEYS, *needed, *optional}

    def build(self, context: Context, in_cycles: bool) -> cg.Loading:
        if self.periods is None:
            return self.steady(context, in_cycles)
        loadings, changes = [], []
        inherited = {key for period in self.periods for key in self._inherited_by(period)}
        for key in sorted(self.model_fields_set - inherited - {"periods", *_COMMON_KEYS}):
            raise InputError(f"no period is of a type that takes '{key}'. Remove it.")
        for number, period in enumerate(self.periods, 1):
            with located(f"periods[{number}]"):
                keys = {key: getattr(period, key) for key in period.model_fields_set}
                keys = {key: getattr(self, key) for key in self._inherited_by(period)} | keys
                if self.factor is not None and period.factor is not None:
                    keys["factor"] = f"({self.factor}) * ({period.factor})"
                loadings.append(PeriodSection(**keys).steady(context, in_cycles, "until"))
                if (period.until is None) != (number == len(self.periods)):
                    raise InputError("give 'until' to every period but the last, which goes on for ever.")
                if period.until is not None:
                    with located("until"):
                        changes.append(context.constant(period.until))
        return cg.LoadingPeriods(loadings=tuple(loadings), changes=tuple(changes))
