"""What the sections of study and problem files share: numbers, their context, and plain messages."""

import math
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationError, WithJsonSchema, model_validator

from inspect_plan.errors import InputError, unknown_name
from inspect_plan.files.tables import TableFormat
from inspect_plan.inspection import Technique
from inspect_plan.probability import Expression, Quantity, as_quantity

_MOST_FAULTS_SHOWN = 5


def _number(value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{reprlib.repr(value)} is not a number. Give a number, or an expression in quotes.")
    if not abs(value) < 1e308:
        raise InputError("the number must be finite.")
    return float(value)


#: A number, or the text of an expression.
Number = Annotated[float | str, PlainValidator(_number), WithJsonSchema({"type": ["number", "string"]})]


class Section(BaseModel):
    """A table of a file. An unknown key is refused, with the nearest known one."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        known = [item.alias or name for name, item in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                raise unknown_name("key", key, known)
        return data


@dataclass(frozen=True, kw_only=True)
class Context:
    """The names that a file's sections may use, and where its tables lie."""

    parameters: Mapping[str, float] = field(default_factory=dict)
    variables: frozenset[str] = frozenset()
    folder: Path = Path()
    table_format: TableFormat = field(default_factory=TableFormat)
    techniques: Mapping[str, Technique] = field(default_factory=dict)

    def constant(self, number: float | str) -> float:
        """The value of a number that may use parameters only."""
        quantity = self.quantity(number)
        if isinstance(quantity, Expression):
            random = min(quantity.names & self.variables)
            raise InputError(f"'{random}' is a random variable, but only parameters can be used here.")
        assert isinstance(quantity, float)
        return quantity

    def quantity(self, number: float | str) -> Quantity:
        """A float, or an expression if the number depends on variables."""
        parsed = as_quantity(number)
        if not isinstance(parsed, Expression):
            return parsed
        for name in sorted(parsed.names):
            if name not in self.parameters and name not in self.variables:
                raise unknown_name("parameter or variable", name, [*self.parameters, *sorted(self.variables)])
        if parsed.names & self.variables:
            return parsed
        value = float(parsed(self.parameters))
        if not math.isfinite(value):
            raise InputError(f"'{number}' gives {value}. Check the expression and its parameters.")
        return value

    def path(self, text: str) -> Path:
        """A file named in the study, which is relative to the study's folder."""
        return self.folder / text.replace("\\", "/")


_S = TypeVar("_S", bound=Section)


def validate(section: type[_S], data: Mapping[str, Any]) -> _S:
    """The data as that section, or an `InputError` that names each faulty key."""
    try:
        return section.model_validate(data)
    except ValidationError as error:
        faults = [(_place(fault, data), fault) for fault in error.errors(include_url=False)[:200]]
    # Where several shapes are allowed, each one complains. Keep the one that got furthest.
    shown: dict[str, str] = {}
    for place, fault in sorted(faults, key=lambda pair: pair[1]["type"].endswith(("_type", "literal_error"))):
        if not any(other == place or other.startswith((f"{place}.", f"{place}[")) for other in shown):
            shown[place] = _cause(fault)
    lines = [f"{place}: {cause}" if place else cause for place, cause in shown.items()]
    more = [f"and {len(lines) - _MOST_FAULTS_SHOWN} more."] if len(lines) > _MOST_FAULTS_SHOWN else []
    raise InputError("\n  ".join(lines[:_MOST_FAULTS_SHOWN] + more))


def _place(fault: Mapping[str, Any], data: Any) -> str:
    """The key as the user wrote it: pydantic's path also holds the names of the shapes that it tried."""
    place = ""
    for count, step in enumerate(fault["loc"], 1):
        if isinstance(data, list) and isinstance(step, int) and step < len(data):
            place, data = f"{place}[{step + 1}]", data[step]
        elif fault["type"] == "missing" and count == len(fault["loc"]):
            place = f"{place}.{step}"
        elif isinstance(data, dict) and step in data:
            place, data = f"{place}.{step}", data[step]
    return place.removeprefix(".")


def _cause(fault: Mapping[str, Any]) -> str:
    kind, details, given = fault["type"], fault.get("ctx", {}), reprlib.repr(fault["input"])
    if kind == "value_error":
        return str(details["error"])
    if kind == "missing":
        return "this key is missing. Add it."
    if kind.startswith("union_tag"):
        key = details["discriminator"].strip("'")
        if kind == "union_tag_not_found":
            return f"the key '{key}' is missing. Add it."
        return str(unknown_name(key, details["tag"], details["expected_tags"].replace("'", "").split(", ")))
    if kind == "literal_error" and isinstance(fault["input"], str):
        choices = details["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return str(unknown_name("value", fault["input"], choices))
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return f"{given} is not a table. Write its keys under a [heading], or as {{ key = value, ... }}."
    if kind in ("list_type", "tuple_type"):
        return f"{given} is not a list. Write [a, b], or for tables a [[heading]] with double brackets."
    return f"{fault['msg'].replace('Input should', 'it should')}, not {given}."
