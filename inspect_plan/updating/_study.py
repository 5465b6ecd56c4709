"""A study: random variables, a crack that grows, and what inspections saw."""

import dataclasses
import itertools
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from inspect_plan._arrays import Array, as_array
from inspect_plan._checks import require_positive
from inspect_plan._format import some_of
from inspect_plan._parameters import Parametrised, override
from inspect_plan.crack_growth import CrackModel, SNCurve
from inspect_plan.errors import InputError, located, unknown_name
from inspect_plan.inspection import Calendar, Record, Technique
from inspect_plan.probability import Quantity, RandomVector, as_quantity
from inspect_plan.updating._plan_settings import Costs, PlanSettings

_MOST_RECORDS = 10_000
_MOST_REPAIRS = 50
_KINDS: dict[str, type] = {
    "crack": CrackModel,
    "calendar": Calendar,
    "sn": SNCurve,
    "plan": PlanSettings,
    "costs": Costs,
    **dict.fromkeys(("variables", "correlations", "shared", "parameters", "techniques"), Mapping),
}


@dataclass(frozen=True, kw_only=True)
class Study(Parametrised):
    """One hot spot. Change a copy with `with_parameters`, `with_records` or `dataclasses.replace`.

    Attributes
    ----------
    crack
        The crack model, whose numbers may name parameters and variables.
    service_life
        The end of service, in the calendar's unit.
    variables
        Distributions by name: this package's or SciPy's.
    correlations
        The correlation of the variables themselves, by pair of names.
    shared
        By name, the correlation (0 to 1) of a variable with its like at another hot spot of the
        structure, and with its like after a repair.
    parameters
        Named constants.
    calendar
        The unit of time, and the date of time 0.
    techniques
        By name, for logs and plans.
    records
        What inspections saw. They are kept in order of time, with a repair last on its date.
    repair_size
        The initial size of the crack after a repair. By default, that of `crack`.
    sn
        The detail's S-N curve.
    plan, costs
        What `plan` needs.
    """

    crack: CrackModel
    service_life: float
    variables: Mapping[str, Any] = field(default_factory=dict)
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    shared: Mapping[str, float] = field(default_factory=dict)
    calendar: Calendar = field(default_factory=Calendar)
    techniques: Mapping[str, Technique] = field(default_factory=dict)
    records: tuple[Record, ...] = ()
    repair_size: Quantity | None = None
    sn: SNCurve | None = None
    plan: PlanSettings | None = None
    costs: Costs | None = None
    title: str = ""

    def __post_init__(self) -> None:
        self._check_kinds()
        require_positive(**{"service.life": self.service_life})
        vars(self).update(
            parameters=override(self.parameters, self.parameters),
            variables=self.vector.variables,
            records=_in_order(self.records),
            repair_size=None if self.repair_size is None else as_quantity(self.repair_size),
        )
        self._check_names()
        self._check_records()
        self.crack.check(self.medians)
        if self.repair_size is not None:
            with located("repair"):
                self.crack_after_repair.check(self.medians)
        if self.sn is not None:
            with located("sn"):
                self.sn.check(self.medians)
        used = [record.technique for record in self.records if record.technique is not None]
        for technique in {id(item): item for item in (*self.techniques.values(), *used)}.values():
            technique.check(self.medians)

    def _check_kinds(self) -> None:
        for name, kind in _KINDS.items():
            value = getattr(self, name)
            if not isinstance(value, kind) and not (value is None and name in ("sn", "plan", "costs")):
                wanted = "dict, by name" if kind is Mapping else kind.__name__
                raise InputError(f"{name} is of the type {type(value).__name__}. Give a {wanted}.")

    def _check_names(self) -> None:
        for name, technique in self.techniques.items():
            if not (isinstance(technique, Technique) and technique.name == name):
                raise InputError(
                    f"techniques.{name} is no Technique of that name. List each under its own name."
                )
        for name in self.variables:
            if name in self.parameters:
                raise InputError(f"'{name}' is both a variable and a parameter. Rename one of them.")
        for name in self.crack.noise_names:
            if name in self.variables or name in self.parameters:
                raise InputError(
                    f"the crack model uses the name '{name}' for its own scatter. Choose another."
                )
        for name, rho in self.shared.items():
            if name not in self.variables:
                raise unknown_name("shared variable", name, self.variables)
            if not (isinstance(rho, numbers.Real) and 0 <= float(rho) <= 1):
                raise InputError(
                    f"variables.{name}.shared is {rho}. Give true, or a correlation from 0 to 1."
                )

    def _check_records(self) -> None:
        if len(self.records) > _MOST_RECORDS:
            raise InputError(
                f"{len(self.records):,} records pass the limit of {_MOST_RECORDS:,} for a hot spot."
            )
        if sum(record.result == "repaired" for record in self.records) > _MOST_REPAIRS:
            raise InputError(
                f"the records hold more than the limit of {_MOST_REPAIRS} repairs of one hot spot."
            )
        if self.last_record > self.service_life:
            raise InputError(
                f"{self.records[-1].source or 'a record'}: the time {self.last_record:g} is after the end of "
                f"service, {self.service_life:g} {self.calendar.unit}. Give the time since the start of "
                "service, or a longer service life."
            )

    @cached_property
    def vector(self) -> RandomVector:
        """The variables with their correlations."""
        return RandomVector(self.variables, self.correlations)

    @cached_property
    def medians(self) -> Mapping[str, float]:
        """The parameters, and every variable at its median."""
        medians = {name: variable.median for name, variable in self.variables.items()}
        return {**dict.fromkeys(self.crack.noise_names, 0.0), **self.parameters, **medians}

    @cached_property
    def crack_after_repair(self) -> CrackModel:
        """The model of the crack that a repair leaves."""
        if self.repair_size is None:
            return self.crack
        return dataclasses.replace(self.crack, initial_size=self.repair_size)

    @property
    def last_record(self) -> float:
        """The time of the latest record; 0 without one."""
        return self.records[-1].time if self.records else 0.0

    @property
    def warnings(self) -> tuple[str, ...]:
        """What looks like a slip in the records, whatever is asked of them."""
        repeats = [
            later
            for earlier, later in itertools.pairwise(self.records)
            if later == earlier and later.result != "survived"
        ]
        if not repeats:
            return ()
        places = some_of([record.source or f"time {record.time:g}" for record in repeats], separator="; ")
        return (
            f"{len(repeats)} of the records repeat another exactly ({places}). Each counts as an independent "
            "inspection, which is unsafe if a row was entered twice.",
        )

    def with_records(self, records: Iterable[Record]) -> Self:
        """A copy with these records added."""
        return dataclasses.replace(self, records=(*self.records, *_in_order(records)))

    def with_parameters(self, /, **values: float) -> Self:
        """A copy with other values of some parameters. What was edited or added since loading stays."""
        changed = super().with_parameters(**values)
        # Records that were added later hold the techniques as they were before the change.
        twins = {id(old): changed.techniques.get(name, old) for name, old in self.techniques.items()}
        if not any(id(record.technique) in twins for record in changed.records):
            return changed
        records = [
            dataclasses.replace(record, technique=twins.get(id(record.technique), record.technique))
            for record in changed.records
        ]
        return dataclasses.replace(changed, records=tuple(records))


