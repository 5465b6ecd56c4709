"""Limit states with gradients, a memory of the points visited, and a count of the calls."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from inspect_plan._arrays import Array, Mask
from inspect_plan.errors import unknown_name
from inspect_plan.reliability._limit_states import LimitStates

Rows = NDArray[np.intp]


class Model:
    """Evaluates `states`, never twice at the same iterate.

    Gradients are forward differences in one batch. Variables that no event has in common are moved
    together (Curtis, Powell and Reid 1974), so fifty inspections cost one call more than none.
    """

    def __init__(self, states: LimitStates, step: float, bounds: Mapping[str, tuple[float, float]]) -> None:
        self.states = states
        self.calls = 0
        dimension = states.dimension
        self.origin = np.zeros(dimension)
        self.uses = _dependence(states)
        self.bounds = _bound_planes(states, bounds)
        self._step = step
        self._group = _group_variables(self.uses) if states.depends_on else np.arange(dimension)
        count = max(self._group.tolist(), default=-1) + 2
        self._moves = np.zeros((count, dimension))  # row 0 is the point itself
        if states.depends_on:
            self._moves[self._group + 1, np.arange(dimension)] = step
        else:
            self._moves.ravel()[dimension :: dimension + 1] = step
        self._all_moves = frozenset(range(count))
        self._tables: dict[bytes, tuple[Array, frozenset[int]]] = {}

    def evaluate(self, points: Array) -> Array:
        """g of all events at (n, d) points. Call it with NumPy's warnings off."""
        self.calls += len(points)
        return self.states.evaluate(points)

    def moves_for(self, rows: Rows | list[int]) -> frozenset[int]:
        """The moves that the gradients of these events need."""
        if not self.states.depends_on:
            return self._all_moves
        return frozenset((self._group[self.used_by(rows)] + 1).tolist()) | {0}

    def used_by(self, rows: Rows | list[int]) -> Mask:
        """The variables that these events may depend on."""
        return np.asarray(self.uses[rows].any(axis=0) if self.states.depends_on else self.uses[0])

    def table(self, u: Array, moves: frozenset[int] = frozenset({0})) -> Array:
        """g at u in row 0, and after each of the moves in its own row."""
        key = u.tobytes()
        if key in self._tables:
            table, known = self._tables[key]
            if moves is known or moves <= known:
                return table
        elif len(moves) == len(self._moves):
            table = self.evaluate(u + self._moves)
            self._tables[key] = table, moves
            return table
        else:
            table, known = np.zeros((len(self._moves), len(self.uses))), frozenset()
        missing = sorted(moves - known)
        table[missing] = self.evaluate(u + self._moves[missing])
        self._tables[key] = table, known | moves
        return table

    def gradients(self, u: Array, rows: Rows, moves: frozenset[int]) -> Array:
        """The (events, d) gradients; not finite where the model is inadmissible at or next to u."""
        table = self.table(u, moves).T[rows]
        slopes = (table[:, 1:] - table[:, :1]) / self._step
        if self.states.depends_on:
            return np.where(self.uses[rows], slopes[:, self._group], 0.0)
        return slopes

    def linearised(self, u: Array, row: int, sign: float, moves: frozenset[int]) -> tuple[float, Array]:
        """The value and the gradient of `sign * g` for one event."""
        table = self.table(u, moves)
        value = table.item(0, row)
        slopes = (table[1:, row] - value) * (sign / self._step)
        if self.states.depends_on:
            slopes = np.where(self.uses[row], slopes[self._group], 0.0)
        return sign * value, slopes

    def gradients_at(self, points: Array, rows: Rows) -> Array:
        """The (n, events, d) gradients at n points, in one batch."""
        if not len(points):
            return np.zeros((0, len(rows), len(self.origin)))
        moves = sorted(self.moves_for(rows))
        moved = (points[:, None] + self._moves[moves]).reshape(-1, points.shape[1])
        table = np.zeros((len(points), len(self._moves), len(rows)))
        table[:, moves] = self.evaluate(moved)[:, rows].reshape(len(points), len(moves), -1)
        slopes = (table[:, self._group + 1] - table[:, :1]).transpose(0, 2, 1) / self._step
        return np.where(self.uses[rows], slopes, 0.0)


def _dependence(states: LimitStates) -> Mask:
    """Which event (row) may depend on which variable (column)."""
    uses = np.ones((len(states.events), states.dimension), dtype=bool)
    for row, event in enumerate(states.events):
        if event in states.depends_on:
            names = states.depends_on[event]
            uses[row] = [variable in names for variable in states.variables]
    return uses


def _group_variables(uses: Mask) -> Rows:
    """A group number for each variable, such that no event depends on two of a group."""
    if uses.all(axis=1).any():
        return np.arange(uses.shape[1])
    taken: list[Mask] = []
    groups = []
    for column in uses.T:
        free = next((i for i, events in enumerate(taken) if not (events & column).any()), len(taken))
        if free == len(taken):
            taken.append(np.zeros_like(column))
        taken[free] |= column
        groups.append(free)
    return np.array(groups, dtype=np.intp)


def _bound_planes(states: LimitStates, bounds: Mapping[str, tuple[float, float]]) -> tuple[Array, Array]:
    """The finite bounds as constraints `normals @ u + offsets <= 0`."""
    if not bounds:
        return np.empty((0, states.dimension)), np.empty(0)
    normals, offsets = [], []
    for name, (lower, upper) in bounds.items():
        if name not in states.variables:
            raise unknown_name("variable with bounds", name, states.variables)
        axis = np.array([float(name == other) for other in states.variables])
        for sign, limit in ((-1.0, lower), (1.0, upper)):
            if np.isfinite(limit):
                normals.append(sign * axis)
                offsets.append(-sign * limit)
    return np.array(normals).reshape(len(offsets), states.dimension), np.array(offsets)
