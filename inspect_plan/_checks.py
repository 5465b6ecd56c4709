"""Range checks on single numbers, given by keyword so that the error can name them."""

import math
import numbers
from collections.abc import Callable, Mapping

from inspect_plan.errors import InputError

#: Far above any real input; products of a few such numbers are still finite.
LARGEST_NUMBER = 1e50
_LARGEST_COUNT = 10**12


def _require(holds: Callable[[float], bool], wanted: str, arguments: Mapping[str, object]) -> None:
    for name, value in arguments.items():
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise InputError(f"{name} is {value!r}. Give {wanted}.")
        shown = f"{value:g}" if isinstance(value, float) else value
        if abs(value) >= LARGEST_NUMBER:  # type: ignore[operator]
            raise InputError(f"{name} is {shown}. Give {wanted}, and within ±{LARGEST_NUMBER:g}.")
        if math.isnan(value) or not holds(float(value)):
            raise InputError(f"{name} is {shown}. Give {wanted}.")


def require_finite(**arguments: object) -> None:
    _require(lambda _: True, "a finite number", arguments)


def require_positive(**arguments: object) -> None:
    _require(lambda x: x > 0, "a number above zero", arguments)


def require_non_negative(**arguments: object) -> None:
    _require(lambda x: x >= 0, "a number that is zero or more", arguments)


def require_between(lower: float, upper: float, /, **arguments: object) -> None:
    _require(lambda x: lower <= x <= upper, f"a number from {lower:g} to {upper:g}", arguments)


def require_probability(**arguments: object) -> None:
    _require(lambda x: 0 <= x <= 1, "a probability from 0 to 1, such as 0.05 for 5%", arguments)


def require_count(least: int, most: int = _LARGEST_COUNT, /, **arguments: object) -> None:
    wanted = f"a whole number from {least} to {most:,}"
    _require(lambda x: least <= x <= most and x == int(x), wanted, arguments)
