"""Samples guided to the cracks that matter: those that slip through the inspections and fail."""

from collections.abc import Callable, Collection, Sequence
from typing import Protocol

import numpy as np

from inspect_plan._arrays import Array, as_array
from inspect_plan.crack_growth import Dimension
from inspect_plan.errors import NoAnswerError
from inspect_plan.planning._lines import Lines, Stream, fit_lines
from inspect_plan.planning._paths import Paths, Schedule, grown
from inspect_plan.planning._risk import Risk, risk_of
from inspect_plan.planning._timeline import Timeline
from inspect_plan.reliability.sampling import Draws, Fit, Mixture, combine, fit_proposal
from inspect_plan.updating import Generation, History

_PILOT = 128  # points of each replicate
_ROUNDS = 2
#: Lines may have this many times the variance in a trial, since they cost less and converge faster.
_ODDS = 4.0
#: Years this far below the level of interest get no more samples than their share of it.
_FLOOR = 0.1
#: Of the broad mixture, the failures under the schedule, and the cracks that pass all its inspections.
_SHARES = (0.4, 0.6, 0.25)


class Source(Protocol):
    """Histories as a function of standard normal space, as a `HotSpot` is."""

    dimension: int
    generations: tuple[Generation, ...]

    def realise(self, u: Array) -> History: ...


def level_of(risk: Risk, target: float | None) -> float:
    """The annual probability from which relative accuracy is wanted: the target, or near the peak."""
    return target or max(0.3 * float(np.fmax(risk.annual, 0.0).max()), 1e-300)


