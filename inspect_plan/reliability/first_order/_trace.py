"""The record of a search, for plots and for finding out why one failed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.reliability._limit_states import LimitStates

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Plane:
    """The half-space `beta + alpha @ u <= 0` that stands for an event; for a reading, its boundary.

    Attributes
    ----------
    event
        The event's name, or `"dummy"` for a dummy constraint.
    beta, alpha
        The signed distance from the origin and the unit normal, after any negation.
    point
        Where the event was linearised.
    negated, reading
        Whether it stands for the event's negation, or for an equality.
    active
        Whether the design point lies on it.
    """

    event: str
    beta: float
    alpha: Array
    point: Array
    negated: bool = False
    reading: bool = False
    active: bool = True


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """One run of the optimiser.

    Attributes
    ----------
    goal
        The point it sought, in words.
    iterates
        (n, d), from the start to the last point reached.
    outcome
        `"converged"`, `"inadmissible"` or `"failed"`.
    restart
        Whether an earlier run had sought the same point.
    stopped_at
        The inadmissible point that stopped it.
    """

    goal: str
    iterates: Array
    outcome: str
    restart: bool = False
    stopped_at: Array | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Trace:
    """The course of a search in standard normal space.

    Attributes
    ----------
    states
        The limit states; `states.evaluate` draws their contours.
    runs
        Every run of the optimiser, in order.
    planes
        Those of failure and the observations; in a system, those of its likeliest cut set.
    dummy_constraints
        Every dummy constraint that was placed or moved.
    """

    states: LimitStates
    runs: list[Run] = field(default_factory=list)
    planes: list[Plane] = field(default_factory=list)
    dummy_constraints: list[Plane] = field(default_factory=list)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.states.variables

    @property
    def iterates(self) -> Array:
        """The iterates of all runs, as (n, d)."""
        return np.concatenate([np.zeros((0, self.states.dimension)), *(run.iterates for run in self.runs)])

    @property
    def iterations(self) -> int:
        """The steps taken in all runs."""
        return sum(max(len(run.iterates) - 1, 0) for run in self.runs)

    @property
    def restarts(self) -> int:
        """How often the optimiser was started again."""
        return sum(run.restart for run in self.runs)

    def to_frame(self) -> pd.DataFrame:
        """One row for each iterate and one column for each variable, indexed by run, goal and step."""
        import pandas as pd

        keys = [(i, run.goal, step) for i, run in enumerate(self.runs) for step in range(len(run.iterates))]
        index = pd.MultiIndex.from_tuples(keys, names=["run", "goal", "step"])
        return pd.DataFrame(self.iterates, index=index, columns=list(self.variables))
