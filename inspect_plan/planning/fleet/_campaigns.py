"""Campaigns: the inspections of a structure, gathered on few dates while every target is held.

A walk goes through the dates and opens a campaign on the last one before a hot spot would pass its
target. It adds hot spots, the most urgent first, until none is due within the horizon. Each planned
no-find reweights the common factors, so a sample can clear the rest. Longer horizons mean fewer and
larger campaigns; the cheapest wins. This is a search among such plans, not a proof of the optimum.
"""

import collections
import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.planning._paths import Visit
from inspect_plan.planning.fleet._factors import Nodes
from inspect_plan.planning.fleet._member import Spot
from inspect_plan.planning.fleet._outcome import Outcome
from inspect_plan.planning.fleet._outlook import Outlook, Table
from inspect_plan.planning.fleet._pilot import Pilot
from inspect_plan.updating import Costs

_HORIZONS = (0, 2, 3, 4, 6, 9, 14, 25)  # years
#: Of the hot spots that are still due, this share is added before the rest are looked at again.
_BATCH = 0.15
#: Standard errors that are added to an annual probability before it is compared with the target.
_MARGIN = 2.0
_FEWEST_NODES = 32
_KEPT_CRACKS = 6_000_000  # about 600 MB


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The cost of one campaign, and the most hot spots that it can take."""

    cost: float
    limit: int | None

    def trips(self, size: int) -> int:
        """The campaigns that so many hot spots take."""
        return math.ceil(size / self.limit) if self.limit else 1


class Programme(NamedTuple):
    """By name, the inspections (time, technique), and the end of the first year over the target."""

    inspections: dict[str, list[tuple[float, str]]]
    infeasible_from: dict[str, float]

    @classmethod
    def alone(cls, outcomes: Mapping[str, Outcome]) -> "Programme":
        """Every hot spot by its own threshold plan."""
        return cls(
            {name: list(one.inspections) for name, one in outcomes.items()},
            {name: one.infeasible_from for name, one in outcomes.items() if one.infeasible_from is not None},
        )

    @property
    def sizes(self) -> collections.Counter[float]:
        """The number of hot spots on each date."""
        return collections.Counter(time for visits in self.inspections.values() for time, _ in visits)

    def costs(self, spots: Sequence[Spot], terms: Terms) -> dict[float, float]:
        """Discounted, for each date. One with more hot spots than the limit pays for several campaigns."""
        costs = {time: terms.cost * terms.trips(size) for time, size in sorted(self.sizes.items())}
        for spot in spots:
            for time, technique in self.inspections[spot.id]:
                costs[time] += spot.study.techniques[technique].cost or 0.0
        rate = min((spot.study.costs or Costs()).discount_rate for spot in spots)
        year = spots[0].timeline.year if spots[0].timeline else 1.0
        return {time: cost / (1 + rate) ** (time / year) for time, cost in costs.items()}


def plan_campaigns(
    spots: Sequence[Spot],
    outcomes: Mapping[str, Outcome],
    pilots: Mapping[str, Pilot],
    nodes: Nodes,
    terms: Terms,
) -> Programme:
    """The cheapest programme among those that leave the fewest hot spots over their target."""

    def rank(programme: Programme) -> tuple[int, float, int]:
        cost = sum(programme.costs(spots, terms).values())
        return len(programme.infeasible_from), cost, programme.sizes.total()

    # The first nodes are an even set of their own, and the margin answers for their larger error.
    count = max(_FEWEST_NODES, nodes.log_weight.shape[1] // 4)
    nodes = nodes._replace(points=nodes.points[:, :count], log_weight=nodes.log_weight[:, :count])
    outlooks, tables, kept = [], [], 0
    for spot in spots:
        outlooks.append(Outlook(spot, pilots.get(spot.id), nodes, outcomes[spot.id].lines))
        is_needed = bool(outcomes[spot.id].inspections)
        kept += outlooks[-1].size * is_needed
        outlooks[-1].keep = is_needed and kept <= _KEPT_CRACKS
        tables.append(outlooks[-1].table(()))
    timeline, tried = outlooks[0].timeline, list[Programme]()
    for years in _HORIZONS:
        tried.append(_Walk(outlooks, tables, nodes.log_weight, terms.limit).run(years * timeline.year))
        ranks = [rank(programme) for programme in tried]
        if years * timeline.year >= timeline.end - timeline.now or min(ranks) < min(ranks[-2:]):
            break
    alone = Programme.alone(outcomes)
    if max(alone.sizes.values(), default=0) <= (terms.limit or math.inf):
        tried.insert(0, alone)
    return min(tried, key=rank)


class _Walk:
    def __init__(
        self, outlooks: Sequence[Outlook], tables: Sequence[Table], log_weight: Array, limit: int | None
    ) -> None:
        self._outlooks, self._tables, self._log_weight = outlooks, list(tables), log_weight
        self._limit = limit or len(outlooks)
        self._dates = np.unique(np.concatenate([outlook.timeline.dates for outlook in outlooks]))
        self._levels: dict[int, tuple[Array, Array]] = {}
        self._lost: dict[str, float] = {}

    def run(self, horizon: float) -> Programme:
        for time, following in itertools.pairwise([-math.inf, *self._dates.tolist(), math.inf]):
            if time > -math.inf:
                self._campaign(time, horizon)
            for index in range(len(self._outlooks)):
                self._check(index, time, following)
        visits = ([(time, survey.technique.name) for time, survey in t.schedule] for t in self._tables)
        return Programme(dict(zip((o.spot.id for o in self._outlooks), visits, strict=True)), self._lost)

    def _level(self, index: int) -> tuple[Array, Array]:
        """The annual probabilities over the target: as estimated, and with the margin."""
        if index not in self._levels:
            annual, error = self._tables[index].annual(self._log_weight)
            target = self._outlooks[index].spot.target or math.inf
            self._levels[index] = annual / target, (annual + _MARGIN * error) / target
        return self._levels[index]

    def _latest(self, index: int) -> float:
        """The last time that the rules of its study leave for the next inspection."""
        schedule, timeline = self._tables[index].schedule, self._outlooks[index].timeline
        latest = timeline.latest(schedule[-1].time if schedule else None)
        return latest if latest < timeline.end else math.inf

    def _due(self, index: int, time: float) -> tuple[float, float]:
        """Its last date from this one on, before a target or a rule is broken; then the worse, the lower."""
        timeline, level = self._outlooks[index].timeline, self._level(index)[1]
        over = np.flatnonzero((level > 1) & (timeline.starts >= time))[:1]
        due = min([self._latest(index), *timeline.starts[over].tolist()])
        dates = timeline.dates[timeline.dates >= time]
        if due == math.inf or not dates.size:
            return math.inf, 0.0
        return float(dates[dates <= due].max(initial=dates[0])), -float(level[over].sum())

    def _campaign(self, time: float, horizon: float) -> None:
        waiting, room = set(range(len(self._outlooks))), self._limit
        queue: list[int] = []
        while room:
            # No-finds rarely make another hot spot urgent, so all are looked at only when the queue is done.
            is_open = room < self._limit
            queue = self._queue(queue, time, horizon, is_open) or self._queue(waiting, time, horizon, is_open)
            if not queue:
                return
            count = min(room, math.ceil(_BATCH * len(queue)))
            for index in queue[:count]:
                self._inspect(index, time, horizon)
                waiting.remove(index)
            queue, room = queue[count:], room - count

    def _queue(self, indices: Iterable[int], time: float, horizon: float, is_open: bool) -> list[int]:
        """Those that a campaign on this date should take, the most urgent first."""
        queue = sorted((*self._due(index, time), index) for index in indices)
        dues = np.array([due for due, _, _ in queue if due < math.inf])
        # The later dates up to its own must have room for a hot spot and for all that are more urgent.
        later = np.searchsorted(self._dates, dues, "right") - np.searchsorted(self._dates, time, "right")
        pressed = np.flatnonzero(np.arange(len(dues)) >= self._limit * later).max(initial=-1) + 1
        wanted = max(pressed, (dues < time + horizon).sum() if pressed or is_open else 0)
        return [index for _, _, index in queue[:wanted] if time in self._outlooks[index].timeline.dates]

    def _inspect(self, index: int, time: float, horizon: float) -> None:
        """With the cheapest technique that lasts for the horizon, or else the one that lasts longest."""
        outlook, before, log_weight = self._outlooks[index], self._tables[index], self._log_weight
        trials = []
        for survey in outlook.spot.surveys:
            table = outlook.table((*before.schedule, Visit(time, survey)))
            self._put(index, table, before, log_weight)
            due, urgency = self._due(index, time)
            trials.append((due, urgency, table))
            if due > time and due >= time + horizon:
                break
        self._put(index, max(trials, key=lambda trial: trial[:2])[2], before, log_weight)

    def _put(self, index: int, table: Table, before: Table, log_weight: Array) -> None:
        self._tables[index] = table
        self._levels.pop(index, None)
        if table.log_own is not None and before.log_own is not None:
            self._log_weight = log_weight + table.log_own - before.log_own
            self._levels.clear()

    def _check(self, index: int, time: float, following: float) -> None:
        outlook = self._outlooks[index]
        starts = outlook.timeline.starts
        lost = outlook.timeline.ends[(self._level(index)[0] > 1) & (starts >= time) & (starts < following)]
        if lost.size or self._latest(index) < following:
            self._lost.setdefault(outlook.spot.id, float(lost[0]) if lost.size else self._latest(index))
