"""The probability of a problem's failure, by any method."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError, NoAnswerError, unknown_name
from inspect_plan.reliability._common_points import CommonPoints
from inspect_plan.reliability._events import UnforeseenVariable
from inspect_plan.reliability._mean_value import mean_value
from inspect_plan.reliability._model import ProblemModel
from inspect_plan.reliability._problem import Problem
from inspect_plan.reliability._result import Result
from inspect_plan.reliability._sampled_system import sets_to_describe, with_system_details
from inspect_plan.reliability._sensitivity import with_sensitivities
from inspect_plan.reliability._system import approximate_system
from inspect_plan.reliability.first_order import FIRST_ORDER_METHODS, Search
from inspect_plan.reliability.sampling import SAMPLING_METHODS, EventModel, check_sampling, sample_events

METHODS = (*SAMPLING_METHODS, *FIRST_ORDER_METHODS, "mean_value")

_NOTABLE = 0.2  # β times its change is about the relative change of the probability
_T = TypeVar("_T")


def failure_probability(
    problem: Problem,
    method: str = "auto",
    *,
    tolerance: float = 0.01,
    seed: int = 0,
    samples: int | None = None,
    search: Search | None = None,
    sensitivities: bool = False,
) -> Result:
    """P(failure | given) of any limit state or system.

    Parameters
    ----------
    problem
        The variables, the events and the question.
    method
        `auto`, `monte_carlo` and `subset` sample, and give a standard error. `crude_form`, `form`, `sorm`
        and `weighted_sorm` approximate at design points. `mean_value` is Cornell's index.
    tolerance
        Sampling stops when the standard error is this share of min(pf, 1 - pf).
    seed
        The same seed gives the same digits.
    samples
        Draw this many, whatever the tolerance.
    search
        The optimiser, and the strategies around it.
    sensitivities
        Also find the derivatives of β by each variable and parameter.

    Raises
    ------
    InputError
        If an argument or the problem is wrong, or a method that needs cut sets meets too many.
    NoAnswerError
        If the method gives no trustworthy number.
    """
    analysis = Analysis(method=method, tolerance=tolerance, seed=seed, samples=samples, search=search)

    def work() -> Result:
        result = analysis.run(problem)
        if not sensitivities:
            return result
        return with_sensitivities(result, problem, lambda: analysis.beta_near(problem, result.pf))

    return analysis.restarting(work)


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """A method with its settings. Use it inside `restarting`."""

    method: str
    tolerance: float
    seed: int
    search: Search | None
    samples: int | None = None
    #: For each function among the events, the variables that it has asked for away from the medians.
    _also: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise unknown_name("method", str(self.method), METHODS)
        if not isinstance(self.search, Search | None):
            raise InputError(f"search is {self.search!r}. Give one such as Search(optimizer='slsqp').")
        check_sampling(tolerance=self.tolerance, seed=self.seed, samples=self.samples)

    def restarting(self, work: Callable[[], _T]) -> _T:
        """Do the work, and do it again whenever a function turns out to need one more variable."""
        while True:
            try:
                return work()
            except UnforeseenVariable as found:
                self._also[found.event].add(found.variable)

    def run(self, problem: Problem, *, details: bool = True) -> Result:
        """The result. Without `details`, a system gets no cut sets, bounds and importances."""
        model = ProblemModel(problem, self._also)
        question = model.states, model.failure, model.given
        if self.method == "mean_value":
            return model.completed(mean_value(model, details=details))
        if self.method in FIRST_ORDER_METHODS:
            result = approximate_system(*question, self.method, self.search, details=details)
            if details and not result.warnings and (self.search is None or self.search.check):
                result = self._checked_in_branches(result, model)
            return model.completed(result)

        sets = sets_to_describe(model.states, model.failure) if details else []
        result, failed = sample_events(
            *model.in_branches(),
            model.given,
            method=self.method,
            tolerance=self.tolerance,
            seed=self.seed,
            samples=self.samples,
        )
        return model.completed(with_system_details(result, failed(), sets, *question) if sets else result)

    def _checked_in_branches(self, result: Result, model: ProblemModel) -> Result:
        """The result, with a warning if `min`, `max` or `abs` hid a way to fail from the search."""
        states, failure = model.in_branches()
        if states is model.states:
            return result
        try:
            other = approximate_system(states, failure, model.given, self.method, self.search, details=False)
        except (InputError, NoAnswerError):
            calls, finding = 0, "which could not be solved one by one"
        else:
            calls, finding = other.calls, f"which taken one by one give β = {other.beta:.3f}"
            if abs(other.beta - result.beta) * max(abs(result.beta), 1.0) < _NOTABLE:
                return replace(result, calls=result.calls + calls)
        warning = f"With min, max or abs, an event is a union of several, {finding}. Use the method auto."
        return replace(result, calls=result.calls + calls, warnings=(warning,))

    def beta_near(self, problem: Problem, pf: float | None = None) -> Callable[[Problem], Array]:
        """β of this problem and of slightly different ones, without the noise of sampling each anew."""
        if self.method not in SAMPLING_METHODS:
            return lambda changed: np.array([self.run(changed, details=False).beta])
        likely = (self.run(problem, details=False).pf if pf is None else pf) > 0.5
        model = ProblemModel(problem, self._also)
        events = EventModel(*model.in_branches(), model.given, seed=self.seed)
        points = CommonPoints(
            events, events.dimension, likely=likely, tolerance=self.tolerance, seed=self.seed
        )

        def beta(changed: Problem) -> Array:
            states = ProblemModel(changed, self._also).in_branches()[0]
            if states.variables != model.states.variables:
                raise NoAnswerError("the changed problem uses other variables.")
            return points.beta(events.with_states(states))

        return beta
