"""Second-order corrections at a β-point, and the weight that Bayes' rule gives a reading's surface."""

import math
from typing import NamedTuple

import numpy as np

from inspect_plan._arrays import Array, Mask
from inspect_plan.errors import NoAnswerError
from inspect_plan.reliability.first_order._constraints import Constraints
from inspect_plan.reliability.first_order._nearest import tangent_basis
from inspect_plan.reliability.first_order._runs import Point

_STEP = 0.02
_FLATTEST = 1e-3  # an eigenvalue below this is zero to the accuracy of the differences
_MOST_DIRECTIONS = 300
_BLOCK = 4096


class Curvature(NamedTuple):
    """A = Tᵀ(I + Σ λ ∇²g)T, by its eigenvalues and its eigenvectors as rows in standard normal space."""

    values: Array
    directions: Array

    @property
    def log_correction(self) -> float:
        return -0.5 * float(np.log(self.values).sum())


def active_rows(constraints: Constraints, point: Point) -> Mask:
    """The constraints that hold the point in place."""
    if len(point.multipliers) == 1:  # an event's own β-point is on its surface, even at the origin
        return np.array([True])
    active: Mask = point.multipliers != 0
    active[: len(constraints.equalities)] |= constraints.equalities
    active[0] |= len(constraints.rows) == 1
    return active


def pull(constraints: Constraints, point: Point, values: Array) -> Array:
    """Σ λ g for each row of the events' values; inactive events do not enter, finite or not."""
    count = len(constraints.rows)
    if count == 1 and point.multipliers[0]:
        return np.asarray(values[..., 0] * (point.multipliers[0] / point.scales[0]))
    weights = point.multipliers[:count] / point.scales[:count]
    return np.asarray(np.where(weights != 0, values, 0.0) @ weights)


def curvature(constraints: Constraints, point: Point, goal: str) -> Curvature:
    """The curvature within the active constraints, by central differences."""
    basis = tangent_basis(point.alphas[active_rows(constraints, point)], constraints.used)
    size = len(basis)
    if point.kinked:
        raise _inapplicable(goal, "the limit state has a kink there")
    if not size or not point.multipliers.any():
        return Curvature(np.ones(size), basis)
    if size > _MOST_DIRECTIONS:
        raise _inapplicable(goal, f"it is limited to {_MOST_DIRECTIONS} variables")
    first, second = np.triu_indices(size)
    middle = pull(constraints, point, constraints.values(point.at)[: len(constraints.rows)])
    bends = np.zeros((size, size))
    for begin in range(0, len(first), _BLOCK):
        i, j = first[begin : begin + _BLOCK], second[begin : begin + _BLOCK]
        steps = _STEP * (basis[i] + basis[j])
        sides = pull(constraints, point, constraints.events_at(point.at + np.concatenate([steps, -steps])))
        bends[i, j] = bends[j, i] = (sides[: len(i)] + sides[len(i) :] - 2 * middle) / _STEP**2
    if not np.isfinite(bends).all():
        raise _inapplicable(goal, "the model is undefined right next to it")
    diagonal = np.diag(bends) / 4
    values, vectors = np.linalg.eigh(np.eye(size) + (bends - diagonal - diagonal[:, None]) / 2)
    if values[0] < _FLATTEST:
        raise _inapplicable(
            goal, "the surface bends towards the origin as much as a sphere around it, or more"
        )
    return Curvature(values, vectors.T @ basis)


def _inapplicable(goal: str, reason: str) -> NoAnswerError:
    return NoAnswerError(f"SORM does not apply at {goal}: {reason}. Use the method auto.")


def reading_weight(constraints: Constraints, point: Point, bend: Curvature, goal: str) -> tuple[float, Array]:
    """The log of the factor that the weight w = |det ∂g/∂r| / √det(JJᵀ) brings, and the shift it causes.

    With ln w taken as linear, the weight moves the normal distribution within the readings' surface.
    """
    readings = reading_rows(constraints)
    basis = tangent_basis(point.alphas[readings], constraints.used)
    around = point.at + _STEP * np.concatenate([basis, -basis])
    jacobians = constraints.model.gradients_at(around, constraints.rows[readings])
    log_weights = np.append(log_weight_at(constraints, point), _log_weights(constraints, around, jacobians))
    if not math.isfinite(log_weights.sum()):
        raise _inapplicable(goal, "the weight of the readings is undefined there")
    gradient = (log_weights[1 : len(basis) + 1] - log_weights[len(basis) + 1 :]) / (2 * _STEP) @ basis
    along = bend.directions @ gradient
    across = gradient - along @ bend.directions
    log_factor = log_weights[0] + 0.5 * along @ (along / bend.values) + across @ (0.5 * across - point.u)
    return float(log_factor), across + (along / bend.values) @ bend.directions


def log_weight_at(constraints: Constraints, point: Point) -> float:
    """ln w at a β-point; 0 without readings."""
    jacobian = (point.alphas * point.scales[:, None])[reading_rows(constraints)]
    return float(_log_weights(constraints, point.at[None], jacobian[None])[0]) if len(jacobian) else 0.0


def reading_rows(constraints: Constraints) -> list[int]:
    """The places of the readings among the constraints."""
    states = constraints.model.states
    return [i for i, row in enumerate(constraints.rows.tolist()) if states.events[row] in states.readings]


def _log_weights(constraints: Constraints, points: Array, jacobians: Array) -> Array:
    model, states = constraints.model, constraints.model.states
    log_weights: Array = -0.5 * np.linalg.slogdet(jacobians @ jacobians.transpose(0, 2, 1))[1]
    if states.reading_slopes is None or not len(points):
        return log_weights
    order = [row for row, name in enumerate(states.events) if name in states.readings]
    columns = [order.index(row) for row in constraints.rows[reading_rows(constraints)]]
    model.calls += len(points)
    return np.asarray(log_weights + np.log(states.reading_slopes(points)[:, columns]).sum(axis=1))
