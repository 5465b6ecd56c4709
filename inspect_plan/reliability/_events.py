"""An event of a problem as a function of its variables: a comparison, or the user's own function."""

import inspect
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError, unknown_name
from inspect_plan.probability import Comparison, Values
from inspect_plan.reliability._formula import JUST_OUTSIDE


@dataclass(frozen=True)
class LimitState:
    """The event g <= 0 for a Python function g. A bare function among the events means the same.

    Attributes
    ----------
    function
        Takes variables and parameters by name, as in ``lambda R, S: R - S``, or one mapping of them
        all, as in ``lambda v: v["R"] - v["S"]``. It returns g, or NaN where the model is undefined.
    reading
        The event is g == 0, with g the model's value minus the value that was read.
    vectorised
        Whether the function takes arrays of samples. None finds out, from eight evaluations.
    """

    function: Callable[..., Any]
    _: KW_ONLY
    reading: bool = False
    vectorised: bool | None = None


class Margin(Protocol):
    """An event, ready to be evaluated."""

    #: The variables and parameters that it is known to use.
    names: frozenset[str]
    #: The calls that it took to find that out.
    probes: int

    def __call__(self, values: Values, count: int) -> Array | float:
        """g at `count` points. Call it with NumPy's warnings off."""

    def branches(self) -> Sequence["Margin"]:
        """Events whose union is this one, if its form shows any."""


class UnforeseenVariable(BaseException):
    """A function asked for a variable that it had not used before. The analysis starts again with it.

    It is no `Exception`, so that a handler in the user's function cannot swallow it.
    """

    def __init__(self, event: str, variable: str) -> None:
        self.event, self.variable = event, variable


def as_event(event: object, known: Collection[str]) -> Comparison | LimitState:
    """The event in one of its two forms, with its names checked."""
    if isinstance(event, str):
        event = Comparison(event)
    if isinstance(event, Comparison):
        for name in sorted(event.names):
            if name not in known:
                raise unknown_name("variable or parameter", name, known)
        return event
    if not isinstance(event, LimitState):
        if not callable(event):
            raise InputError(f"{event!r} is no event. Give a comparison such as 'R <= S', or a function.")
        event = LimitState(event)
    _arguments(event.function, known)
    return event


def is_reading(event: Comparison | LimitState) -> bool:
    """Whether the event is an equality."""
    return event.reading if isinstance(event, LimitState) else event.operator == "=="


class ComparisonMargin:
    """g of a comparison."""

    probes = 0

    def __init__(self, comparison: Comparison, branch: Callable[[Values], Any] | None = None) -> None:
        self.names = frozenset(comparison.names)
        self._comparison, self._margin = comparison, branch or comparison.margin
        self._strict = comparison.operator in ("<", ">")

    def __call__(self, values: Values, count: int) -> Array | float:
        g: Array = self._margin(values)
        # min, max and where can give g == 0 a probability, and a strict comparison does not hold there.
        return np.where(g == 0, JUST_OUTSIDE, g) if self._strict else g

    def branches(self) -> Sequence[Margin]:
        return [ComparisonMargin(self._comparison, branch) for branch in self._comparison.branches()]