class Guide:
    """A proposal for the present crack of a source, and the paths that are drawn from it.

    It starts as a mixture of the posterior and the failures before the end of service. `aim` adds the
    failures of every year under a schedule.
    """

    def __init__(self, source: Source, timeline: Timeline, seed: int) -> None:
        self.source, self.timeline = source, timeline
        self._start = source.generations[-1].start
        self._rng = np.random.default_rng(seed)
        self._dimension = max(source.dimension, 1)  # a study without variables gets an idle one
        self.posterior = fit_proposal(self._of_records, self._dimension, seed=self._rng)
        self.failures = self._fit(self._of_failure(lambda history: 0.0), self.posterior)
        self._broad = [fit.proposal for fit in (self.posterior, self.failures) if fit is not None]
        self.proposal: Mixture = combine(self._broad)
        self._lines: tuple[Lines, Mixture] | None = None
        self._survivors: Fit | None = None

    def new_seed(self) -> int:
        return int(self._rng.integers(2**63))

    def draws(self, **options: int) -> Draws:
        """A new stream of points, independent of all earlier ones."""
        return Draws(self.proposal, seed=self.new_seed(), **options)

    def stream(self) -> Stream:
        """A new stream of the points that measure annual probabilities best."""
        return self.draws().take if self._lines is None else self._along(*self._lines)

    def _along(self, lines: Lines, proposal: Mixture) -> Stream:
        return lines.stream(Draws(proposal, seed=self.new_seed()))

    def realise(self, u: Array) -> History:
        """The histories at points of any shape (..., dimension)."""
        return self.source.realise(u.reshape(-1, self._dimension)[:, : self.source.dimension])

    def grow(
        self, u: Array, log_weight: Array, times: Sequence[float] = (), dimensions: Collection[Dimension] = ()
    ) -> Paths:
        """The paths at points (groups, samples, d), given survival to the start of the plan.

        With `dimensions`, they keep only their sizes in those at `times`, and let go of the grown cracks.
        """
        with np.errstate(all="ignore"):  # guided points lie far beyond where a model is meant to work
            history = self.realise(u)
            life = life_of(history, self.timeline.now)
            weights = np.exp(log_weight.ravel() + history.log_weight - self.posterior.log_probability)
        weights = np.where(life > self.timeline.now, np.fmax(weights, 0.0), 0.0)
        weights = weights.reshape(log_weight.shape)
        if not dimensions:
            return grown(weights, life, history.size_at, history.values[-1], times)
        tables = {name: history.size_at(times, name).T.astype(np.float32) for name in dimensions}

        def size_at(some: Array, dimension: Dimension) -> Array:
            return as_array(tables[dimension][np.searchsorted(times, some)].T)

        return grown(weights, life, size_at, history.values[-1])

    def aim(self, choose: Callable[[Paths], Schedule], target: float | None) -> None:
        """Adapt the proposal to the schedule that `choose` makes of trial paths, and try lines on it."""
        if self.failures is None:
            return
        for _ in range(_ROUNDS):
            paths = self.grow(*self.draws().take(_PILOT))
            schedule = choose(paths)
            risk = risk_of(paths, self.timeline, schedule)
            self._aim_at(schedule, risk, level_of(risk, target))

        def error(take: Stream) -> float:
            risk = risk_of(self.grow(*take(2 * _PILOT)), self.timeline, schedule)
            shares = risk.annual_error / np.fmax(risk.annual, level_of(risk, target))
            return float(np.mean(np.nan_to_num(shares, nan=1.0) ** 2))

        self._lines = None
        if self._dimension == 1:  # all lines would be one, and their scatter would hide a misplaced cut
            return
        fits = [fit for fit in (self.failures, self.posterior, self._survivors) if fit is not None]
        lines = fit_lines(self._log_age, fits, self.timeline, self._start)
        # Lines lose where a precise reading leaves less room than one of their pieces.
        if lines is not None and error(self._along(*lines)) < _ODDS * error(self.draws().take):
            self._lines = lines

    def _log_age(self, u: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.log(self.realise(u).cracks[-1].life).reshape(u.shape[:-1])

    def _aim_at(self, schedule: Schedule, risk: Risk, level: float) -> None:
        reached = np.maximum(risk.reached, risk.reached[risk.reached > 0].min(initial=1.0))
        log_scale = np.log(reached) + np.log(np.fmax(risk.annual, _FLOOR * level))

        def log_passing(history: History) -> Array:
            total = np.zeros(history.count)
            if schedule:
                times = [visit.time for visit in schedule]
                paths = grown(total, history.life, history.size_at, history.values[-1], times)
                for time, survey in schedule:
                    total = total + np.where(history.life > time, np.log(paths.passing(time, survey)), 0.0)
            return total

        def evened(history: History) -> Array:
            """Gives the failures of each year the same weight in all."""
            year = np.searchsorted(self.timeline.ends[:-1], history.life)
            return as_array(log_passing(history) - log_scale[year])

        def of_survivors(u: Array) -> tuple[Array, Array]:
            history = self.realise(u)
            late = np.log(self.timeline.starts[risk.reached > 0].max(initial=0.0) / history.life)
            return history.log_likelihood + log_passing(history), np.maximum(history.survival, late)

        self.failures = self._fit(self._of_failure(evened), self.failures) or self.failures
        self._survivors = self._fit(of_survivors, self.posterior) if reached[-1] < 0.1 else None
        aimed = [fit.proposal for fit in (self.failures, self._survivors) if fit is not None]
        self.proposal = combine([combine(self._broad), *aimed], _SHARES[: len(aimed) + 1])

    def _of_records(self, u: Array) -> tuple[Array, Array]:
        history = self.realise(u)
        return history.log_likelihood, self._alive(history)

    def _alive(self, history: History) -> Array:
        now = self.timeline.now
        if now == self._start:
            return history.survival
        return np.maximum(history.survival, np.log(now / history.life))

    def _of_failure(
        self, log_factor: Callable[[History], Array | float]
    ) -> Callable[[Array], tuple[Array, Array]]:
        def model(u: Array) -> tuple[Array, Array]:
            history = self.realise(u)
            early = np.log((history.life - self._start) / (self.timeline.end - self._start))
            return history.log_likelihood + log_factor(history), np.maximum(self._alive(history), early)

        return model

    def _fit(self, model: Callable[[Array], tuple[Array, Array]], start: Fit | None) -> Fit | None:
        try:
            return fit_proposal(model, self._dimension, seed=self._rng, start=start)
        except NoAnswerError:  # no such crack exists, as far as a search deep into the tails can tell
            return None


def life_of(history: History, now: float) -> Array:
    """When the present crack fails, counting as failed at once what is undefined or critical from birth."""
    life = history.life
    at_once = np.isnan(life) | ((life == now) & (history.generations[-1].start == now))
    return np.where(at_once, now + 1e-7 * max(now, 1.0), life)
