"""Hazard scenarios: the ways in which errors, and plain bad luck, bring a structure down."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from inspect_plan._checks import require_non_negative
from inspect_plan._results import Reportable
from inspect_plan.errors import InputError, located, unknown_name
from inspect_plan.probability import check_name
from inspect_plan.quality._arguments import checked_distribution
from inspect_plan.quality._human_error import HumanError
from inspect_plan.reliability import LimitState, Problem, failure_probability

Mode = str | LimitState | Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Each of `errors` is made and passes its checks, and the structure then fails.

    Parameters
    ----------
    fails
        Failure of the structure as the errors leave it, such as ``"0.7 * R <= S"``. For a redundant
        structure, a list of its states, each a list of modes: it fails if in every state some mode does.
    errors
        None, for failure without any error.
    loss
        The cost of this failure, in any currency.
    """

    name: str
    fails: Mode | Sequence[Sequence[Mode]]
    errors: Sequence[HumanError] = ()
    loss: float = 1.0

    def __post_init__(self) -> None:
        check_name(self.name)
        require_non_negative(loss=self.loss)
        if not (isinstance(self.errors, Sequence) and all(isinstance(e, HumanError) for e in self.errors)):
            raise InputError("'errors' must be a list of HumanError objects.")
        if not self._states or not all(isinstance(modes, list | tuple) and modes for modes in self._states):
            raise InputError(
                "'fails' must be one event, or a list of states that are each a list of modes. "
                "Write [[a, b]] for a or b, and [[a], [b]] for a and b."
            )

    @property
    def _states(self) -> Sequence[Sequence[Mode]]:
        return (
            self.fails
            if isinstance(self.fails, Sequence) and not isinstance(self.fails, str)
            else [[self.fails]]
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class HazardRisks(Reportable):
    """The union of the scenarios, and each one's part.

    Attributes
    ----------
    pf, beta, error
        The probability that any scenario happens, its index, and its standard error if sampled.
    scenarios
        A DataFrame of `scenario`, `pf`, `error`, `risk` (pf × loss) and `share` of the summed risks.
        Scenarios can happen together, so their probabilities add up to `pf` or more.
    """

    pf: float
    beta: float
    error: float | None
    scenarios: Any
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Hazards:
    """A structure that fails if any of its scenarios happens.

    `variables`, `correlations` and `parameters` are those of a `Problem`. The people's variables and
    the auxiliary ones are added.
    """

    scenarios: Sequence[Scenario]
    variables: Mapping[str, Any]
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    parameters: Mapping[str, float] = field(default_factory=dict)
    _union: Problem = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        names = [scenario.name for scenario in self.scenarios]
        if not names or len(set(names)) < len(names):
            raise InputError("'scenarios' must list one scenario or more, each with a name of its own.")
        variables, events = self._errors()
        gates = {}
        for scenario in self.scenarios:
            parts = [name for error in scenario.errors for name in error.events]
            for state, modes in enumerate(scenario._states, 1):
                stem = f"{scenario.name}_fails"
                own = (_named(events, f"{stem}_{state}_{n}", mode) for n, mode in enumerate(modes, 1))
                parts.append(f"({' | '.join(own)})")
            gates[scenario.name] = " & ".join(parts)
        union = Problem(
            variables=variables,
            events=events,
            gates=gates,
            failure=" | ".join(gates),
            correlations=self.correlations,
            parameters=self.parameters,
        )
        object.__setattr__(self, "_union", union)

    def _errors(self) -> tuple[dict[str, Any], dict[str, Mode]]:
        errors: dict[str, HumanError] = {}
        for error in (error for scenario in self.scenarios for error in scenario.errors):
            if errors.setdefault(error.name, error) != error:
                raise InputError(f"two different errors are called '{error.name}'. Rename one of them.")
        variables = {name: checked_distribution(name, variable) for name, variable in self.variables.items()}
        events: dict[str, Mode] = {}
        for error in errors.values():
            events |= error.events
            for name, variable in error.variables.items():
                if name != error.person and name in variables:
                    raise InputError(
                        f"the error '{error.name}' needs the name '{name}'. Rename that variable."
                    )
                if name not in self.parameters:
                    variables.setdefault(name, variable)
        medians = {**self.parameters, **{name: variable.median for name, variable in variables.items()}}
        for error in errors.values():
            with located(f"error '{error.name}'"):
                error.check(medians)
        return variables, events

    def problem(self, scenario: str | None = None) -> Problem:
        """The union of the scenarios, or the one named, for `failure_probability` or `best_effort`."""
        if scenario is None:
            return self._union
        if scenario not in self._union.gates:
            raise unknown_name("scenario", scenario, self._union.gates)
        return dataclasses.replace(self._union, failure=scenario)

    def risks(self, method: str = "auto", *, tolerance: float = 0.01, seed: int = 0) -> HazardRisks:
        """The probability of the union, and each scenario's share of the risk."""
        import pandas as pd

        whole, *each = (
            failure_probability(self.problem(name), method, tolerance=tolerance, seed=seed)
            for name in (None, *self._union.gates)
        )
        rows = [(s.name, r.pf, r.error, r.pf * s.loss) for s, r in zip(self.scenarios, each, strict=True)]
        table = pd.DataFrame(rows, columns=["scenario", "pf", "error", "risk"])
        table["share"] = table["risk"] / (table["risk"].sum() or 1.0)
        doubts = (
            f"{s.name}: {text}" for s, r in zip(self.scenarios, each, strict=True) for text in r.warnings
        )
        return HazardRisks(
            pf=whole.pf,
            beta=whole.beta,
            error=whole.error,
            scenarios=table,
            warnings=(*whole.warnings, *doubts),
        )


def _named(events: dict[str, Mode], name: str, mode: Mode) -> str:
    """Add the mode to the events, unless it is among them already, and give its name there."""
    for known, event in events.items():
        if event == mode:
            return known
    if name in events:
        raise InputError(f"two events would be called '{name}'. Rename one of the scenarios.")
    events[name] = mode
    return name
