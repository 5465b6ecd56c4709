"""A few calls around a β-point: is it the nearest, is it alone, and is a plane a fair picture of it?"""

import math
from typing import NamedTuple

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.reliability.first_order._constraints import Constraints
from inspect_plan.reliability.first_order._curvature import active_rows, pull, reading_rows
from inspect_plan.reliability.first_order._dummy import search_admissible
from inspect_plan.reliability.first_order._failures import NotConvergedError
from inspect_plan.reliability.first_order._nearest import tangent_basis
from inspect_plan.reliability.first_order._runs import Point, Runner

_RIVAL = 2 * math.log(20)  # a point with β² larger by this has a twentieth of the density
_APART = 0.5
_ROUGH = 0.1  # the tolerance of a rival, until it turns out to be nearer
_MOST_ROUNDS = 3
_MOST_SUSPECTS = 2


class Review(NamedTuple):
    """The nearest point found, with what speaks against it."""

    point: Point
    log_curvature: float = 0.0  # a rough estimate of what SORM would change
    rival: float | None = None  # the distance of another part of the event that is about as near

    def warnings(self, goal: str, *, undefined_at_origin: bool) -> tuple[str, ...]:
        """The doubts in words, but for the curvature, which may cancel in a ratio."""
        point, doubts = self.point, []
        if point.active_walls:
            doubts.append(
                f"A dummy constraint is active at {goal}: the true point lies where the model is "
                "inadmissible, so the result may be unsafe."
            )
        if point.active_bounds:
            doubts.append(
                f"A bound is active at {goal}: the true point lies beyond it, so the result may be unsafe."
            )
        if point.kinked:
            doubts.append(f"The limit state has a kink at {goal}, which one plane describes badly.")
        if self.rival is not None:
            doubts.append(
                f"There is another design point about as near as {goal} (at a distance of {self.rival:.3g} "
                f"or less, against {point.distance:.3g}). Its probability is left out."
            )
        if undefined_at_origin:
            doubts.append(f"The model is undefined at the medians, which the plane at {goal} ignores.")
        return tuple(f"{doubt} Use the method auto." for doubt in doubts)


def review(runner: Runner, constraints: Constraints, point: Point) -> Review:
    """Probe around the point and around the origin, and search again from any probe that surprises."""
    rival = None
    for _ in range(_MOST_ROUNDS):
        log_curvature, suspects, beyond = _probe(constraints, point)
        reached = [_search_from(runner, constraints, start, _ROUGH) for start in suspects]
        others = [other for other in reached if other and _is_another(other, point)]
        if not others:
            rival = rival or beyond or _unexplained(constraints, suspects, reached)
            return Review(point, log_curvature, rival)
        nearest = min(others, key=lambda other: other.distance)
        nearer = nearest.distance < point.distance - constraints.tolerance
        exact = _search_from(runner, constraints, nearest.at, 0.0) if nearer else None
        if not (
            exact and _is_another(exact, point) and exact.distance <= point.distance - constraints.tolerance
        ):
            near = nearest.distance**2 < point.distance**2 + _RIVAL
            return Review(point, log_curvature, nearest.distance if near else rival)
        rival = point.distance if point.distance**2 < nearest.distance**2 + _RIVAL else None
        point = exact
    return Review(point, log_curvature, rival)


def _search_from(runner: Runner, constraints: Constraints, start: Array, tolerance: float) -> Point | None:
    constraints = constraints.restarted()
    constraints.tolerance = max(constraints.tolerance, tolerance)
    try:
        return search_admissible(runner, constraints, start)
    except NotConvergedError:
        return None


def _is_another(other: Point, point: Point) -> bool:
    return math.dist(other.u.tolist(), point.u.tolist()) > _APART and not other.active_walls


def _unexplained(
    constraints: Constraints, suspects: list[Array], reached: list[Point | None]
) -> float | None:
    """The distance of a probe that lies in the event, but from which no search converged, as after a jump."""
    for start, end in zip(suspects, reached, strict=True):
        if end is None and not constraints.equalities.any() and constraints.events_at(start[None]).max() <= 0:
            return math.hypot(*start)
    return None