def require_study(study: object) -> None:
    """Refuse anything else, such as the name of a study's file."""
    if not isinstance(study, Study):
        raise InputError(f"expected a Study, not a {type(study).__name__}. Read a file with load_study.")


def checked_times(times: Iterable[float]) -> Array:
    """Times in service that a caller asks about."""
    try:
        when = as_array(times if isinstance(times, str) else list(times))
    except (TypeError, ValueError):
        when = as_array(np.nan)
    if when.ndim != 1 or not (np.isfinite(when) & (when >= 0)).all():
        raise InputError("times must be a list of finite times, 0 or more.")
    return when


def _in_order(records: Iterable[Record]) -> tuple[Record, ...]:
    """One order for any given one, so that the same records give the same digits."""
    if not isinstance(records, Iterable):
        raise InputError(f"records is of the type {type(records).__name__}. Give a list of Records.")
    records = tuple(records)
    for record in records:
        if not isinstance(record, Record):
            raise InputError(f"{record!r} is not a Record. Read a log with load_study(..., inspections=log).")

    def position(record: Record) -> tuple[float, bool, str, str, float]:
        technique = record.technique.name if record.technique else ""
        return record.time, record.result == "repaired", record.result, technique, record.size or 0.0

    return tuple(sorted(records, key=position))
