"""Events combined by and, or, not and k-out-of-n."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError

#: The margin of a point that lies on the boundary of an event, but not in it.
JUST_OUTSIDE = float(np.finfo(float).tiny)


class Formula(ABC):
    """A combination of named events. Build larger ones with `&`, `|` and `~`."""

    @abstractmethod
    def margin(self, g: Mapping[str, Array]) -> Array:
        """A value that is <= 0 exactly where the formula holds; NaN where an event's g is."""

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """The events in it, once each, in order of appearance."""

    def __and__(self, other: Formula) -> Formula:
        return combine(All, (self, other))

    def __or__(self, other: Formula) -> Formula:
        return combine(Any, (self, other))

    def __invert__(self) -> Formula:
        return Not(self)


@dataclass(frozen=True)
class Event(Formula):
    """The named event holds."""

    name: str

    def margin(self, g: Mapping[str, Array]) -> Array:
        return g[self.name]

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)


@dataclass(frozen=True)
class Not(Formula):
    """The part does not hold."""

    part: Formula

    def margin(self, g: Mapping[str, Array]) -> Array:
        inner = self.part.margin(g)
        return np.where(inner == 0, JUST_OUTSIDE, -inner)  # the boundary belongs to the part alone

    @property
    def names(self) -> tuple[str, ...]:
        return self.part.names


@dataclass(frozen=True)
class _Gate(Formula):
    parts: tuple[Formula, ...]

    def _margins(self, g: Mapping[str, Array]) -> Array:
        return np.stack([part.margin(g) for part in self.parts])

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for part in self.parts for name in part.names))


@dataclass(frozen=True)
class All(_Gate):
    """Every part holds."""

    def margin(self, g: Mapping[str, Array]) -> Array:
        return np.asarray(self._margins(g).max(axis=0))


@dataclass(frozen=True)
class Any(_Gate):
    """One part or more holds."""

    def margin(self, g: Mapping[str, Array]) -> Array:
        return np.asarray(self._margins(g).min(axis=0))


@dataclass(frozen=True)
class AtLeast(_Gate):
    """`count` of the parts or more hold."""

    count: int

    def __post_init__(self) -> None:
        if not 1 <= self.count <= len(self.parts):
            raise InputError(
                f"at_least({self.count}, ...) has {len(self.parts)} events. "
                f"Give a count from 1 to {len(self.parts)}."
            )

    def margin(self, g: Mapping[str, Array]) -> Array:
        margins = self._margins(g)
        kth = np.partition(margins, self.count - 1, axis=0)[self.count - 1]
        return np.where(np.isnan(margins).any(axis=0), np.nan, kth)


def combine(gate: type[All] | type[Any], parts: Iterable[Formula]) -> Formula:
    """The gate over the parts, kept flat: a chain of a thousand `|` is one gate, and one part is itself."""
    flat = tuple(inner for part in parts for inner in (part.parts if isinstance(part, gate) else (part,)))
    return flat[0] if len(flat) == 1 else gate(flat)


def parts_of(formula: Formula) -> tuple[Formula, ...]:
    """The formulas directly below this one."""
    if isinstance(formula, Not):
        return (formula.part,)
    return formula.parts if isinstance(formula, _Gate) else ()


def needed_parts(gate: Formula) -> int:
    """How many of a gate's parts must hold."""
    if isinstance(gate, AtLeast):
        return gate.count
    return len(parts_of(gate)) if isinstance(gate, All) else 1


def substitute(formula: Formula, known: Mapping[str, Formula | bool]) -> Formula | bool:
    """The formula with some events replaced by other formulas or by their truth."""
    if isinstance(formula, Event):
        return known.get(formula.name, formula)
    parts = [substitute(part, known) for part in parts_of(formula)]
    if isinstance(formula, Not):
        inner = parts[0]
        if isinstance(inner, bool):
            return not inner
        return inner.part if isinstance(inner, Not) else Not(inner)
    still_open = tuple(part for part in parts if not isinstance(part, bool))
    needed = needed_parts(formula) - sum(part is True for part in parts)
    if needed <= 0 or needed > len(still_open):
        return needed <= 0
    if needed in (1, len(still_open)):
        return combine(Any if needed == 1 else All, still_open)
    return AtLeast(still_open, needed)
