"""Geometry functions Y of cracks that one size describes: K = Y·S·√(πa)."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from inspect_plan._arrays import Array, Mask, as_array
from inspect_plan.crack_growth._numbers import (
    call_user,
    freeze_floats,
    parse_fields,
    require_ascending,
    require_positive,
    takes_values,
    typical,
)
from inspect_plan.errors import InputError
from inspect_plan.probability import Quantity, Values, as_quantity, evaluate

#: Shares of the plate's width: where the edge crack's formula ends, and where the secant is held finite.
_DEEPEST_EDGE, _WIDEST_CENTRE = 0.6, 0.495
_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, kw_only=True)
class Geometry(ABC):
    """Base of the geometries with one size. `factor` multiplies Y, as a model uncertainty."""

    factor: Quantity = 1.0

    def __post_init__(self) -> None:
        parse_fields(self, "factor")

    @abstractmethod
    def shape(self, sizes: Array, values: Values) -> Array:
        """Y without `factor`. The last axis of `sizes` runs over the samples."""

    def y_at(self, sizes: Array, values: Values) -> Array:
        """Y with `factor`, which is cut off at zero."""
        return self.shape(sizes, values) * np.maximum(evaluate(self.factor, values), 0.0)

    def fixed_form(self, values: Values) -> "tuple[Geometry, float] | None":
        """If all samples share `shape`: a geometry of plain numbers, and the size beyond which Y is held."""
        return None

    def kinks(self) -> tuple[float, ...]:
        """The sizes at which Y is known to bend sharply."""
        return ()

    def length_per_size(self) -> float:
        """The length that an inspector sees, for each mm of the size a."""
        raise InputError(
            "this geometry has no crack length. Use a surface, edge or centre crack, "
            'or give the technique dimension = "depth".'
        )

    def check(self, values: Values, critical_size: float) -> None:
        """Refuse numbers that the formula cannot take."""
        require_positive(self, values, "factor")

    def out_of_range(self, smallest: Array, largest: Array, values: Values) -> dict[str, Mask]:
        """Which cracks leave the formula's range between those sizes."""
        return {}


@dataclass(frozen=True, kw_only=True)
class ConstantGeometry(Geometry):
    """A geometry factor `y` that does not change with the size."""

    y: Quantity = 1.0

    def __post_init__(self) -> None:
        parse_fields(self, "y", "factor")

    def shape(self, sizes: Array, values: Values) -> Array:
        return evaluate(self.y, values) + np.zeros_like(sizes)

    def check(self, values: Values, critical_size: float) -> None:
        require_positive(self, values, "y", "factor")


@dataclass(frozen=True, kw_only=True)
class EdgeCrack(Geometry):
    """A through crack from the edge of a plate in tension (Broek 1986), for a/`width` up to 0.6.

    Y = 1.12 − 0.231r + 10.55r² − 21.72r³ + 30.39r⁴, with r = min(a/width, 1).
    """

    width: Quantity

    def __post_init__(self) -> None:
        parse_fields(self, "width", "factor")

    def shape(self, sizes: Array, values: Values) -> Array:
        r = _share_of_width(sizes, evaluate(self.width, values), 1.0)
        return 1.12 + r * (-0.231 + r * (10.55 + r * (-21.72 + r * 30.39)))

    def fixed_form(self, values: Values) -> tuple[Geometry, float] | None:
        width = evaluate(self.width, values)
        return None if width.ndim else (EdgeCrack(width=float(width)), float(width))

    def length_per_size(self) -> float:
        return 1.0

    def check(self, values: Values, critical_size: float) -> None:
        require_positive(self, values, "width", "factor")
        width = typical(self.width, values)
        if critical_size > _DEEPEST_EDGE * width * _ROUNDING:
            raise InputError(
                f"critical_size is {critical_size:g} mm, but the edge-crack formula holds only up to "
                f"{_DEEPEST_EDGE} of the width ({_DEEPEST_EDGE * width:g} mm). "
                "Lower critical_size, or give Y as a table."
            )

    def out_of_range(self, smallest: Array, largest: Array, values: Values) -> dict[str, Mask]:
        limit = _DEEPEST_EDGE * evaluate(self.width, values) * _ROUNDING
        return {
            f"the edge crack grows beyond {_DEEPEST_EDGE} of the width, where its formula ends": largest
            > limit
        }