def _probe(constraints: Constraints, point: Point) -> tuple[float, list[Array], float | None]:
    """The curvature's effect, starts that may lead elsewhere, and the distance of a surprising probe."""
    count, distance = len(constraints.rows), point.distance
    if distance < 1e-9 or point.active_walls or point.active_bounds:
        return 0.0, [], None
    normals = point.alphas.compress(active_rows(constraints, point), axis=0)
    basis = tangent_basis(normals, constraints.used)
    size, radius = len(basis), math.sqrt(distance**2 + _RIVAL)
    readings = reading_rows(constraints)
    if readings:
        probes, beside = (
            np.concatenate([point.u + basis, _far_probes(point, basis, readings, count) * radius]),
            size,
        )
    else:
        probes, beside = _probes(point.u, basis, radius, distance), 2 * size
    if not len(probes):
        return 0.0, [], None
    values = constraints.events_at(probes)

    # One standard deviation to the side, the Lagrangian has risen by half the diagonal element of A.
    pulls = pull(constraints, point, values[:beside]).tolist()
    rises = [1 + 2 * change if math.isfinite(change) else 1.0 for change in pulls]
    logs = [math.log(max(0.5 * (rises[i] + rises[i - size]), 0.01)) for i in range(size)]
    log_curvature = -0.5 * sum(logs)
    suspects = [probes[rises.index(min(rises))]] if size and min(rises) < 0 else []

    around, inside = probes[beside:], _greatest(values[beside:]) <= 0
    if readings and count > 1:
        # No probe lands on a reading's surface, but another sheet of it shows by a change of sign.
        expected = (point.betas + around.dot(point.alphas.T))[:, readings]
        crossed = (expected * values[beside:, readings] < 0) & (np.abs(expected) > _APART)
        return log_curvature, [*suspects, *around[crossed.any(axis=1)]], None
    if True in constraints.equalities.tolist() or True not in inside.tolist():
        return log_curvature, suspects, None
    outside_by = _greatest(point.betas + around.dot(point.alphas.T)) * inside
    farthest = max(outside_by.tolist())
    if farthest <= _APART:
        return log_curvature, suspects, None
    suspects += [around[i] for i in (-outside_by).argsort()[:_MOST_SUSPECTS] if outside_by[i] > _APART]
    return log_curvature, suspects, radius if farthest > max(distance, 1.5) else None


def _far_probes(point: Point, basis: Array, readings: list[int], count: int) -> Array:
    """Unit vectors: around a reading that is alone, or else straight into the inequality that pulls most."""
    if count == 1:
        return np.concatenate([basis, -basis, -point.u[None] / point.distance])
    pulls = point.multipliers[:count].copy()
    pulls[readings] = 0.0
    return -point.alphas[[pulls.argmax()] if pulls.any() else []]


def _probes(u: Array, basis: Array, radius: float, distance: float) -> Array:
    """Points a unit to each side of u; then, at the radius, six for each tangent and one opposite u."""
    slant, size = math.sqrt(0.5) * radius, len(basis)
    along = slant / distance
    across = [1.0, -1.0, radius, -radius, slant, -slant, slant, -slant]
    ahead = [1.0, 1.0, 0.0, 0.0, along, along, -along, -along]
    # Each of the eight is a multiple of a tangent plus a multiple of u: one product gives them all.
    pairs = np.empty((2, *basis.shape))
    pairs[0], pairs[1] = basis, u
    probes = np.empty((8 * size + 1, len(u)))
    np.array((across, ahead)).T.dot(pairs.reshape(2, -1), out=probes[:-1].reshape(8, -1))
    probes[-1] = u * (-radius / distance)
    return probes


def _greatest(table: Array) -> Array:
    """Of each row."""
    return table[:, 0] if table.shape[1] == 1 else np.asarray(table.max(axis=1))
