"""One hot spot's failure probability and threshold plan."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from inspect_plan._arrays import Array, as_array
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.planning._paths import Paths, grown, joined
from inspect_plan.planning._planner import Planner
from inspect_plan.planning._risk import error_of, ratio_of_sums
from inspect_plan.planning._threshold import Walk, walk
from inspect_plan.planning._timeline import Timeline
from inspect_plan.planning.fleet._cracks import NO_NODES, LineStream, Sample, log_sum
from inspect_plan.planning.fleet._member import REPLICATES, Member, Spot
from inspect_plan.planning.fleet._outcome import Outcome, allowed_error
from inspect_plan.planning.fleet._pilot import Pilot, pilot
from inspect_plan.planning.fleet._spread import Moments
from inspect_plan.reliability.sampling import NoFailureError
from inspect_plan.updating import update

_FIRST_LINES = 8  # of each replicate
_MOST_LINES = 1024  # at a tolerance of 1%
#: A comparison with the target is settled once it holds by this many standard errors.
_SETTLED = 3.0
#: Effective failures. With fewer, skewed weights give a pf and an error that are both too small.
_FEWEST_FAILURES = 600
#: With one variable, all replicates can miss a misplaced cut. At 95% it hides 3 samples: 2 errors of this.
_UNSEEN = 1.5


def assess_alone(spot: Spot) -> Outcome:
    """A hot spot that shares nothing. What lines cannot settle goes to `update` and the planner."""
    try:
        member = Member(spot)
        if member.dimension:
            outcome = assess(member, pilot(member, Moments.prior(0)), NO_NODES, np.zeros((REPLICATES, 1)))
            if outcome.is_precise:
                return outcome._replace(log_failing=())
        return _in_full(spot)
    except (InputError, NoAnswerError) as error:
        return Outcome.of_error(error)


def _in_full(spot: Spot) -> Outcome:
    try:
        result = update(spot.study, tolerance=spot.tolerance, seed=spot.seed)
        warnings = tuple(text for text in result.warnings if text not in spot.study.warnings)
        outcome = Outcome(pf=result.pf, error=result.error or 0.0, warnings=warnings)
    except NoFailureError:
        outcome = Outcome(pf=0.0, error=0.0)
    if spot.timeline is None or spot.study.plan is None:
        return outcome
    size = spot.surveys[0].repair_above or None
    settings = dataclasses.replace(spot.study.plan, now=spot.timeline.now, repair_above=size)
    study = dataclasses.replace(spot.study, plan=settings, costs=None)
    planner = Planner(
        study, entries=None, priced=False, hold_target=True, tolerance=spot.tolerance, seed=spot.seed
    )
    schedule = planner.policy("threshold")[0].schedule
    return outcome.with_plan(spot, schedule, planner.risks.risk(schedule).annual)


def assess(member: Member, seen: Pilot, nodes: Array, log_cavity: Array) -> Outcome:
    """Double the lines until pf is within the tolerance, and then plan.

    `log_cavity` weights the nodes by their prior and by the records of the other hot spots.
    """
    spot, stream, samples = member.spot, LineStream(member, seen, nodes), []
    log_failing, sums, shift = np.full(nodes.shape[:2], -np.inf), np.zeros((2, REPLICATES, 1)), None
    squares = 0.0
    for sample in _ever_more(stream, spot.tolerance):
        samples.append(sample)
        log_weight = sample.log_weight + log_cavity[:, None, :, None]
        shift = log_weight.max() if shift is None else shift
        if shift == -np.inf:
            raise NoAnswerError("no sample agrees with its records and with those of its structure together.")
        weights, failed = np.exp(log_weight - shift), sample.life <= spot.study.service_life
        sums[..., 0] += [part.reshape(REPLICATES, -1).sum(axis=1) for part in (weights * failed, weights)]
        ratio, departures = ratio_of_sums(*sums)
        if member.common:
            own = log_sum(np.where(failed, sample.log_weight, -np.inf))
            log_failing = np.logaddexp(log_failing, own)
        squares += float(np.square(weights[failed]).sum())
        pf, failures = float(ratio[0]), float(sums[0].sum() ** 2 / squares) if squares else 1.0
        error = math.hypot(error_of(departures)[0], _UNSEEN * pf / failures)
        is_trusted = seen.is_remote or failures >= _FEWEST_FAILURES
        is_precise = is_trusted and (error <= allowed_error(pf, spot.tolerance) if pf else seen.is_remote)
        if is_precise:
            break
    outcome = Outcome(
        pf=pf,
        error=error,
        warnings=seen.warnings,
        is_precise=bool(is_precise),
        lines=stream.taken,
        log_failing=tuple((log_failing - math.log(stream.taken)).ravel().tolist()),
    )
    if spot.timeline is None:
        return outcome
    assert shift is not None
    return _planned(outcome, spot, stream, samples, log_cavity[:, None, :, None] - shift)


def _ever_more(stream: LineStream, tolerance: float, first: int = _FIRST_LINES) -> Iterator[Sample]:
    """Samples that each double the lines so far."""
    yield stream.take(max(1, first // stream.nodes))
    while stream.taken * stream.nodes < _MOST_LINES * min(4.0, max(1.0, 0.01 / tolerance)):
        yield stream.take(stream.taken)


def _planned(
    outcome: Outcome, spot: Spot, stream: LineStream, samples: list[Sample], log_factor: Array
) -> Outcome:
    """Plan on the samples of pf. If that leaves a doubt, do it on new ones that are aimed at the plan."""
    timeline, target = spot.timeline, spot.target
    assert timeline is not None
    assert target is not None

    def paths_of(sample: Sample) -> Paths:
        weights = np.exp(sample.log_weight + log_factor) * (sample.life > timeline.now)
        history = sample.history
        return grown(weights.reshape(REPLICATES, -1), sample.life, history.size_at, history.values[-1])

    paths = joined([paths_of(sample) for sample in samples])
    if not paths.weights.any():
        raise NoAnswerError(f"no sampled crack survives to {timeline.now:g}, when the plan starts.")
    found = walk(paths, timeline, spot.surveys, target)
    if _doubt(found, timeline, target) > spot.tolerance:
        first = max(stream.taken * stream.nodes, 2 * _FIRST_LINES)
        stream, blocks = stream.aimed(_importance(paths, found, timeline, target)), []
        for sample in _ever_more(stream, spot.tolerance, first):
            blocks.append(paths_of(sample))
            found = walk(joined(blocks), timeline, spot.surveys, target)
            if _doubt(found, timeline, target) <= spot.tolerance:
                break
    outcome = outcome.with_plan(spot, found.schedule, found.annual)._replace(lines=stream.taken)
    if (error := _doubt(found, timeline, target)) <= spot.tolerance:
        return outcome
    doubt = (
        f"Near {found.closest_time:g} the annual probability is within its error ({error:.0%}) of the target."
    )
    return outcome._replace(is_precise=False, warnings=(*outcome.warnings, doubt))


def _doubt(found: Walk, timeline: Timeline, target: float) -> float:
    """The relative error behind the plan's closest decision; 0 if that is settled."""
    if found.closest >= _SETTLED:
        return 0.0
    # That decision was for a year that holds about the target, like the highest ones of the plan.
    lost = timeline.first_over(found.annual, target) or math.inf
    near = (timeline.ends <= lost) & (found.annual > target / 2)
    shares = as_array(found.annual_error / np.fmax(found.annual, target))
    return float(np.sqrt(np.mean(shares[near] ** 2)) if near.any() else np.fmax(shares, 0.0).max())


def _importance(paths: Paths, found: Walk, timeline: Timeline, target: float) -> Array:
    """Weights for the failures that slip through the plan, by which each year counts as its risk does."""
    weights = paths.weights
    for time, survey in found.schedule:
        weights = np.where(paths.life > time, weights * paths.passing(time, survey), weights)
    year = np.searchsorted(timeline.ends, paths.life)
    totals = np.bincount(year.ravel(), weights.ravel(), len(timeline.ends) + 1)
    wanted = np.append(np.fmax(found.annual / target, 0.0).clip(max=1.0), 0.0)
    return as_array(wanted[year] * np.fmax(weights / totals[year], 0.0))