@dataclass(frozen=True, kw_only=True)
class CentreCrack(Geometry):
    """A through crack of half-length a in the middle of a plate, for 2a/`width` up to 0.8.

    Y = √sec(πr), with r = min(a/width, 0.495).
    """

    width: Quantity

    def __post_init__(self) -> None:
        parse_fields(self, "width", "factor")

    def shape(self, sizes: Array, values: Values) -> Array:
        return 1 / np.sqrt(
            np.cos(np.pi * _share_of_width(sizes, evaluate(self.width, values), _WIDEST_CENTRE))
        )

    def fixed_form(self, values: Values) -> tuple[Geometry, float] | None:
        width = evaluate(self.width, values)
        return None if width.ndim else (CentreCrack(width=float(width)), _WIDEST_CENTRE * float(width))

    def length_per_size(self) -> float:
        return 2.0

    def check(self, values: Values, critical_size: float) -> None:
        require_positive(self, values, "width", "factor")
        width = typical(self.width, values)
        if critical_size >= width / 2:
            raise InputError(
                f"critical_size is {critical_size:g} mm, but a centre crack cuts the plate in two at half "
                f"the width ({width / 2:g} mm). Lower critical_size; it is the crack's half-length."
            )

    def out_of_range(self, smallest: Array, largest: Array, values: Values) -> dict[str, Mask]:
        limit = 0.4 * evaluate(self.width, values) * _ROUNDING
        return {"the centre crack grows beyond 0.8 of the width, where its formula ends": largest > limit}


@dataclass(frozen=True, kw_only=True)
class TabulatedGeometry(Geometry):
    """Y at given sizes, as from finite elements: linear between them, and held beyond the ends."""

    sizes: tuple[float, ...]
    y: tuple[Quantity, ...]

    def __post_init__(self) -> None:
        parse_fields(self, "factor")
        sizes = freeze_floats(self, "sizes")
        object.__setattr__(self, "y", tuple(as_quantity(y) for y in self.y))
        if len(sizes) != len(self.y) or len(sizes) < 2:
            raise InputError(
                f"there are {len(sizes)} sizes and {len(self.y)} values of y. "
                "Give one y for each size, and two or more of each."
            )
        require_ascending(self.sizes, "sizes")
        if sizes[0] < 0:
            raise InputError(f"sizes start at {sizes[0]:g}. Give sizes of zero or more.")

    def shape(self, sizes: Array, values: Values) -> Array:
        y = as_array(np.broadcast_arrays(*(evaluate(y, values) for y in self.y)))
        if y.ndim == 1:
            return as_array(np.interp(sizes, self.sizes, y))
        position = np.interp(sizes, self.sizes, np.arange(len(y)))
        cell = np.minimum(np.nan_to_num(position).astype(int), len(y) - 2)
        sample = np.arange(y.shape[1])
        return as_array(y[cell, sample] + (position - cell) * (y[cell + 1, sample] - y[cell, sample]))

    def fixed_form(self, values: Values) -> tuple[Geometry, float] | None:
        y = [evaluate(y, values) for y in self.y]
        if any(entry.ndim for entry in y):
            return None
        return TabulatedGeometry(sizes=self.sizes, y=tuple(map(float, y))), self.sizes[-1]

    def kinks(self) -> tuple[float, ...]:
        return tuple(size for size in self.sizes if size > 0)

    def check(self, values: Values, critical_size: float) -> None:
        require_positive(self, values, "factor")
        if not all(1e-6 <= typical(y, values) <= 1e6 for y in self.y):  # so that Y^m stays within a float
            raise InputError(
                "y holds a value that is not above zero, or absurd. Give factors from 1e-6 to 1e6."
            )
        if critical_size > self.sizes[-1] * _ROUNDING:
            raise InputError(
                f"critical_size is {critical_size:g} mm, but the table of Y ends at {self.sizes[-1]:g} mm. "
                "Lower critical_size, or extend the table."
            )

    def out_of_range(self, smallest: Array, largest: Array, values: Values) -> dict[str, Mask]:
        return {
            "the crack starts below the first size in the table of Y": smallest * _ROUNDING < self.sizes[0],
            "the crack grows beyond the last size in the table of Y": largest > self.sizes[-1] * _ROUNDING,
        }


@dataclass(frozen=True, kw_only=True)
class CustomGeometry(Geometry):
    """A user's own Y, as `function(sizes)` or `function(sizes, values)`.

    `CrackModel` wraps any callable in this. The last axis of `sizes` runs over the samples, so the
    variables in `values` broadcast against it.
    """

    function: Callable[..., ArrayLike]
    uses_values: bool = field(init=False, repr=False)

    def __post_init__(self) -> None:
        parse_fields(self, "factor")
        object.__setattr__(self, "uses_values", takes_values(self.function))

    def shape(self, sizes: Array, values: Values) -> Array:
        return call_user(self.function, sizes, values if self.uses_values else None)


def _share_of_width(sizes: Array, width: Array, most: float) -> Array:
    return np.minimum(sizes / np.where(width > 0, width, np.nan), most)
