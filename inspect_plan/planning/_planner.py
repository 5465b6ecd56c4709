"""One hot spot's samples, and the policy that each strategy makes of them."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError
from inspect_plan.inspection import Record
from inspect_plan.planning._guide import Guide, Source
from inspect_plan.planning._inputs import Entry, has_costs, prices_of, read_schedule, techniques_of
from inspect_plan.planning._paths import Paths, Schedule, Survey, Visit
from inspect_plan.planning._pricing import COSTS, Policy, Pricer
from inspect_plan.planning._renewal import NewCrack, RenewalSampler, by_replicate
from inspect_plan.planning._risk import error_of, ratio_of_sums
from inspect_plan.planning._sampler import RiskSampler
from inspect_plan.planning._strategies import Strategies
from inspect_plan.planning._threshold import Walk, walk
from inspect_plan.planning._timeline import Timeline, tidy, timeline_of
from inspect_plan.probability import evaluate
from inspect_plan.reliability.sampling import NoFailureError
from inspect_plan.updating import HotSpot, PlanSettings, Study, sample_update

#: Dates times techniques. The searches take time as the square of it, and `adaptive` as the cube.
_MOST_CHOICES = {"equidistant": 1500, "optimal": 1500, "adaptive": 400}
_MOST_BLOCKS = 32  # of a pricing at a tolerance of 1%
_COST_PRECISION = 0.2  # of the tolerance, since plans differ in cost by a few percent
_SIZES = (1 / 81, 1 / 27, 1 / 9, 1 / 3, 1.0)  # of the critical size: the first repair sizes tried
_SIZE_REFINEMENTS = 3


class Planner:
    """Grows the samples that the strategies share.

    Attributes
    ----------
    rules, timeline
        The study's timeline, and the same with the dates of a schedule that the caller gave.
    risks
        The paths for annual probabilities.
    warnings
        About the study and its records, whatever the plan.
    """

    def __init__(
        self,
        study: Study,
        *,
        entries: Iterable[Entry] | None,
        priced: bool,
        hold_target: bool,
        tolerance: float,
        seed: int,
    ) -> None:
        self.study, self.hot_spot, self.tolerance = study, HotSpot(study), tolerance
        self.settings = study.plan or PlanSettings()
        self.target = self.settings.target if hold_target else None
        self.rules = timeline_of(study)
        self._given = None if entries is None else read_schedule(study, entries, self.rules.now)
        self._remarks = list(study.warnings)
        if self._given and self._given[-1][0] == self.rules.end:
            self._given = self._given[:-1]
            self._remarks.append(
                f"The inspection at {self.rules.end:g} is left out, since service ends then."
            )
        if self._given is None:
            self.timeline, self._techniques = self.rules, techniques_of(study)
        else:
            self.timeline = timeline_of(study, also=[time for time, _ in self._given])
            self._techniques = list({id(technique): technique for _, technique in self._given}.values())
        priced = priced or has_costs(study) or self.settings.repair_above == "optimal"
        self.prices = prices_of(study, self.timeline, self._techniques) if priced else None
        self._seed = seed
        self.surveys = functools.cache(self._surveys)
        self.walk = functools.cache(self._walk)
        self._strategies = functools.cache(self._strategies_with)

    @property
    def _first_size(self) -> float:
        size = self.settings.repair_above
        return 0.0 if size is None or size == "optimal" else float(size)

    def _surveys(self, size: float) -> list[Survey]:
        return [Survey(technique, size) for technique in self._techniques]

    def _given_schedule(self, size: float) -> Schedule:
        surveys = {id(survey.technique): survey for survey in self.surveys(size)}
        return tuple(Visit(time, surveys[id(technique)]) for time, technique in self._given or ())

    def _typical(self, paths: Paths) -> Schedule:
        if self._given is not None or self.target is None:
            return self._given_schedule(self._first_size)
        return walk(paths, self.timeline, self.surveys(self._first_size), self.target).schedule

    @property
    def _level(self) -> float | None:
        """The annual probability that matters: the target, or the risk that is worth one inspection."""
        if self.prices is None or not self.prices.failure:
            return self.target
        price = min(map(self.prices.inspection, self.surveys(0.0)), default=0.0) or self.prices.repair
        return min(self.target or 1.0, price / self.prices.failure) or self.target

    @functools.cached_property
    def _guided(self) -> tuple[Guide, tuple[str, ...]]:
        try:  # a rough update raises the same doubts about the study as a full one
            doubts = sample_update(self.hot_spot, self.timeline.end, tolerance=0.1, seed=self._seed).warnings
        except NoFailureError as error:
            doubts = (f"The risk of failure is taken as zero, since {error}",)
        guide = Guide(self.hot_spot, self.timeline, self._seed)
        guide.aim(self._typical, self._level)
        return guide, (*self._remarks, *doubts)

    @property
    def guide(self) -> Guide:
        return self._guided[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._guided[1]

    @functools.cached_property
    def risks(self) -> RiskSampler:
        return RiskSampler(self.guide, self.surveys(0.0), self.target, self.tolerance)

    def risks_after_repair(self, time: float, surveys: Sequence[Survey]) -> RiskSampler:
        """The paths of the crack that follows a repair at that time, of a find by the first survey."""
        source: Source = NewCrack(self.hot_spot, time)
        if self.hot_spot.space.ties.any():
            record = Record(time=time, result="repaired", technique=surveys[0].technique)
            source = HotSpot(self.study.with_records([record]))
        timeline = self.timeline.after(time)
        guide = Guide(source, timeline, self.guide.new_seed())
        guide.aim(lambda paths: walk(paths, timeline, surveys, self.target or 1.0).schedule, self.target)
        return RiskSampler(guide, surveys, self.target, self.tolerance)

    def aim_at(self, schedule: Schedule) -> None:
        """Guide further samples to the failures that this schedule lets through."""
        self.guide.aim(lambda paths: schedule, self._level)
        if self.target is None:  # with one, the paths that judged the schedule also give its curve
            self.risks = RiskSampler(self.guide, self.surveys(0.0), None, self.tolerance)

    def _walk(self, size: float) -> Walk:
        return self.risks.walk(self.surveys(size))

    @functools.cached_property
    def needs_first_date(self) -> bool:
        """Whether waiting for the second open date would break the target or the longest interval."""
        dates = [*self.rules.dates.tolist(), self.rules.end]
        if len(dates) == 1 or dates[1] > self.rules.due:
            return len(dates) > 1
        if self.target is None:
            return False
        starts = self.timeline.starts
        return self.risks.excess((), (starts >= dates[0]) & (starts < dates[1])) > 0

    @property
    def overdue(self) -> bool:
        """Whether an inspection is needed now, and none is recorded then."""
        dates = self.rules.dates.tolist()
        return bool(dates) and self.rules.is_overdue(dates[0]) and self.needs_first_date

    def policy(self, strategy: str) -> tuple[Policy, float]:
        """The policy of a strategy, and its repair size."""
        count = len(self.timeline.dates) * len(self._techniques)
        if count > _MOST_CHOICES.get(strategy, count):
            raise InputError(
                f"plan.step: {strategy} can choose among {_MOST_CHOICES[strategy]:,} inspections (dates "
                f"times techniques), and there are {count:,}. Use a longer step, or allow fewer dates."
            )
        size = self._first_size
        if self.settings.repair_above == "optimal":
            # The cost is flat near the best size, so a draft of the best schedule is enough to find it.
            kind = "draft" if strategy in ("optimal", "adaptive") else strategy
            size = self._best_size(lambda size: self._policy(kind, size))
        return self._policy(strategy, size), size

    def _policy(self, strategy: str, size: float) -> Policy:
        if strategy == "schedule":
            return Policy(self._given_schedule(size))
        if strategy == "threshold":
            return Policy(self.walk(size).schedule)
        policy: Policy = getattr(self._strategies(size), strategy)
        return policy

    def _best_size(self, policy_with: Callable[[float], Policy]) -> float:
        """Scan the sizes by factors of 3, and then close in on the best."""

        @functools.cache
        def rank(size: float) -> tuple[float, float]:
            policy = policy_with(size)
            return self.risks.excess(policy.schedule), float(self.pricer.bill(policy)[:, COSTS].sum())

        critical = float(evaluate(self.study.crack.critical_size, self.study.medians))
        best = min((0.0, *(_rounded(critical * share) for share in _SIZES)), key=rank)
        for level in range(1, _SIZE_REFINEMENTS + 1):
            factor = 3 ** (0.5**level)
            best = min((best, _rounded(best / factor), _rounded(best * factor)), key=rank)
        return best

    @functools.cached_property
    def _renewals(self) -> RenewalSampler:
        typical = self._typical(self.guide.grow(*self.guide.draws().take(128)))
        return RenewalSampler(self.hot_spot, self.guide, typical, self._level)

    @functools.cached_property
    def pricer(self) -> Pricer:
        assert self.prices is not None
        return Pricer(self._renewals.for_search(self.timeline.dates.tolist()), self.prices)

    def _strategies_with(self, size: float) -> Strategies:
        surveys = self.surveys(size)
        timeline = self._open_dates(surveys)
        return Strategies(
            self.pricer, timeline, surveys, self.target, self.risks.excess, self.risks_after_repair
        )

    def _open_dates(self, surveys: list[Survey]) -> Timeline:
        """The timeline of a search. `now` is a date only if it is needed, or regular and still unused."""
        timeline = self.timeline
        if self.needs_first_date:
            return replace(timeline, fixed=tuple(sorted({*timeline.fixed, float(timeline.dates[0])})))
        steps = timeline.now / timeline.step
        is_regular = abs(steps - round(steps)) < 1e-6 and timeline.now > tidy(self.study.last_record)
        if is_regular or timeline.now in timeline.fixed:
            return timeline
        later = timeline.dates[timeline.dates > timeline.now]
        densest = (tuple(Visit(time, survey) for time in later.tolist()) for survey in surveys)
        return timeline if all(map(self.risks.excess, densest)) else replace(timeline, dates=later)

    def price(self, policy: Policy) -> tuple[Array, Array]:
        """The bill of a policy on fresh samples, with the total cost last, and the standard errors."""
        assert self.prices is not None
        bills, weights = np.zeros(()), np.zeros(())
        most = _MOST_BLOCKS * min(16.0, max(1.0, 0.01 / self.tolerance))
        for count, renewal in enumerate(self._renewals.for_pricing(policy.times()), 1):
            bill = by_replicate(Pricer(renewal, self.prices).bill(policy))
            bills = bills + np.column_stack([bill, bill[:, COSTS].sum(axis=1)])
            weights = weights + by_replicate(renewal.present.weights.sum(axis=1, keepdims=True))
            if count & (count - 1) == 0:  # Sobol points are most even in powers of two
                mean, departures = ratio_of_sums(bills, weights)
                error = error_of(departures)
                if error[-1] <= _COST_PRECISION * self.tolerance * mean[-1] or 2 * count > most:
                    break
        return mean, error


def _rounded(size: float) -> float:
    """To two digits, which is all that a repair rule can use."""
    return float(f"{size:.2g}")
