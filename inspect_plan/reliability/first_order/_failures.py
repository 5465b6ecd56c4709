"""The ways in which a search ends without a design point."""

from collections.abc import Sequence

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError, NoAnswerError


class EmptyEventError(NoAnswerError):
    """The events contradict each other, or hold at no point that a wide scan tried."""


class DisjointPlanesError(EmptyEventError):
    """The events' planes have no point in common. The events themselves, being curved, still may."""


def impossible_observations(causes: Sequence[EmptyEventError]) -> InputError | NoAnswerError:
    """The error for observations of which every cut set is empty: wrong input, unless only planes say so."""
    for cause in causes:
        if isinstance(cause, DisjointPlanesError):
            return NoAnswerError(f"the observations have probability zero to first order: {cause}")
    return InputError(f"the observations have probability zero under the model: {causes[-1]}")


def certain_failure() -> NoAnswerError:
    """The error for a failure whose complement is empty."""
    return NoAnswerError(
        "failure seems certain: no point was found without it, so there is no design point. "
        "Check the signs of the events and the observations, or use the method auto."
    )


class NotConvergedError(NoAnswerError):
    """An optimiser gave up. The message is the reason, as a clause.

    `contradictory` says that the planes of the constraints had no point in common.
    """

    def __init__(self, reason: str, contradictory: bool = False) -> None:
        super().__init__(reason)
        self.contradictory = contradictory


class InadmissibleError(Exception):
    """The model has no finite value at this point. It stops the optimiser, and never reaches a user."""

    def __init__(self, point: Array) -> None:
        super().__init__()
        self.point = point.copy()
