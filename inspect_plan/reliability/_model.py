"""A problem as the engine sees it: only the events that are asked about, in only the variables they use."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.probability import Comparison, RandomVector, Values
from inspect_plan.reliability._events import ComparisonMargin, FunctionMargin, LimitState, Margin
from inspect_plan.reliability._formula import Any, Event, Formula, substitute
from inspect_plan.reliability._limit_states import LimitStates
from inspect_plan.reliability._problem import Problem, checked_parts
from inspect_plan.reliability._result import Result

#: Where a function is tried out, in standard deviations from the medians.
_PROBE_OFFSETS = np.array([0.0, 0.3, -0.2, 0.1])


class ProblemModel:
    """The limit states of a problem, with its formulas.

    `also` names, for each function among the events, variables that it is known to ask for.
    """

    def __init__(self, problem: Problem, also: Mapping[str, Collection[str]]) -> None:
        parts = checked_parts(problem)
        self.failure, self.given, self.parameters = parts.failure, parts.given, parts.parameters
        self._all = parts.vector
        asked = {*self.failure.names, *(self.given.names if self.given else ())}
        self._margins = {
            name: self._margin(name, event, also.get(name, ()))
            for name, event in parts.events.items()
            if name in asked
        }
        used = {name for margin in self._margins.values() for name in margin.names}
        # Events without any variable still need a space to be constant in.
        self.vector: RandomVector = self._all.subset(self._all.variables.keys() & used or self._all.names[:1])
        self.states = LimitStates(
            variables=self.vector.names,
            events=tuple(self._margins),
            evaluate=lambda u: self._table(self._margins.values(), self.vector.from_standard(u), len(u)),
            readings=parts.readings & asked,
            depends_on=self._dependence(),
            to_physical=self.vector.from_standard,
        )

    def at(self, variables: Values, count: int) -> Array:
        """g of every event at `count` points given in the variables' own units, as (count, events)."""
        return self._table(self._margins.values(), variables, count)

    def in_branches(self) -> tuple[LimitStates, Formula]:
        """The limit states and failure, with an event such as `min(a, b) <= 0` written as its union.

        A sampler follows each branch of a union, whereas a minimum hides all but one of them.
        """
        observed = self.given.names if self.given else ()
        margins: dict[str, Margin] = {}
        unions: dict[str, Formula] = {}
        for name, margin in self._margins.items():
            if name in observed or not (branches := margin.branches()):
                margins[name] = margin
            else:
                named = {f"{name}[{place}]": branch for place, branch in enumerate(branches)}
                margins |= named
                unions[name] = Any(tuple(map(Event, named)))
        if not unions:
            return self.states, self.failure
        failure = substitute(self.failure, unions)
        assert not isinstance(failure, bool)

        def evaluate(u: Array) -> Array:
            return self._table(margins.values(), self.vector.from_standard(u), len(u))

        return replace(self.states, events=tuple(margins), evaluate=evaluate, depends_on={}), failure

    @np.errstate(all="ignore")
    def _table(self, margins: Collection[Margin], variables: Values, count: int) -> Array:
        values = {**self.parameters, **variables}
        g = np.empty((len(margins), count))
        for row, margin in enumerate(margins):
            g[row] = margin(values, count)
        return g.T

    def completed(self, result: Result) -> Result:
        """The result with a zero for each variable that was left out, and with the trial calls counted."""
        probes = max(margin.probes for margin in self._margins.values())
        if not probes and self.vector is self._all:
            return result

        def filled(by_variable: Mapping[str, float] | None) -> dict[str, float] | None:
            return None if by_variable is None else {**dict.fromkeys(self._all.names, 0.0), **by_variable}

        return replace(
            result,
            calls=result.calls + probes,
            design_point=filled(result.design_point),
            alpha=filled(result.alpha),
            alpha_spread=filled(result.alpha_spread),
        )

    def _margin(self, name: str, event: Comparison | LimitState, also: Collection[str]) -> Margin:
        if isinstance(event, Comparison):
            return ComparisonMargin(event)
        # Each variable moves by its own amount, so that no difference of two is always zero.
        u = np.outer(_PROBE_OFFSETS, np.cos(np.arange(self._all.dimension)))
        with np.errstate(all="ignore"):
            probe: Values = {**self.parameters, **self._all.from_standard(u)}
            return FunctionMargin(name, event, probe, len(u), also)

    def _dependence(self) -> dict[str, frozenset[str]]:
        """The coordinates of each event that has not all. A correlated variable brings earlier ones."""
        names = self.vector.names
        found = {}
        for event, margin in self._margins.items():
            coordinates = margin.names.intersection(names)
            if self.vector.correlations:
                rows = self.vector.cholesky[[name in coordinates for name in names]]
                coordinates = frozenset(names[column] for column in np.nonzero(rows)[1])
            if len(coordinates) < len(names):
                found[event] = coordinates
        return found
