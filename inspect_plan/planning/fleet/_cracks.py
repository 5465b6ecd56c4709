"""A member's cracks at given values of the common factors, which are called nodes here."""

import copy
from typing import Literal, NamedTuple

import numpy as np
from scipy import linalg, special

from inspect_plan._arrays import Array, as_array
from inspect_plan.planning._guide import life_of
from inspect_plan.planning._lines import Lines, basis_along
from inspect_plan.planning.fleet._member import REPLICATES, Member
from inspect_plan.planning.fleet._pilot import Pilot
from inspect_plan.planning.fleet._spread import Moments
from inspect_plan.reliability.sampling import effective_count
from inspect_plan.updating import History

#: Which nodes take the same points. The error of a likelihood then hardly differs between them.
Alike = Literal["none", "replicate", "all"]
#: The nodes of a hot spot that shares nothing.
NO_NODES = np.empty((REPLICATES, 1, 0))
_WIDTH_OF_POSTERIOR, _WIDTH_ACROSS_LINES = 1.15, 1.25
_MOST_TRUST = 0.85
_MOST_YEARS = 40
_SURVIVORS = (1.15, 1.4, 1.8, 2.5, 4.0, 7.0, 15.0)  # further cuts, as multiples of the service life
#: Stands for a likelihood of zero, so that a hot spot's own can be divided out again.
_LOG_OF_NOTHING = -1e6
_POINTS_OF_A_LINE = 32  # where there are no lines


class Sample(NamedTuple):
    """Histories with their weights (replicates, any, nodes, any), as logarithms."""

    history: History
    log_weight: Array
    life: Array

    @classmethod
    def at(cls, member: Member, points: Array, log_weight: Array) -> "Sample":
        history = member.realise(points)
        timeline = member.spot.timeline
        life = life_of(history, timeline.now if timeline else member.spot.study.last_record)
        log_weight = np.fmax(log_weight + history.log_weight.reshape(log_weight.shape), -np.inf)
        return cls(history, log_weight, life.reshape(log_weight.shape))


def log_sum(log_weight: Array) -> Array:
    """The logarithm of a sample's weight at each node."""
    top = np.maximum(log_weight.max(axis=(1, 3), keepdims=True), _LOG_OF_NOTHING)
    return as_array(np.log(np.maximum(np.exp(log_weight - top).sum(axis=(1, 3)), 1.0)) + top[:, 0, :, 0])


def of_records(member: Member, posterior: Moments, nodes: Array, count: int, alike: Alike = "none") -> Sample:
    """Cracks whose weights add up to the likelihood of the records at each node."""
    shape = (*nodes.shape[:2], count if member.own else 1)
    if alike == "none":
        uniform = member.sobol(member.own, 2).uniform(shape[1] * shape[2]).reshape(*shape, member.own)
    elif alike == "replicate":
        uniform = member.sobol(member.own, 2).uniform(shape[2])[:, None]
    else:
        uniform = member.sobol(member.own, 1).uniform(shape[2])[0]
    common = np.broadcast_to(nodes[:, :, None], (*shape, member.common))
    own, log_weight = posterior.draw(uniform, nodes[:, :, None], _WIDTH_OF_POSTERIOR)
    points = np.concatenate([common, own], axis=-1)
    return Sample.at(member, points, np.broadcast_to(log_weight, shape)[:, None] - np.log(shape[-1]))


class LineStream:
    """Cracks that measure the failures of each year: along lines through a member's own coordinates.

    Attributes
    ----------
    nodes, taken
        The nodes of each replicate, and the lines so far at each.
    """

    def __init__(self, member: Member, pilot: Pilot, nodes: Array) -> None:
        self._member, self._points, self.nodes, self.taken = member, nodes, nodes.shape[1], 0
        self._moments = Moments.pooled([pilot.posterior, pilot.failures or pilot.posterior])
        self._lines = None if pilot.direction is None else _lines(member, pilot, pilot.direction)
        if self._lines is not None:
            self._moments = self._moments.along(self._lines.basis[:-1])
        # The first coordinates are left to the nodes, so that both together are one even set of points.
        self._sobol = member.sobol(member.dimension, 3)
        self._feet: list[Array] = []

    def take(self, count: int) -> Sample:
        """The next lines, so many at each node. The weights of each add up to the node's likelihood."""
        member, (groups, nodes, k) = self._member, self._points.shape
        points = _POINTS_OF_A_LINE if self._lines is None and member.own else 1
        common = np.tile(self._points, (1, count * points, 1))
        uniform = self._sobol.uniform(count * points * nodes)[..., k:]
        drawn = uniform if self._lines is None else uniform[..., :-1]
        own, log_weight = self._moments.draw(drawn, common, _WIDTH_ACROSS_LINES)
        x, log_weight = np.concatenate([common, own], axis=-1), log_weight - np.log(points)
        self._feet.append(x)
        self.taken += count
        if self._lines is not None:
            feet = np.concatenate([x, special.ndtri(uniform[..., -1:])], axis=-1)
            x, log_weight = self._lines.samples(feet, log_weight)
        return Sample.at(member, x, log_weight.reshape(groups, count * points, nodes, -1))

    def aimed(self, importance: Array) -> "LineStream":
        """A new stream, moved to the cracks so far that matter most. These come as (replicates, all)."""
        feet, other = np.concatenate(self._feet, axis=1), copy.copy(self)
        weights = importance.reshape(feet.shape[0] * feet.shape[1], -1).sum(axis=1)
        if weights.any():
            target = Moments.of(feet.reshape(len(weights), -1), weights)
            # The old proposal keeps a share, which must be larger where few lines stand for the new one.
            trust = _MOST_TRUST / (1 + 2 * feet.shape[-1] / effective_count(weights))
            other._moments = Moments.pooled([target, self._moments], [trust, 1 - trust])
        other._sobol, other._feet, other.taken = self._member.sobol(self._member.dimension, 4), [], 0
        return other


def _lines(member: Member, pilot: Pilot, direction: Array) -> Lines:
    basis = as_array(linalg.block_diag(np.eye(member.common), basis_along(direction)))
    study, timeline = member.spot.study, member.spot.timeline
    if timeline is None:
        times = np.linspace(study.last_record, study.service_life, 9)
    else:
        times = np.append(np.linspace(study.last_record, timeline.now, 4), timeline.some_ends(_MOST_YEARS))
    # A repair at the very end of service leaves no age to cut at, and any will do.
    ages = np.unique(times[times > member.start] - member.start)
    ages = ages if ages.size else as_array([study.service_life])
    places = [basis[-1] @ part.mean for part in (pilot.posterior, pilot.failures or pilot.posterior)]
    return Lines(
        log_age=member.log_age,
        basis=basis,
        span=(min(places) - 5, max(places) + 3.5),
        in_service=ages,
        beyond=np.multiply(_SURVIVORS, ages[-1]),
    )
