"""Own and joint β-points, and the planes that stand for the events there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan._format import some_of
from inspect_plan.reliability._limit_states import LimitStates
from inspect_plan.reliability.first_order._constraints import Condition, Constraints
from inspect_plan.reliability.first_order._curvature import active_rows
from inspect_plan.reliability.first_order._dummy import search_admissible
from inspect_plan.reliability.first_order._failures import (
    DisjointPlanesError,
    EmptyEventError,
    NotConvergedError,
)
from inspect_plan.reliability.first_order._locate import locate
from inspect_plan.reliability.first_order._model import Model
from inspect_plan.reliability.first_order._nearest import nearest_point
from inspect_plan.reliability.first_order._review import Review, review
from inspect_plan.reliability.first_order._runs import Point, Runner
from inspect_plan.reliability.first_order._search import Search
from inspect_plan.reliability.first_order._trace import Plane, Trace

Conditions = tuple[Condition, ...]

_ROUGH = 0.3  # the tolerance of an own β-point that serves as a start only
_FARTHEST_ROUGH = 15.0
_NEGLIGIBLE = 30.0  # a plane that becomes active where β² is larger by this cuts off under a millionth
_MOST_NAMES = 4


@dataclass(frozen=True, kw_only=True, eq=False)
class Found:
    """The planes of an intersection, with the point and the problem that they came from."""

    goal: str
    planes: tuple[Plane, ...]
    u: Array
    point: Point | None = None
    constraints: Constraints | None = None
    log_curvature: float = 0.0
    active_walls: int = 0
    warnings: tuple[str, ...] = ()


class Points:
    """Finds the β-points of one set of limit states, each of them once."""

    def __init__(self, states: LimitStates, search: Search) -> None:
        self.search = search
        self.model = Model(states, search.gradient_step, search.bounds)
        self.trace = Trace(states=states)
        self._own: dict[int, Found | EmptyEventError] = {}
        self._rough: dict[int, Plane | None] = {}
        self._joint: dict[Conditions, Found] = {}

    def joint(self, conditions: Conditions) -> Found:
        """Every event linearised at the joint β-point, or where it becomes active."""
        varying = self._varying(conditions)
        if len(varying) < 2:
            return self.crude(varying)
        if varying not in self._joint:
            runner, constraints = self._problem(varying, self._goal(varying))
            found = self._reviewed(runner, constraints, locate(runner, constraints, self._starts(varying)))
            planes = [p if p.active else self._where_active(found, i) for i, p in enumerate(found.planes)]
            self._joint[varying] = replace(found, planes=tuple(p for p in planes if p is not None))
        return self._joint[varying]

    def crude(self, conditions: Conditions) -> Found:
        """Every event linearised at its own β-point."""
        each = [found for condition in self._varying(conditions) if (found := self._alone(condition))]
        if len(each) == 1:
            return each[0]
        planes = [found.planes[0] for found in each]
        u, lam = self._corner_of(planes) or (None, None)
        if u is None or lam is None:
            raise DisjointPlanesError(
                f"the planes of {self._listed(conditions)} at their own β-points have no point in common. "
                "Check that the events can hold together, and use the method form or auto."
            )
        return Found(
            goal=self._goal(conditions),
            planes=tuple(replace(p, active=p.reading or bool(x)) for p, x in zip(planes, lam, strict=True)),
            u=u,
            log_curvature=sum(found.log_curvature for found in each),
            active_walls=sum(found.active_walls for found in each),
            warnings=tuple(warning for found in each for warning in found.warnings),
        )

    def holds(self, conditions: Conditions, given: Conditions) -> bool:
        """Whether the inequalities hold at the most likely point of `given`."""
        at = self.model.origin
        found = self.joint(given) if given else None
        if found and found.point and any(plane.reading or plane.beta > 0 for plane in found.planes):
            at = found.point.at
        values = self.model.table(at)[0]
        return all(
            self._plane_holds(c, at) if math.isnan(values[c.row]) else c.sign * values[c.row] <= 0
            for c in conditions
        )

    def _plane_holds(self, condition: Condition, u: Array) -> bool:
        plane = self._rough_plane(condition)
        return plane is not None and _lies_within(u, plane)

    def _varying(self, conditions: Conditions) -> Conditions:
        """Without the events that depend on no variable and hold."""
        if self.model.origin.size and not self.model.states.depends_on:
            return conditions
        fixed = [c for c in conditions if not self.model.uses[c.row].any()]
        for condition in fixed:
            if (
                condition.equality
                or not condition.sign * self.model.table(self.model.origin)[0, condition.row] <= 0
            ):
                raise EmptyEventError(
                    f"{self._listed([condition])} depends on no random variable, and "
                    f"{'a reading needs one' if condition.equality else 'does not hold'}. Check the model."
                )
        return tuple(c for c in conditions if c not in fixed)

    def _alone(self, condition: Condition) -> Found | None:
        """An event at its own β-point; None if it holds everywhere."""
        row = condition.row
        if row not in self._own:
            runner, constraints = self._own_problem(row, self.search.tolerance)
            rough = self._rough.get(row)
            starts = [rough.point, self.model.origin] if rough else [self.model.origin]
            try:
                self._own[row] = self._reviewed(runner, constraints, locate(runner, constraints, starts))
            except EmptyEventError as error:
                self._own[row] = error
        own = self._own[row]
        if isinstance(own, EmptyEventError):
            if condition.equality or not condition.sign * self.model.table(self.model.origin)[0, row] <= 0:
                raise own
            return None
        plane = _oriented(own.planes[0], condition)
        if plane.reading or plane.beta >= 0:
            return own if plane is own.planes[0] else replace(own, planes=(plane,))
        odds = math.erfc(-plane.beta / math.sqrt(2)) / math.erfc(plane.beta / math.sqrt(2))
        change = math.log(max(1 - odds * math.expm1(min(own.log_curvature, 50)), 0.01))
        return replace(own, planes=(plane,), log_curvature=change)  # the curvature was the complement's

    def _own_problem(self, row: int, tolerance: float) -> tuple[Runner, Constraints]:
        """The surface g = 0 is sought as the edge of the side that the origin is not on."""
        condition = Condition(row, 1.0, False)
        at_origin = self.model.table(self.model.origin, self.model.moves_for([row])).item(0, row)
        if not at_origin > 0:
            condition = Condition(row, -1.0, False) if at_origin < 0 else Condition(row, 1.0, True)
        return self._problem([condition], f"the β-point of '{self.model.states.events[row]}'", tolerance)

    def _rough_plane(self, condition: Condition) -> Plane | None:
        """The plane near an event's own β-point, if one is found without much effort."""
        row = condition.row
        if isinstance(own := self._own.get(row), Found):
            return _oriented(own.planes[0], condition)
        if row not in self._rough:
            runner, constraints = self._own_problem(row, _ROUGH)
            constraints.farthest = _FARTHEST_ROUGH
            try:
                point = search_admissible(runner, constraints, self.model.origin)
                self._rough[row] = self._plane(constraints, point, 0)
            except NotConvergedError:
                self._rough[row] = None
        plane = self._rough[row]
        return plane and _oriented(plane, condition)

    def _starts(self, conditions: Conditions) -> list[Array]:
        """The improved start, then the origin."""
        if self.search.improved_start:
            corner = self._corner_of([plane for c in conditions if (plane := self._rough_plane(c))])
            if corner is not None and corner[0].any():
                return [corner[0], self.model.origin]
        return [self.model.origin]

    def _corner_of(self, planes: Sequence[Plane]) -> tuple[Array, Array] | None:
        alphas = np.array([plane.alpha for plane in planes]).reshape(len(planes), len(self.model.origin))
        equalities = np.array([plane.reading for plane in planes], dtype=bool)
        return nearest_point(np.array([plane.beta for plane in planes]), alphas, equalities)

    def _where_active(self, found: Found, index: int) -> Plane | None:
        """The plane of an inactive event, at the nearest point of the intersection where it is active."""
        assert found.constraints is not None
        conditions, here = found.constraints.conditions, found.planes[index]
        held = [i for i, plane in enumerate(found.planes) if plane.active]
        own = self._rough_plane(conditions[index]) if held and self.search.improved_start else None
        if not held or (own and all(_lies_within(own.point, found.planes[i]) for i in held)):
            alone = self._alone(conditions[index])  # no other event stands in the way of its own β-point
            if not alone or not held or _lies_within(found.u, alone.planes[0]):
                return replace(alone.planes[0], active=False) if alone else None
        negligible = math.sqrt(found.u @ found.u + _NEGLIGIBLE)
        others = [found.planes[i] for i in held]
        corners = [self._corner_of([replace(guess, reading=True), *others]) for guess in (here, own) if guess]
        for start, pulls in sorted(filter(None, corners), key=lambda corner: math.hypot(*corner[0])):
            if start @ start > negligible**2:
                break
            # An event that is well fulfilled there is left out: the model may have no value for it.
            binding = [
                conditions[i] for i, lam in zip(held, pulls[1:], strict=True) if lam or conditions[i].equality
            ]
            edge = [conditions[index]._replace(equality=True), *binding]
            runner, constraints = self._problem(edge, f"the point where '{here.event}' becomes active")
            constraints.farthest = negligible + 3  # an iterate may overshoot
            try:
                point = search_admissible(runner, constraints, start)
            except NotConvergedError:
                continue
            plane = self._plane(constraints, point, 0, active=False)
            if _lies_within(found.u, plane) and not point.active_walls:  # else it cuts off the joint point
                return plane
        return here if here.alpha @ here.alpha > 0.5 else None  # a flat event has no plane

    def _reviewed(self, runner: Runner, constraints: Constraints, point: Point) -> Found:
        checked = review(runner, constraints, point) if self.search.check else Review(point)
        point = checked.point
        active = active_rows(constraints, point).tolist()
        at_origin = self.model.table(self.model.origin)
        undefined = any(math.isnan(at_origin.item(0, condition.row)) for condition in constraints.conditions)
        return Found(
            goal=runner.goal,
            planes=tuple(self._plane(constraints, point, i, active[i]) for i in range(len(constraints.rows))),
            u=point.u,
            point=point,
            constraints=constraints,
            log_curvature=checked.log_curvature,
            active_walls=point.active_walls,
            warnings=checked.warnings(runner.goal, undefined_at_origin=undefined),
        )

    def _plane(self, constraints: Constraints, point: Point, index: int, active: bool = True) -> Plane:
        row, sign, _ = constraints.conditions[index]
        name = self.model.states.events[row]
        return Plane(
            event=name,
            beta=point.betas.item(index),
            alpha=point.alphas[index],
            point=point.at,
            negated=sign < 0,
            reading=name in self.model.states.readings,
            active=active,
        )

    def _problem(
        self, conditions: Sequence[Condition], goal: str, tolerance: float | None = None
    ) -> tuple[Runner, Constraints]:
        search = self.search
        constraints = Constraints(
            self.model, conditions, tolerance or search.tolerance, search.max_iterations
        )
        return Runner(search, self.trace, goal), constraints

    def _goal(self, conditions: Conditions) -> str:
        return f"the joint β-point of {self._listed(conditions)}"

    def _listed(self, conditions: Sequence[Condition]) -> str:
        names = [f"{'not ' * (c.sign < 0)}'{self.model.states.events[c.row]}'" for c in conditions]
        return some_of(names, _MOST_NAMES, " & ")


def _lies_within(u: Array, plane: Plane) -> bool:
    return not plane.reading and bool(plane.beta + plane.alpha @ u <= 0)


def _oriented(plane: Plane, condition: Condition) -> Plane:
    """The plane as it stands for the event or for its negation."""
    if plane.negated == (condition.sign < 0):
        return plane
    return replace(plane, beta=0.0 - plane.beta, alpha=0.0 - plane.alpha, negated=not plane.negated)