class FunctionMargin:
    """g of a Python function, which is called point by point if it cannot take arrays."""

    def __init__(
        self, event: str, limit_state: LimitState, probe: Values, count: int, also: Collection[str]
    ) -> None:
        """`probe` holds all parameters, and `count` values of each variable near its median."""
        self._event, self._function = event, limit_state.function
        self._known = tuple(probe)
        self._arguments = _arguments(self._function, probe)
        self._seen = {*also, *(self._arguments or ())}
        self._probing = True
        self.probes = 0
        if limit_state.vectorised is None:
            self._vectorised = self._takes_arrays(probe, count)
            self.probes = 2 * count
        else:
            self._vectorised = limit_state.vectorised
            if self._arguments is None:
                self(probe, count)
                self.probes = count
        self._probing = False
        self.names = frozenset(self._seen)

    def __call__(self, values: Values, count: int) -> Array:
        return self._together(values, count) if self._vectorised else self._one_by_one(values, count)

    def branches(self) -> Sequence[Margin]:
        return []

    def _takes_arrays(self, probe: Values, count: int) -> bool:
        """The values must agree too: `np.sum([x, y]) - z` takes arrays without complaint, and is wrong."""
        try:
            together = self._together(probe, count)
        except Exception:
            self._one_by_one(probe, count)  # a fault that has nothing to do with arrays shows again here
            return False
        try:
            one_by_one = self._one_by_one(probe, count)
        except (TypeError, IndexError, AttributeError):
            return True  # written for arrays alone
        return bool(np.allclose(together, one_by_one, rtol=1e-9, atol=0, equal_nan=True))

    def _together(self, values: Values, count: int) -> Array:
        # Copies, since other events read the same arrays and `x -= 1` would alter them.
        own = {name: item.copy() if isinstance(item, np.ndarray) else item for name, item in values.items()}
        g = self._as_margin(self._call(own))
        if g.shape != (count,):
            raise InputError(
                f"event '{self._event}' returned shape {g.shape} for {count} points. Return one value "
                "for each point, or wrap the function as LimitState(function, vectorised=False)."
            )
        return g

    def _one_by_one(self, values: Values, count: int) -> Array:
        columns = {name: np.broadcast_to(item, count).tolist() for name, item in values.items()}
        g = np.empty(count)
        for row in range(count):
            try:
                returned = self._call({name: column[row] for name, column in columns.items()})
            except InputError:
                raise
            except (ArithmeticError, ValueError):  # math.sqrt(-1) raises where np.sqrt gives NaN
                if self._probing and row == 0:
                    raise
                returned = math.nan
            value = self._as_margin(returned)
            if value.size != 1:
                raise InputError(
                    f"event '{self._event}' returned {value.size} values for one point, not one."
                )
            g[row] = value.item()
        return g

    def _call(self, values: Values) -> Any:
        if self._arguments is None:
            return self._function(_Watched(values, self._known, self._notice))
        return self._function(**{name: values[name] for name in self._arguments})

    def _notice(self, name: str) -> None:
        if self._probing:
            self._seen.add(name)
        elif name not in self._seen:
            raise UnforeseenVariable(self._event, name)

    def _as_margin(self, returned: Any) -> Array:
        g = np.asarray(returned)
        if g.dtype.kind == "c":  # what (-1) ** 0.5 gives in plain Python
            return np.where(g.imag == 0, g.real, np.nan)
        if g.dtype.kind not in "fiu":
            found = "True or False" if g.dtype.kind == "b" else f"a {type(returned).__name__}"
            raise InputError(
                f"event '{self._event}' returned {found}. Return a number that is <= 0 where the event "
                "holds: R - S, not R <= S."
            )
        return g.astype(float, copy=False)


class _Watched(Mapping[str, Any]):
    """The values, which tell what is read of them."""

    def __init__(self, values: Values, known: tuple[str, ...], notice: Callable[[str], None]) -> None:
        self._values, self._known, self._notice = values, known, notice

    def __getitem__(self, name: str) -> Any:
        if name not in self._known:
            raise unknown_name("variable or parameter", str(name), self._known)
        self._notice(name)
        return self._values[name]

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self._known else default

    def __contains__(self, name: object) -> bool:
        return name in self._known

    def __iter__(self) -> Iterator[str]:
        return iter(self._known)

    def __len__(self) -> int:
        return len(self._known)


def _arguments(function: Callable[..., Any], known: Collection[str]) -> tuple[str, ...] | None:
    """The names that the function takes as keywords; None if it takes one mapping."""
    try:
        arguments = inspect.signature(function).parameters.values()
    except ValueError:  # a built-in without a signature
        return None
    named = [item for item in arguments if item.kind not in (item.VAR_POSITIONAL, item.VAR_KEYWORD)]
    required = [item for item in named if item.default is item.empty]
    if len(required) == 1 and (
        required[0].name not in known or required[0].kind is required[0].POSITIONAL_ONLY
    ):
        return None
    for item in required:
        if item.name not in known:
            raise unknown_name("variable or parameter", item.name, known)
    if any(item.kind is item.VAR_KEYWORD for item in arguments):
        return tuple(known)
    return tuple(item.name for item in named if item.name in known) or None
