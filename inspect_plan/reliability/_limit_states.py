"""Events as functions of standard normal space: all that the engine knows of a model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from inspect_plan._arrays import Array


@dataclass(frozen=True, kw_only=True)
class LimitStates:
    """Events g(u) <= 0, or g(u) == 0 for a reading, evaluated together.

    Attributes
    ----------
    variables
        Names of the d coordinates of u.
    events
        Names of the k events.
    evaluate
        Takes n points as an (n, d) array and returns g as (n, k). NaN means that the model is
        undefined there. A search takes any value that is not finite as inadmissible.
    readings
        The events that are equalities.
    reading_slopes
        Takes (n, d) points and returns |dg/dr| for each reading r, in the order of `events`.
        Bayes' rule needs it to weight the surface g = 0. None means 1.
    depends_on
        The variables that an event is known to depend on, where that is fewer than all.
    to_physical
        Takes (n, d) points and returns the variables in their own units, for messages that say where
        the model is undefined. None means that only u is known.
    """

    variables: tuple[str, ...]
    events: tuple[str, ...]
    evaluate: Callable[[Array], Array]
    readings: frozenset[str] = frozenset()
    reading_slopes: Callable[[Array], Array] | None = None
    depends_on: Mapping[str, frozenset[str]] = field(default_factory=dict)
    to_physical: Callable[[Array], Mapping[str, Array]] | None = None

    @property
    def dimension(self) -> int:
        return len(self.variables)
