"""First- and second-order methods for any formula: solve each cut set, and integrate their union."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan._format import some_of
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.reliability._cut_sets import (
    CutSet,
    TooManyCutSetsError,
    cut_set_table,
    describe,
    failure_sets,
    intersection,
    joined,
    minimal_cut_sets,
)
from inspect_plan.reliability._formula import Event, Formula, Not
from inspect_plan.reliability._limit_states import LimitStates
from inspect_plan.reliability._polyhedra import Polyhedron
from inspect_plan.reliability._result import Result
from inspect_plan.reliability._union import Term, Union
from inspect_plan.reliability.first_order import (
    EmptyEventError,
    Intersection,
    Intersections,
    Plane,
    Search,
    approximate,
    certain_failure,
    curvature_warnings,
    evidence_warnings,
    impossible_observations,
    pf_and_beta,
    weight_warnings,
)

#: Doubts about a cut set are passed on if it has this share of the union.
_WORTH_A_WARNING = 1e-3
#: In a symmetric system the pulls of the cut sets cancel. What is left below this is integration error.
_BALANCED = 0.02


def approximate_system(
    states: LimitStates,
    failure: Formula,
    given: Formula | None,
    method: str,
    search: Search | None,
    *,
    details: bool = True,
) -> Result:
    """P(failure | given) by a first- or second-order method. `details` adds what describes a system."""
    if isinstance(failure, Event) and isinstance(given, Event | None):
        return approximate(states, failure, given, method=method, search=search)
    sets = failure_sets(failure, states.events)
    observed = [()] if given is None else minimal_cut_sets(given, states.events)
    if not observed:
        raise InputError(
            "what is given has probability zero: it contradicts itself, as a & ~a does. Check it."
        )
    if len(failure.names) == 1 and len(observed) == 1:
        known = intersection(observed[0]) if observed[0] else None
        return approximate(states, intersection(sets[0]), known, method=method, search=search)

    solver = _Solver(states, method, search)
    evidence = solver.unite(observed)
    if evidence is None:
        raise impossible_observations(list(solver.empty.values()))
    failing = solver.unite(joined(sets, observed))
    if failing is None:
        raise NoAnswerError(f"no cut set was found to be possible: {solver.why_empty}")
    part = failing
    if failing.log_probability - evidence.log_probability > -math.log(2):
        part = _surviving(solver, failure, observed) or failing
    result = _answer(solver, part, evidence, safe=part is not failing)
    if not details:
        return result

    each = [solver.unite(joined([cut_set], observed)) for cut_set in sets]
    logs = np.array([-np.inf if one is None else one.log_probability for one in each])
    lower, upper = np.array(failing.relative_bounds) * math.exp(
        failing.log_probability - evidence.log_probability
    )
    sign = 1.0 if part is failing else -1.0
    importance = sign * (part.by_event(failure.names) - evidence.by_event(failure.names))
    spread = sign * (evidence.by_spread() - part.by_spread())
    return replace(
        result,
        calls=solver.intersections.calls,
        cut_sets=cut_set_table(sets, logs - evidence.log_probability),
        bounds=(min(float(lower), result.pf), min(max(float(upper), result.pf), 1.0)),
        importance=_unit(failure.names, importance),
        alpha_spread=None if states.readings else _unit(states.variables, spread),
    )


class _Part:
    """Solved intersections and their union."""

    def __init__(self, solved: Mapping[CutSet, Intersection], dimension: int) -> None:
        self.solved, self._dimension = solved, dimension
        self._alone = next(iter(solved.values())) if len(solved) == 1 else None

    @cached_property
    def union(self) -> Union:
        """Integrated on first use: one intersection alone needs it only for its derivatives."""
        return Union([self._term(one) for one in self.solved.values()])

    @property
    def likeliest(self) -> Intersection:
        return max(self.solved.values(), key=lambda one: round(one.log_probability, 4))

    @property
    def log_probability(self) -> float:
        return (self._alone or self.union).log_probability if self.solved else 0.0

    @property
    def relative_bounds(self) -> tuple[float, float]:
        return (1.0, 1.0) if self._alone else self.union.relative_bounds

    @property
    def mean(self) -> Array:
        if not self.solved:
            return np.zeros(self._dimension)
        return self._alone.mean() if self._alone else self.union.mean

    @property
    def log_curvature(self) -> float:
        """A rough estimate of what SORM would add to the log probability."""
        if not self.solved:
            return 0.0
        logs, bends = np.array([(one.log_probability, one.log_curvature) for one in self.solved.values()]).T
        return float(np.logaddexp.reduce(logs + bends) - np.logaddexp.reduce(logs))

    def warnings(self) -> list[str]:
        least = self.log_probability + math.log(_WORTH_A_WARNING)
        return [text for one in self.solved.values() if one.log_probability > least for text in one.warnings]

    def by_event(self, events: Sequence[str]) -> Array:
        """-∂ ln P / ∂β of each event."""
        sums = dict.fromkeys(events, 0.0)
        for plane, flux in self._fluxes():
            if plane.event in sums:
                sums[plane.event] += -flux if plane.negated else flux
        return np.array(list(sums.values()))

    def by_spread(self) -> Array:
        """Σ flux β α² over the planes, for each variable."""
        return sum((flux * p.beta * p.alpha**2 for p, flux in self._fluxes()), np.zeros(self._dimension))

    def _fluxes(self) -> list[tuple[Plane, float]]:
        if not self.solved:
            return []
        planes = [plane for one in self.solved.values() for plane in one.planes]
        return list(zip(planes, np.concatenate(self.union.fluxes).tolist(), strict=True))

    def _term(self, one: Intersection) -> Term:
        planes = Polyhedron(
            beta=np.array([plane.beta for plane in one.planes]),
            alpha=np.array([plane.alpha for plane in one.planes]).reshape(len(one.planes), self._dimension),
            equal=np.array([plane.reading for plane in one.planes], dtype=bool),
        )
        return Term(planes=planes, log_probability=one.log_probability)


class _Solver:
    """Solves each intersection once, and remembers why some are empty."""

    def __init__(self, states: LimitStates, method: str, search: Search | None) -> None:
        self.intersections, self.method = Intersections(states, search), method
        self.checks = search is None or search.check
        self.empty: dict[CutSet, EmptyEventError] = {}
        self.doubts: list[str] = []
        self._solved: dict[CutSet, Intersection] = {}

    @property
    def why_empty(self) -> str:
        return str(next(reversed(self.empty.values()), "the formulas contradict each other. Check them."))

    def unite(self, sets: Sequence[CutSet]) -> _Part | None:
        """The union of the intersections; None if all are empty. A certainty is a part without any."""
        dimension = self.intersections.states.dimension
        if () in sets:
            return _Part({}, dimension)
        for cut_set in sets:
            if cut_set not in self._solved and cut_set not in self.empty:
                self._solve(cut_set)
        solved = {cut_set: self._solved[cut_set] for cut_set in sets if cut_set in self._solved}
        return _Part(solved, dimension) if solved else None

    def _solve(self, cut_set: CutSet) -> None:
        try:
            self._solved[cut_set] = self.intersections.solve(intersection(cut_set), self.method)
        except EmptyEventError as error:
            self.empty[cut_set] = error


def _surviving(solver: _Solver, failure: Formula, observed: Sequence[CutSet]) -> _Part | None:
    """Where failure is likely, the design points that matter are those of survival."""
    known_empty = dict(solver.empty)
    try:
        part = solver.unite(
            joined(minimal_cut_sets(Not(failure), solver.intersections.states.events), observed)
        )
    except (TooManyCutSetsError, NoAnswerError):
        solver.empty = known_empty
        solver.doubts.append(
            "Failure is likely and survival could not be solved for, so 1 - pf is inaccurate. "
            "Use the method auto."
        )
        return None
    if part is None:
        raise certain_failure()
    return part


def _answer(solver: _Solver, part: _Part, evidence: _Part, *, safe: bool) -> Result:
    pf, beta = pf_and_beta(part.log_probability - evidence.log_probability, safe=safe)
    sign, variables = -1.0 if safe else 1.0, solver.intersections.states.variables
    main = part.likeliest
    pull = sign * (evidence.mean - part.mean)
    balanced = len(part.solved) > 1 and np.linalg.norm(pull) < _BALANCED
    warnings = [*solver.doubts, *part.warnings(), *evidence.warnings()]
    warnings += curvature_warnings(sign * (part.log_curvature - evidence.log_curvature))
    if evidence.solved:
        warnings += evidence_warnings(evidence.likeliest)
        if solver.method in ("form", "sorm") and solver.checks:
            warnings += weight_warnings(solver.intersections, main, evidence.likeliest, sign)
    if solver.empty:
        listed = some_of([describe(cut_set) for cut_set in solver.empty], 3, "; ")
        warnings.append(
            f"No point was found in {listed}, so this counts as impossible. "
            "If it is possible, use the method auto."
        )
    trace = solver.intersections.trace
    trace.planes[:] = main.planes
    return Result(
        method=solver.method,
        pf=pf,
        beta=beta,
        calls=solver.intersections.calls,
        warnings=tuple(dict.fromkeys(warnings)),
        design_point=dict(zip(variables, main.design_point.tolist(), strict=True)),
        alpha=_unit(variables, 0 * pull if balanced else pull),
        iterations=trace.iterations,
        dummy_constraints=len(trace.dummy_constraints),
        active_dummy_constraints=max(
            one.active_dummy_constraints for one in (*part.solved.values(), *evidence.solved.values())
        ),
        trace=trace,
    )


def _unit(names: Sequence[str], vector: Array) -> dict[str, float]:
    return dict(zip(names, (vector / (np.linalg.norm(vector) or 1.0) + 0.0).tolist(), strict=True))
