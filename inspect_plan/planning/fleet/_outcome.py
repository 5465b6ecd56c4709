"""What becomes of one hot spot, and how precise it must be."""

import math
from typing import NamedTuple

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.planning._paths import Schedule
from inspect_plan.planning.fleet._member import Spot

#: A smaller pf is only given to the tolerance of this one.
NEGLIGIBLE = 1e-9


class Outcome(NamedTuple):
    """What became of a hot spot, in plain data that can be stored.

    Attributes
    ----------
    fault, message
        "error" for bad input or "no_answer", and why; both empty if there is an answer.
    inspections
        The time and the technique of each.
    infeasible_from
        The end of the first year in which the target is passed, if it is.
    is_precise
        Whether the errors are within the tolerance.
    lines
        How many it took at each node.
    log_failing
        For each node, the logarithm of P(the records, and failure in service | the node).
    """

    pf: float = math.nan
    error: float = math.nan
    fault: str = ""
    message: str = ""
    inspections: tuple[tuple[float, str], ...] = ()
    infeasible_from: float | None = None
    warnings: tuple[str, ...] = ()
    is_precise: bool = True
    lines: int = 1
    log_failing: tuple[float, ...] = ()

    @classmethod
    def of_error(cls, error: InputError | NoAnswerError) -> "Outcome":
        return cls(fault="error" if isinstance(error, InputError) else "no_answer", message=str(error))

    def with_plan(self, spot: Spot, schedule: Schedule, annual: Array) -> "Outcome":
        """With that schedule, which gives these annual probabilities."""
        assert spot.timeline is not None
        return self._replace(
            inspections=tuple((visit.time, visit.survey.technique.name) for visit in schedule),
            infeasible_from=spot.timeline.first_over(annual, spot.target),
        )

    def is_overdue(self, spot: Spot) -> bool:
        """Whether it needs an inspection at the start of the plan, and has no record of one then."""
        return bool(spot.timeline and self.inspections and spot.timeline.is_overdue(self.inspections[0][0]))


def allowed_error(pf: float, tolerance: float) -> float:
    """The standard error at which sampling stops."""
    return tolerance * max(min(pf, max(1 - pf, 0.1)), NEGLIGIBLE)
