"""Helpers for model numbers, which are constants, expressions or functions of the variables."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from inspect_plan import _checks
from inspect_plan._arrays import Array, as_array
from inspect_plan.errors import InputError
from inspect_plan.probability import Quantity, Values, as_quantity, evaluate


def parse_fields(model: object, *names: str) -> None:
    """Parse the text in those fields of a frozen dataclass, so that a mistake shows at once."""
    for name in names:
        if (quantity := getattr(model, name)) is not None:
            object.__setattr__(model, name, as_quantity(quantity))


def freeze_floats(model: object, name: str) -> Array:
    """Turn that field of a frozen dataclass into a tuple of finite floats."""
    numbers = as_array(getattr(model, name))
    if numbers.ndim != 1 or not np.isfinite(numbers).all():
        raise InputError(f"{name} must be a list of finite numbers.")
    object.__setattr__(model, name, tuple(numbers.tolist()))
    return numbers


def typical(quantity: Quantity, values: Values) -> float:
    """The quantity where every variable has one value, usually its median."""
    return float(evaluate(quantity, values).flat[0])


def require_positive(model: object, values: Values, *names: str, or_zero: bool = False) -> None:
    """Refuse fields that are not finite and above zero."""
    require = _checks.require_non_negative if or_zero else _checks.require_positive
    require(**{name: typical(getattr(model, name), values) for name in names})


def require_ascending(numbers: Iterable[float], name: str) -> None:
    """Refuse a list that does not rise from entry to entry."""
    if not (np.diff(list(numbers)) > 0).all():
        raise InputError(f"{name} must rise from each entry to the next. Sort them and remove repeats.")


def select(values: Values, rows: Any) -> Values:
    """The values of some of the samples."""
    return {name: as_array(value)[rows] if np.ndim(value) else value for name, value in values.items()}


def takes_values(function: Callable[..., Any]) -> bool:
    """Whether a user's function asks for the variables, as its second argument."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return False
    if isinstance(function, np.ufunc) or len(parameters) < 2:
        return False
    second = parameters[1]
    positional = second.kind in (second.POSITIONAL_ONLY, second.POSITIONAL_OR_KEYWORD)
    return positional and (second.default is second.empty or second.name == "values")


def call_user(function: Callable[..., Any], argument: Array, values: Values | None) -> Array:
    """A user's function on an array, also when it was written for one number at a time."""
    try:
        result = function(argument) if values is None else function(argument, values)
    except (TypeError, ValueError):
        if values is not None:
            raise
        result = np.vectorize(function, otypes=[float])(argument)
    return as_array(result) + np.zeros_like(argument)
