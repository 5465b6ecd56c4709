"""The hot spots of a structure that share variables, updated by each other's records."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.planning.fleet._assess import assess
from inspect_plan.planning.fleet._factors import (
    Nodes,
    draw_nodes,
    error_of_nodes,
    error_of_spacing,
    locate,
    log_likelihood,
)
from inspect_plan.planning.fleet._member import Member, Spot
from inspect_plan.planning.fleet._outcome import Outcome
from inspect_plan.planning.fleet._pilot import Pilot, pilot
from inspect_plan.planning.fleet._spread import Moments
from inspect_plan.planning.fleet._work import Work

_FIRST_NODES, _MOST_NODES = 32, 1024  # of each replicate
_FIRST_COUNT = 32  # cracks at each node
_MANY = 50  # hot spots with records
_CAP = 30.0  # on ln pf at a node, which is above it only where the likelihood came out as nothing
_EXCESS_OF_NOISE = 1.42
_MOST_CRACKS = 2**16  # nodes times cracks, of one hot spot and replicate


class Tied(NamedTuple):
    """One attempt at a structure, with entries by name.

    Attributes
    ----------
    pilots
        Of the hot spots whose records count.
    probabilities
        Each one's pf at the nodes.
    """

    nodes: Nodes
    outcomes: dict[str, Outcome]
    pilots: dict[str, Pilot]
    probabilities: dict[str, Array]


def attempts(spots: Sequence[Spot], names: tuple[str, ...], work: Work) -> Iterator[Tied]:
    """Results from ever more nodes, for the caller to stop when they are good enough."""
    faults: dict[str, Outcome] = {}

    def pilots_of(some: Sequence[Spot], factors: Moments, failures: bool) -> dict[str, Pilot]:
        found = work.runner.map(_pilot, [(spot, names, factors, failures) for spot in some])
        seen = {spot.id: one for spot, one in zip(some, found, strict=True)}
        faults.update({name: one for name, one in seen.items() if isinstance(one, Outcome)})
        return {name: one for name, one in seen.items() if isinstance(one, Pilot)}

    def likelihoods(nodes: Nodes) -> dict[str, Array]:
        seen = [spot for spot in spots if spot.id in pilots and spot.study.records]
        jobs = [(spot, pilots[spot.id].posterior, nodes) for spot in seen]
        return dict(zip((spot.id for spot in seen), work.runner.map(log_likelihood, jobs), strict=True))

    seed, tolerance, posterior = spots[0].seed, spots[0].tolerance, Moments.prior(len(names))
    pilots = first = pilots_of([spot for spot in spots if spot.study.records], posterior, False)
    if first:
        posterior = locate(names, lambda at: sum(likelihoods(at).values(), np.zeros(())), seed)
    pilots = pilots_of([spot for spot in spots if spot.id not in faults], posterior, True)
    for name in first.keys() & pilots.keys():
        # Records may be unlikely under the prior, or only beside those of the others.
        warnings = tuple(dict.fromkeys(first[name].warnings + pilots[name].warnings))
        pilots[name] = pilots[name]._replace(warnings=warnings)
    spots = [spot for spot in spots if spot.id in pilots]
    on_factors = [
        Moments(one.failures.mean[: len(names)], one.failures.covariance[: len(names), : len(names)])
        for one in pilots.values()
        if one.failures is not None and not one.is_remote
    ] or [posterior]
    failures = Moments.pooled(on_factors)
    proposal = Moments.pooled([posterior, failures])

    size, count = _FIRST_NODES, _FIRST_COUNT
    while (
        size < _MOST_NODES and error_of_spacing(proposal, size, posterior, failures, seed + 1) > tolerance / 3
    ):
        size *= 2
    while True:
        points, log_prior = draw_nodes(proposal, size, seed + 1)
        nodes = Nodes(names, points, log_prior, count, "replicate" if len(first) > _MANY else "none")
        own = likelihoods(nodes)
        log_weight = sum(own.values(), log_prior)
        if nodes.alike == "replicate":
            log_weight = log_weight - special.logsumexp(log_weight, axis=1, keepdims=True)
        nodes = nodes._replace(log_weight=log_weight)
        excess = error_of_nodes(points, nodes.log_weight, posterior, failures) / (tolerance / 2)
        is_last = size == _MOST_NODES
        if is_last or excess <= 1:
            jobs = [(s, pilots[s.id], names, points, nodes.log_weight - own.get(s.id, 0.0)) for s in spots]
            outcomes = dict(zip((spot.id for spot in spots), work.assess(_assess, jobs), strict=True))
            probabilities = {
                name: np.exp(
                    np.minimum(np.reshape(one.log_failing, log_prior.shape) - own.get(name, 0.0), _CAP)
                )
                for name, one in outcomes.items()
                if not one.fault
            }
            outcomes = {name: one._replace(log_failing=()) for name, one in outcomes.items()}
            yield Tied(nodes, outcomes | faults, pilots, probabilities)
        if is_last:
            return
        # The noise of the likelihoods falls about as 1 / count. What that does not mend needs more nodes.
        if excess > _EXCESS_OF_NOISE and count == _FIRST_COUNT and own:
            count *= 2 ** min(round(math.log2(excess)), 4)
        elif excess > 1 and nodes.alike == "replicate" and count * size < _MOST_CRACKS:
            count *= 2  # more nodes would only take the same cracks again
        else:
            size *= 2
        count = min(count, _MOST_CRACKS // size)


def _pilot(spot: Spot, names: tuple[str, ...], factors: Moments, failures: bool) -> Pilot | Outcome:
    try:
        return pilot(Member(spot, names), factors, failures=failures)
    except (InputError, NoAnswerError) as error:
        return Outcome.of_error(error)


def _assess(spot: Spot, seen: Pilot, names: tuple[str, ...], points: Array, log_cavity: Array) -> Outcome:
    try:
        outcome = assess(Member(spot, names), seen, points, log_cavity)
        if outcome.pf or seen.is_remote:
            return outcome
        raise NoAnswerError("it can fail, but no sample of its structure did. Assess it alone, with update.")
    except (InputError, NoAnswerError) as error:
        return Outcome.of_error(error)
