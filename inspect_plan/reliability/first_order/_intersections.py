"""The probability of an intersection of events, from its joint β-point."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError, NoAnswerError, unknown_name
from inspect_plan.reliability._formula import All, Any, Event, Formula, Not
from inspect_plan.reliability._limit_states import LimitStates
from inspect_plan.reliability.first_order._constraints import Condition
from inspect_plan.reliability.first_order._curvature import curvature, log_weight_at, reading_weight
from inspect_plan.reliability.first_order._failures import DisjointPlanesError, EmptyEventError
from inspect_plan.reliability.first_order._integral import Section
from inspect_plan.reliability.first_order._points import Found, Points
from inspect_plan.reliability.first_order._search import Search
from inspect_plan.reliability.first_order._trace import Plane, Trace

FIRST_ORDER_METHODS = ("crude_form", "form", "sorm", "weighted_sorm")
_DEFAULT_SEARCH = Search()
_NOTABLE = math.log(1.25)


@dataclass(frozen=True, kw_only=True, eq=False)
class Intersection:
    """One intersection, solved.

    Attributes
    ----------
    formula
        The intersection.
    log_probability
        With every correction. With readings it is a density, meaningful in a ratio only.
    planes
        One for each event, but for those that hold everywhere.
    design_point
        The joint β-point. For a single event, its own β-point, even if the origin is in the event.
    log_curvature
        For FORM, a rough estimate of what SORM would add. `curvature_warnings` puts it into words.
    active_dummy_constraints
        Those that hold the design point in place.
    warnings
        Reasons to doubt the number.
    """

    formula: Formula
    log_probability: float
    planes: tuple[Plane, ...]
    design_point: Array
    log_curvature: float = 0.0
    active_dummy_constraints: int = 0
    warnings: tuple[str, ...] = ()
    _section: Section = field(repr=False)

    def mean(self) -> Array:
        """The mean of u within the planes: the gradient of the log probability to a shift of u."""
        return self._section.mean()


def curvature_warnings(log_curvature: float) -> tuple[str, ...]:
    """A warning if the curvature that FORM ignores matters; else none."""
    if abs(log_curvature) < _NOTABLE:
        return ()
    side = "low" if log_curvature > 0 else "high"
    return (
        f"The limit state is strongly curved or not smooth near the design point: FORM's probability may be "
        f"too {side} by a factor of about {math.exp(min(abs(log_curvature), 700)):.2g}. Use the method auto.",
    )


class Intersections:
    """Solves intersections of the same limit states, and reuses each event's own β-point among them.

    An intersection is a formula of events, negated events and readings joined by `&`. Each method
    raises `EmptyEventError` if it holds nowhere, and `NoAnswerError` if the search does not converge.
    """

    def __init__(self, states: LimitStates, search: Search | None = None) -> None:
        self.states = states
        self._points = Points(states, search or _DEFAULT_SEARCH)

    @property
    def calls(self) -> int:
        """Points at which the model has been evaluated so far."""
        return self._points.model.calls

    @property
    def trace(self) -> Trace:
        return self._points.trace

    def holds_at_design_point(self, formula: Formula, given: Formula | None) -> bool:
        """Whether inequalities hold at the most likely point of `given`, or without it at the origin."""
        with np.errstate(all="ignore"):
            return self._points.holds(self._conditions(formula), self._conditions(given) if given else ())

    def log_weight(self, formula: Formula) -> float:
        """The log of the weight that Bayes' rule gives the readings' surface at the joint β-point."""
        with np.errstate(all="ignore"):
            found = self._points.joint(self._conditions(formula))
            return log_weight_at(found.constraints, found.point) if found.constraints and found.point else 0.0

    def solve(self, formula: Formula, method: str = "form") -> Intersection:
        """The probability of the intersection by `crude_form`, `form`, `sorm` or `weighted_sorm`."""
        if method not in FIRST_ORDER_METHODS:
            raise unknown_name("method", method, FIRST_ORDER_METHODS)
        conditions = self._conditions(formula)
        with np.errstate(all="ignore"):
            found = (
                self._points.crude(conditions) if method == "crude_form" else self._points.joint(conditions)
            )
            section = Section(found.planes, self.states.dimension)
            log_planes = section.log_probability()
            if log_planes == -math.inf:
                raise DisjointPlanesError(
                    f"the planes at {found.goal} leave no room between them, so its probability is zero to "
                    "first order. Check that the events can hold together, or use the method auto."
                )
            second_order = method.endswith("sorm")
            total = _second_order(found, section, log_planes, method) if second_order else log_planes
        return Intersection(
            formula=formula,
            log_probability=total,
            planes=found.planes,
            design_point=found.u,
            log_curvature=0.0 if second_order else found.log_curvature,
            active_dummy_constraints=found.active_walls,
            warnings=found.warnings + (_overcorrection(total - log_planes, found) if second_order else ()),
            _section=section,
        )

    def _conditions(self, formula: Formula) -> tuple[Condition, ...]:
        conditions = []
        signed = dict.fromkeys(literals(formula))
        for name, negated in signed:
            if name not in self.states.events:
                raise unknown_name("event", name, self.states.events)
            reading = name in self.states.readings
            if reading and negated:
                raise InputError(f"the reading '{name}' is negated, which says nothing. Leave it out.")
            if negated and (name, False) in signed:
                raise EmptyEventError(f"'{name}' cannot both hold and not hold. Check the formula.")
            conditions.append(Condition(self.states.events.index(name), -1.0 if negated else 1.0, reading))
        return tuple(conditions)


def literals(formula: Formula, negated: bool = False) -> Iterator[tuple[str, bool]]:
    """The events of an intersection, each with whether it is negated."""
    if isinstance(formula, Event):
        yield formula.name, negated
    elif isinstance(formula, Not):
        yield from literals(formula.part, not negated)
    elif isinstance(formula, All | Any) and (isinstance(formula, Any) == negated or len(formula.parts) == 1):
        for part in formula.parts:
            yield from literals(part, negated)
    else:
        raise InputError(
            f"the formula of {', '.join(formula.names)} is not an intersection, so it has no joint β-point. "
            "Use failure_probability, which reduces it to cut sets."
        )


def _second_order(found: Found, section: Section, log_planes: float, method: str) -> float:
    """The log probability with the curvature and, for weighted SORM, the readings' weight."""
    if found.point is None or found.constraints is None:
        return log_planes
    bend = curvature(found.constraints, found.point, found.goal)
    if any(plane.reading for plane in found.planes):
        if method == "sorm":
            return log_planes + bend.log_correction
        log_weight, shift = reading_weight(found.constraints, found.point, bend, found.goal)
        return section.log_probability(shift) + bend.log_correction + log_weight
    # A single event that holds at the origin: the point and its curvature are those of the complement.
    likely = len(found.planes) == 1 and found.planes[0].beta < 0
    if likely:
        other_side = replace(found.planes[0], beta=-found.planes[0].beta)
        log_planes = Section([other_side], len(found.u)).log_probability()
    total = log_planes + bend.log_correction
    if total > 0 or (likely and total == 0):
        raise NoAnswerError(
            f"SORM does not apply at {found.goal}: the curvature makes the probability exceed 1. "
            "Use the method auto."
        )
    return math.log1p(-math.exp(total)) if likely else total


def _overcorrection(log_correction: float, found: Found) -> tuple[str, ...]:
    """SORM is asymptotic: where it changes FORM many times over, neither can be trusted."""
    if abs(log_correction) < math.log(3) or any(plane.reading for plane in found.planes):
        return ()
    factor = math.exp(min(abs(log_correction), 700))
    return (
        f"The curvature changes the probability by a factor of {factor:.2g}, "
        "which is too much for a second-order correction to be reliable. Use the method auto.",
    )
