"""P(failure | observations) from the joint β-points of its numerator and its denominator."""

import functools
import math

import numpy as np
from scipy.special import ndtri_exp

from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.reliability._formula import All, Event, Formula, Not
from inspect_plan.reliability._limit_states import LimitStates
from inspect_plan.reliability._result import Result
from inspect_plan.reliability.first_order._failures import (
    EmptyEventError,
    certain_failure,
    impossible_observations,
)
from inspect_plan.reliability.first_order._intersections import (
    Intersection,
    Intersections,
    curvature_warnings,
    literals,
)
from inspect_plan.reliability.first_order._search import Search

_UNLIKELY = 5.0  # the distance from the origin at which observations contradict the prior
_NOTABLE_SHIFT = 0.05  # of β


def approximate(
    states: LimitStates,
    failure: Formula,
    given: Formula | None = None,
    *,
    method: str = "form",
    search: Search | None = None,
) -> Result:
    """The probability of failure given the observations, to first or second order.

    Parameters
    ----------
    states
        The events as functions of standard normal space.
    failure, given
        Intersections of events and their negations. Only `given` may hold readings.
    method
        `crude_form`, `form`, `sorm` or `weighted_sorm`.
    search
        The optimiser and the strategies around it.

    Raises
    ------
    InputError
        If the observations have probability zero.
    NoAnswerError
        If a search does not converge, failure is empty, or SORM does not apply.
    """
    for name in failure.names:
        if name in states.readings:
            raise InputError(
                f"failure holds the equality '{name}', whose probability is zero. Move it to given."
            )
    solver = Intersections(states, search)
    evidence = _evidence(solver, given, method)
    parts, safe = _numerator(solver, failure, given, evidence, method)
    log_share = _log_share(parts, evidence)
    if safe and not parts:
        raise certain_failure()
    pf, beta = pf_and_beta(log_share, safe=safe)

    main, solved = parts[0], [*parts, *([evidence] if evidence else [])]
    sign = -1.0 if safe else 1.0
    if len(main.planes) == 1 and evidence is None:  # also where the mean underflows
        alpha = main.planes[0].alpha
    else:
        alpha = (evidence.mean() if evidence else 0.0) - main.mean()
    length = sign * (math.sqrt(alpha.dot(alpha)) or 1.0)
    bend = main.log_curvature - (evidence.log_curvature if evidence else 0.0)
    warnings = [warning for part in solved for warning in part.warnings]
    warnings += curvature_warnings(sign * bend)
    warnings += evidence_warnings(evidence) if evidence else ()
    if evidence and method in ("form", "sorm") and (search is None or search.check):
        warnings += weight_warnings(solver, main, evidence, sign)
    trace = solver.trace
    trace.planes[:] = main.planes
    return Result(
        method=method,
        pf=pf,
        beta=beta,
        calls=solver.calls,
        warnings=tuple(dict.fromkeys(warnings)),
        design_point=dict(zip(states.variables, main.design_point.tolist(), strict=True)),
        alpha={name: x / length + 0.0 for name, x in zip(states.variables, alpha.tolist(), strict=True)},
        iterations=trace.iterations,
        dummy_constraints=len(trace.dummy_constraints),
        active_dummy_constraints=max(part.active_dummy_constraints for part in solved),
        trace=trace,
    )


def _evidence(solver: Intersections, given: Formula | None, method: str) -> Intersection | None:
    try:
        return None if given is None else solver.solve(given, method)
    except EmptyEventError as error:
        raise impossible_observations([error]) from None


def _numerator(
    solver: Intersections, failure: Formula, given: Formula | None, evidence: Intersection | None, method: str
) -> tuple[list[Intersection], bool]:
    """Disjoint intersections that make up failure, or if the flag is set survival, with the observations."""
    observed = () if given is None else (given,)
    events = [Not(Event(name)) if negated else Event(name) for name, negated in literals(failure)]
    if given is None and len(events) == 1:
        part = solver.solve(failure, method)
        if part.log_probability <= -math.log(2):
            return [part], False
    # Crude FORM has the same planes in both parts, so the complement would change nothing.
    elif method == "crude_form" or len(events) > 1 or not solver.holds_at_design_point(failure, given):
        part = solver.solve(All((failure, *observed)), method)
        if _log_share([part], evidence) < math.log(0.9) or (given is None and part.log_probability < 0):
            return [part], False

    parts = []
    for i, event in enumerate(events):
        try:
            parts.append(solver.solve(All((*events[:i], Not(event), *observed)), method))
        except EmptyEventError:
            continue  # this way of surviving does not exist
    return sorted(parts, key=lambda part: -part.log_probability), True


def _log_share(parts: list[Intersection], evidence: Intersection | None) -> float:
    if not parts:
        return math.nan
    total = float(functools.reduce(np.logaddexp, [part.log_probability for part in parts]))
    return total - (evidence.log_probability if evidence else 0.0)


def weight_warnings(
    solver: Intersections, main: Intersection, evidence: Intersection, sign: float
) -> list[str]:
    """A warning if Bayes' rule differs: a weight exp(k s) along the way s to failure lowers β by k."""
    way = math.dist(main.design_point, evidence.design_point)
    if not any(plane.reading for plane in evidence.planes) or not way:
        return []
    shift = sign * (solver.log_weight(evidence.formula) - solver.log_weight(main.formula)) / way
    if not abs(shift) > _NOTABLE_SHIFT:
        return []
    return [
        "Classical FORM and SORM do not weight a reading as Bayes' rule does, by which β is about "
        f"{abs(shift):.1g} {'higher' if shift > 0 else 'lower'}. Use the method weighted_sorm or auto."
    ]


def evidence_warnings(evidence: Intersection) -> tuple[str, ...]:
    """A warning if the observations contradict the prior; else none."""
    holds_at_origin = not any(plane.reading or plane.beta > 0 for plane in evidence.planes)
    distance = 0.0 if holds_at_origin else float(np.linalg.norm(evidence.design_point))
    if distance <= _UNLIKELY + math.sqrt(len(evidence.planes)):
        return ()
    return (
        f"The observations are very unlikely under the prior: their most likely point is {distance:.1f} "
        "standard deviations from the medians. Check their units, and the model.",
    )


def pf_and_beta(log_share: float, *, safe: bool) -> tuple[float, float]:
    """From the log probability of failure, or with `safe` that of survival."""
    if not log_share < 0:
        raise NoAnswerError(
            "the planes give a probability outside 0 to 1, so they describe the events badly. "
            "Use the method auto."
        )
    index = float(ndtri_exp(log_share))
    return (-math.expm1(log_share), index + 0.0) if safe else (math.exp(log_share), 0.0 - index)
