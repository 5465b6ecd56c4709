"""What describes a system, beside a sampled probability: its cut sets, their bounds, and importances."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.reliability._cut_sets import CutSet, TooManyCutSetsError, cut_set_table, failure_sets
from inspect_plan.reliability._formula import Formula
from inspect_plan.reliability._limit_states import LimitStates
from inspect_plan.reliability._result import Result
from inspect_plan.reliability._system import approximate_system
from inspect_plan.reliability._union import ditlevsen_terms
from inspect_plan.reliability.first_order import Search
from inspect_plan.reliability.sampling import FailedPoints

#: The details come unasked, so they get only part of the effort that a first-order method may spend.
_EFFORT = 0.2
_MOST_FOR_IMPORTANCE = 100  # cut sets
#: Crude FORM's importances are kept if its β is this near the sampled one.
_AGREEMENT = 0.5
#: Sampled bounds are often closer together than their own error, so they are widened by this many.
_ERRORS_IN_BOUNDS = 3


def sets_to_describe(states: LimitStates, failure: Formula) -> list[CutSet]:
    """The minimal cut sets of a system; none for a single event, or where there are too many."""
    try:
        return failure_sets(failure, states.events, effort=_EFFORT) if len(failure.names) > 1 else []
    except TooManyCutSetsError:
        return []


def with_system_details(
    result: Result,
    failed: FailedPoints | None,
    sets: Sequence[CutSet],
    states: LimitStates,
    failure: Formula,
    given: Formula | None,
) -> Result:
    """The sampled result, with those of the details that can be had."""
    result = _with_cut_sets(result, failed, states, sets)
    if len(sets) > _MOST_FOR_IMPORTANCE:
        return result
    try:
        crude = approximate_system(states, failure, given, "crude_form", Search(check=False))
    except (InputError, NoAnswerError):
        return result
    agrees = abs(crude.beta - result.beta) < _AGREEMENT
    return replace(result, calls=result.calls + crude.calls, importance=crude.importance if agrees else None)


def _with_cut_sets(
    result: Result, failed: FailedPoints | None, states: LimitStates, sets: Sequence[CutSet]
) -> Result:
    """Each cut set's share of the sampled failures. One that no sample met has no probability, not 0."""
    if failed is None:
        return replace(result, cut_sets=cut_set_table(sets, np.full(len(sets), np.nan)))
    points, weights = failed
    with np.errstate(all="ignore"):
        g = dict(zip(states.events, states.evaluate(points).T, strict=True))
    # An undefined sample counts as failed, so it does here.
    inside = np.array(
        [np.all([~(g[name] > 0 if holds else g[name] <= 0) for name, holds in one], axis=0) for one in sets]
    )
    overlaps = result.pf / weights.sum() * (inside * weights) @ inside.T
    each = np.diag(overlaps)
    lower, upper = _bounds(overlaps)
    doubt = _ERRORS_IN_BOUNDS * (result.error or 0.0)
    return replace(
        result,
        calls=result.calls + len(points),
        cut_sets=cut_set_table(sets, np.log(np.where(each > 0, each, np.nan))),
        bounds=(max(lower - doubt, 0.0), min(upper + doubt, 1.0)),
    )


def _bounds(overlaps: Array) -> list[float]:
    order = np.argsort(-np.diag(overlaps), kind="stable")
    terms = [ditlevsen_terms(overlaps[i, i], overlaps[i, order[:place]]) for place, i in enumerate(order)]
    return list(np.sum(terms, axis=0).tolist())
