"""The numbers of a POD curve or a sizing error, which may be constants or random."""

from types import MappingProxyType
from typing import ClassVar

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan._checks import require_finite, require_positive
from inspect_plan.probability import Values, as_quantity, evaluate

#: Stands for the values of a model whose numbers are all constants.
NO_VALUES: Values = MappingProxyType({})


class HasNumbers:
    """Base of the frozen dataclasses whose fields are model numbers."""

    _positive: ClassVar[tuple[str, ...]] = ()
    _signed: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name in self._positive + self._signed:
            number = as_quantity(getattr(self, name))
            object.__setattr__(self, name, number)
            if isinstance(number, int | float):
                self._check_number(name, number)

    def check(self, values: Values) -> None:
        """Raise `InputError` if a number is out of range at these values, usually the medians."""
        for name in self._positive + self._signed:
            for number in np.ravel(evaluate(getattr(self, name), values)):
                self._check_number(name, float(number))

    def _check_number(self, name: str, number: float) -> None:
        require = require_positive if name in self._positive else require_finite
        require(**{name: number})

    def _number(self, name: str, values: Values) -> Array:
        """The number for each sample; NaN, which marks the model as undefined, where it is out of range."""
        number = evaluate(getattr(self, name), values)
        return np.where(number > 0, number, np.nan) if name in self._positive else number
