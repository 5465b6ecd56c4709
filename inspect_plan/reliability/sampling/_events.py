"""The probability of one formula of events given another, by sampling."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from inspect_plan._arrays import Array, as_array
from inspect_plan.reliability._formula import Formula, Not, parts_of, substitute
from inspect_plan.reliability._limit_states import LimitStates
from inspect_plan.reliability._result import Result
from inspect_plan.reliability.sampling._answer import answer, check_sampling
from inspect_plan.reliability.sampling._branches import branches, margins
from inspect_plan.reliability.sampling._question import Outcome, Question
from inspect_plan.reliability.sampling._readings import find_surface, impossible_observation, physical
from inspect_plan.reliability.sampling._surface import Surface
from inspect_plan.reliability.sampling._target import relative_weights, take_points

_SCALE_POINTS = 32
_MOST_FAILED_POINTS = 8192


class FailedPoints(NamedTuple):
    """Points (n, d) at which failure and all that is given hold, with their relative weights (n,)."""

    points: Array
    weights: Array


def sample_events(
    states: LimitStates,
    failure: Formula,
    given: Formula | None = None,
    *,
    method: str = "auto",
    tolerance: float = 0.01,
    seed: int = 0,
    samples: int | None = None,
) -> tuple[Result, Callable[[], FailedPoints | None]]:
    """P(failure | given) with its standard error, and a function that gives some of the failed samples.

    Parameters
    ----------
    states
        The events.
    failure, given
        Formulas of them. Readings stand in `given`, joined by `&`, and are weighted by Bayes' rule.
    method
        "auto" (importance sampling), "monte_carlo" or "subset".
    tolerance
        Sampling stops when the standard error is this share of min(pf, 1 - pf).
    seed
        The same seed gives the same result.
    samples
        Take this many points instead, whatever the error.

    Raises
    ------
    InputError
        If what is given has probability zero.
    NoAnswerError
        If no failure was found, or the answer hangs on where the model is undefined.
    """
    check_sampling(tolerance=tolerance, seed=seed, samples=samples)
    model = EventModel(states, failure, given, seed=seed)
    result, estimate = answer(
        model.question(), method=method, tolerance=tolerance, seed=seed, samples=samples
    )

    def failed() -> FailedPoints | None:
        rows = np.flatnonzero(estimate.margin <= 0)[:_MOST_FAILED_POINTS]
        if not rows.size:
            return None
        weights = relative_weights(estimate.log_weight[rows])[0]
        return FailedPoints(model.surface.lift(take_points(estimate.u, rows))[0], weights)

    warnings = (*result.warnings, *model.surface.warnings)
    return replace(result, calls=model.surface.calls, warnings=warnings), failed


class EventModel:
    """Formulas of events as a model for `fit_proposal`, in coordinates in which the readings hold."""

    def __init__(
        self, states: LimitStates, failure: Formula, given: Formula | None = None, *, seed: int = 0
    ) -> None:
        rng = cache(lambda: np.random.default_rng([seed, 1]))  # a single event needs none
        self._failure, self._given = failure, given
        observed = () if given is None else given.names
        readings = [name for name in observed if name in states.readings]
        self.surface = find_surface(states, readings, rng()) if readings else Surface(states)
        self.dimension = self.surface.dimension
        rest = True if given is None else substitute(given, dict.fromkeys(self.surface.readings, True))
        self._condition = None if isinstance(rest, bool) else branches(rest)
        self._branches = cache(lambda safe: branches(Not(failure) if safe else failure))
        self._scales = self._common_scales(rng()) if self._condition or parts_of(failure) else None

    def __call__(self, z: Array) -> tuple[Array | None, Array]:
        """The log-likelihood (n,) of all that is given, if anything is, and the margins (n, m) of failure."""
        return self.question().within_posterior(safe=False)(z)

    def with_states(self, states: LimitStates) -> "EventModel":
        """The same coordinates for a slightly changed model, to compare the two on common points."""
        changed = copy.copy(self)
        changed.surface = replace(self.surface, states=states, calls=0)
        return changed

    def question(self) -> Question:
        impossible = None if self._given is None else impossible_observation(self._given.names)
        return Question(
            dimension=self.dimension,
            evaluate=self._outcome,
            to_physical=self._physical,
            impossible=impossible,
        )

    def _common_scales(self, rng: np.random.Generator) -> Array:
        """Events in different units are compared within a branch, so each is measured by its own spread."""
        g = self.surface.evaluate(rng.standard_normal((_SCALE_POINTS, self.surface.states.dimension)))
        with np.errstate(invalid="ignore"):
            spread = np.sort(np.abs(g[::2] - g[1::2]), axis=0)[_SCALE_POINTS // 4]
        spread = np.where((spread > 0) & (spread < np.inf), spread, np.nan)
        # No factor is below 1: a margin that is barely positive must not become zero.
        return as_array(np.nan_to_num(np.fmax.reduce(spread) / spread, nan=1.0))

    def _outcome(self, z: Array, safe: bool) -> Outcome:
        u, log_likelihood = self.surface.lift(z)
        table = self.surface.evaluate(u)
        if self._scales is not None:
            table = table * self._scales
        g = dict(zip(self.surface.states.events, table.T, strict=True))
        g.update({name: np.abs(g[name]) for name in self.surface.atoms})
        return Outcome(
            event=margins(self._branches(safe), g),
            log_likelihood=log_likelihood,
            given=None if self._condition is None else margins(self._condition, g),
        )

    def _physical(self, z: Array) -> Mapping[str, Array]:
        return physical(self.surface.states, self.surface.lift(z)[0])
