"""One structure: its hot spots, its failure probability and its campaigns."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from inspect_plan.planning.fleet._assess import assess_alone
from inspect_plan.planning.fleet._campaigns import Programme, Terms, plan_campaigns
from inspect_plan.planning.fleet._factors import UNTIED, DisagreementError
from inspect_plan.planning.fleet._member import Spot
from inspect_plan.planning.fleet._outcome import Outcome, allowed_error
from inspect_plan.planning.fleet._store import digest
from inspect_plan.planning.fleet._system import system_pf
from inspect_plan.planning.fleet._tied import Tied, attempts
from inspect_plan.planning.fleet._work import Work
from inspect_plan.updating import CrackSpace

#: More nodes cost every hot spot. They are spent if more than this share of them need it.
_SHARE_IN_DOUBT = 0.02
_MOST_ATTEMPTS = 3


class Solved(NamedTuple):
    """A structure's results, in plain data that can be stored.

    Attributes
    ----------
    outcomes
        By name. Each has the plan of the hot spot on its own.
    pf, error
        Of the system of those that have an answer.
    programme
        The campaigns, if they were asked for.
    """

    outcomes: dict[str, Outcome]
    pf: float = math.nan
    error: float = math.nan
    programme: Programme | None = None

    @classmethod
    def restored(cls, plain: Any) -> "Solved":
        outcomes, pf, error, programme = plain
        outcomes = {name: Outcome(*one) for name, one in outcomes.items()}
        return cls(outcomes, pf, error, programme and Programme(*programme))


def solve_apart(spots: Sequence[Spot], work: Work) -> Solved:
    """Hot spots that have nothing to do with each other."""
    outcomes = work.assess(assess_alone, [(spot,) for spot in spots])
    return Solved({spot.id: outcome for spot, outcome in zip(spots, outcomes, strict=True)})


def solve(spots: Sequence[Spot], failures: int, terms: Terms | None, work: Work) -> Solved:
    """A structure that fails with that many hot spots. They come in order of name, for equal digits."""
    if work.store is None:
        return _solve(spots, failures, terms, work)
    key = digest("structure", spots, failures, terms)
    if (stored := work.store.get(key)) is not None:
        work.finish((spot.id for spot in spots), reused=True)
        return Solved.restored(stored)
    solved = _solve(spots, failures, terms, work)
    work.store.put(key, solved)
    return solved


def _solve(spots: Sequence[Spot], failures: int, terms: Terms | None, work: Work) -> Solved:
    sharing = [spot for spot in spots if spot.factors]
    sharing = sharing if len(sharing) > 1 else []
    names = tuple(sorted({name for spot in sharing for name in spot.factors}))
    apart = solve_apart([spot for spot in spots if not (sharing and spot.factors)], work).outcomes
    independent = [outcome for outcome in apart.values() if not outcome.fault]
    tries = attempts(sharing, names, work) if sharing else [Tied(UNTIED, {}, {}, {})]
    try:
        for tied in itertools.islice(tries, _MOST_ATTEMPTS):
            pf, error = system_pf(
                failures, tied.nodes.log_weight, [*tied.probabilities.values()], independent
            )
            in_doubt = sum(not outcome.is_precise for outcome in tied.outcomes.values())
            is_precise = error <= allowed_error(min(pf, 0.5), spots[0].tolerance)
            if is_precise and in_doubt <= _SHARE_IN_DOUBT * len(sharing):
                break
    except DisagreementError as fault:
        return Solved(apart | dict.fromkeys((spot.id for spot in sharing), Outcome.of_error(fault)))
    outcomes = apart | tied.outcomes
    planned = [spot for spot in spots if spot.timeline is not None and not outcomes[spot.id].fault]
    # One in which nothing is random keeps its own plan.
    planned = [spot for spot in planned if terms and CrackSpace(spot.study).dimension]
    if terms is None or not planned:
        return Solved(outcomes, pf, error)
    job = planned, {spot.id: outcomes[spot.id] for spot in planned}, tied.pilots, tied.nodes, terms
    (programme,) = work.runner.map(plan_campaigns, [job])
    return Solved(outcomes, pf, error, programme)
