"""How a named family of distributions takes and checks its numbers."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

from inspect_plan._checks import require_finite
from inspect_plan.errors import InputError, unknown_name
from inspect_plan.probability._distribution import Distribution

_POSITIVE = frozenset({"std", "cov", "scale", "shape", "log_std", "median", "alpha", "beta"})
BY_MOMENTS = (("mean", "std"), ("mean", "cov"))


class Family(Distribution):
    """A distribution made from named numbers, in one of several forms. It never changes."""

    #: Its name in a file.
    kind: ClassVar[str]
    #: The sets of numbers that can define it.
    forms: ClassVar[tuple[tuple[str, ...], ...]]
    #: Numbers that may come with any form.
    extras: ClassVar[tuple[str, ...]] = ()
    positive: ClassVar[bool] = False

    _numbers: dict[str, float]

    def __init__(self, **numbers: float) -> None:
        given = self._checked(numbers)
        self.__dict__["_numbers"] = dict(given)
        if "cov" in given:
            if given["mean"] == 0:
                raise InputError("'cov' means nothing when the mean is 0. Give 'std' instead.")
            given["std"] = given["cov"] * abs(given["mean"])
        try:
            own = self._own_numbers(given)
        except (OverflowError, ZeroDivisionError):
            own = {"": math.inf}
        if not all(math.isfinite(v) and (v > 0 or k not in _POSITIVE) for k, v in own.items()):
            raise InputError(f"{self!r} is too wide or too narrow to compute with. Check the numbers.")
        self.__dict__.update(own)

    def _checked(self, numbers: Mapping[str, float]) -> dict[str, float]:
        known = dict.fromkeys(name for form in (*self.forms, self.extras) for name in form)
        for name, value in numbers.items():
            if name not in known:
                raise unknown_name(f"{self.kind} parameter", name, known)
            require_finite(**{name: value})
            if value <= 0 and (name in _POSITIVE or (name == "mean" and self.positive)):
                fixed = " A value without scatter belongs among the parameters." * (name in ("std", "cov"))
                raise InputError(f"'{name}' must be above 0, not {value:g}.{fixed}")
        if set(numbers) - set(self.extras) not in map(set, self.forms):
            forms = ", or ".join(" and ".join(form) for form in self.forms)
            raise InputError(f"{self.kind} takes {forms}; got {', '.join(numbers) or 'nothing'}.")
        return {name: float(value) for name, value in numbers.items()}

    def _own_numbers(self, given: dict[str, float]) -> dict[str, float]:
        """The attributes that the formulas use, from whichever form was given."""
        raise NotImplementedError

    @property
    def numbers(self) -> Mapping[str, float]:
        return dict(self._numbers)

    def _remade(self, numbers: Mapping[str, float]) -> Distribution:
        return type(self)(**numbers)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a distribution cannot be changed; use with_numbers().")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and (self.kind, self._numbers) == (other.kind, other._numbers)

    def __hash__(self) -> int:
        return hash((self.kind, frozenset(self._numbers.items())))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self._numbers.items())})"
