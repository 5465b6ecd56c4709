"""Errors that people make, and the checks that may find and correct them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from inspect_plan._arrays import Array, as_array
from inspect_plan._checks import require_non_negative, require_positive, require_probability
from inspect_plan.errors import InputError, located, unknown_name
from inspect_plan.probability import (
    Distribution,
    Lognormal,
    Normal,
    Quantity,
    Values,
    as_quantity,
    check_name,
    evaluate,
    log_complement,
    normal_quadrature,
)
from inspect_plan.quality._targets import LARGEST_BETA
from inspect_plan.reliability import LimitState

#: X, by which one person's error rate differs from the usual one (Rackwitz 1983).
PRONENESS = Lognormal(mean=1, cov=0.3)
_MODELS = ("poisson", "binomial")
_NONE: Values = {}

_Ranges = Mapping[str, Callable[..., None]]


def _check_numbers(model: object, ranges: _Ranges, values: Values | None) -> None:
    """Check the model's numbers at these values; without values, only those that are constants."""
    for name, require in ranges.items():
        with located(name):
            number = as_quantity(getattr(model, name))
            if callable(number) and values is None:
                continue
            found = evaluate(number, values or _NONE)
        require(**{name: float(found.min())})
        require(**{name: float(found.max())})


@dataclass(frozen=True, kw_only=True)
class Check:
    """A search for one error, which finds it with probability 1 - exp(-κ e / e0).

    κ = (Σ (M - M0)² + κ0 Y) / n over the error's n sizes; without sizes, κ = κ0 Y. Each number may be an
    expression of parameters and variables.

    Parameters
    ----------
    effort, reference_effort
        e and e0, in any one unit.
    detectability
        κ0, for an error of no size.
    skill
        Y. People who check their own work are worse at it the more they err: write ``"1 / designer"``.
    sizes
        Pairs (M, M0) of a quantity with the error and without it, scaled to have no unit.
    correction
        The probability that an error that was found is put right.
    """

    effort: Quantity
    reference_effort: Quantity = 1.0
    detectability: Quantity = 1.0
    skill: Quantity = 1.0
    sizes: Sequence[tuple[Quantity, Quantity]] = ()
    correction: Quantity = 1.0

    def __post_init__(self) -> None:
        if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in self.sizes):
            raise InputError(
                "'sizes' must be a list of pairs (with the error, without it), such as [('M', 1)]."
            )
        self._check(None)

    def _check(self, values: Values | None) -> None:
        ranges = dict.fromkeys(("effort", "detectability", "skill"), require_non_negative)
        _check_numbers(
            self, {**ranges, "reference_effort": require_positive, "correction": require_probability}, values
        )

    def detection(self, values: Values = _NONE) -> Array:
        """The probability that the error is found, at these parameters and variables."""
        self._check(values)
        return as_array(-np.expm1(-self._exposure(values)))

    def _exposure(self, values: Values) -> Array:
        visible = sum((evaluate(size, values) - evaluate(meant, values)) ** 2 for size, meant in self.sizes)
        kappa = visible + evaluate(self.detectability, values) * evaluate(self.skill, values)
        effort = evaluate(self.effort, values) / evaluate(self.reference_effort, values)
        # A search cannot do worse than find nothing, should a random skill fall below zero.
        return as_array(np.maximum(kappa / max(len(self.sizes), 1) * effort, 0.0))

    def _log_passes(self, values: Values) -> Array:
        """ln P(missed, or found but not corrected)."""
        exposure, correction = self._exposure(values), np.clip(evaluate(self.correction, values), 0.0, 1.0)
        with np.errstate(divide="ignore"):
            return as_array(np.logaddexp(-exposure, log_complement(-exposure) + np.log1p(-correction)))


@dataclass(frozen=True, kw_only=True)
class HumanError:
    """An error in one task or more of a job. Each task goes wrong at the rate λ = λ0 X Γ(t / t0).

    Γ is the gamma function: 1 at the usual time, rising steeply under time pressure, lowest at 1.46 times
    the usual time, and rising again beyond. Each number may be an expression of parameters and variables.

    Parameters
    ----------
    name
        Scenarios that list the same error share its occurrence and its checks.
    tasks
        l, the number of tasks.
    rate
        λ0, for one task.
    time_ratio
        t / t0, the time allowed over the time usually taken.
    person
        The name of the variable X, which is common to all errors of that person. It is lognormal with
        mean 1 and CoV 0.3, unless the model defines it. Without a person, X = 1.
    model
        "poisson": P = 1 - exp(-λ l). "binomial": P = 1 - (1 - λ)^l.
    checks
        The error remains if each of them misses it, or finds it and leaves it uncorrected.
    """

    name: str
    tasks: Quantity = 1.0
    rate: Quantity = 1e-3
    time_ratio: Quantity = 1.0
    person: str | None = None
    model: Literal["poisson", "binomial"] = "poisson"
    checks: Sequence[Check] = ()

    def __post_init__(self) -> None:
        for name in (self.name, *filter(None, [self.person])):
            check_name(name)
        if self.model not in _MODELS:
            raise unknown_name("model", str(self.model), _MODELS)
        if not (isinstance(self.checks, Sequence) and all(isinstance(one, Check) for one in self.checks)):
            raise InputError("'checks' must be a list of Check objects, such as [Check(effort=2)].")
        object.__setattr__(self, "checks", tuple(self.checks))
        self.check(None)

    def check(self, values: Values | None) -> None:
        """Raise `InputError` if a number is out of range at these values, usually the medians."""
        ranges = {"tasks": require_non_negative, "rate": require_probability, "time_ratio": require_positive}
        _check_numbers(self, ranges, values)
        for one in self.checks:
            one._check(values)

    def occurrence(self, values: Values = _NONE) -> Array:
        """The probability that the error is made. X is averaged out unless `values` gives it."""
        return self._averaged(values, ())

    def remaining(self, values: Values = _NONE) -> Array:
        """The probability that the error is made and passes every check; otherwise as `occurrence`."""
        return self._averaged(values, self.checks)

    @property
    def events(self) -> dict[str, LimitState]:
        """For a `Problem`: NAME_occurs, NAME_passes_1, ... The error remains where they all hold."""
        logs = {f"{self.name}_occurs": self._log_occurs}
        logs |= {f"{self.name}_passes_{n}": one._log_passes for n, one in enumerate(self.checks, 1)}
        return {name: LimitState(_Chance(f"u_{name}", log), vectorised=True) for name, log in logs.items()}

    @property
    def variables(self) -> dict[str, Distribution]:
        """For a `Problem`: the person's X, and an auxiliary standard normal variable for each event."""
        person: dict[str, Distribution] = {self.person: PRONENESS} if self.person else {}
        return person | {f"u_{name}": Normal(mean=0, std=1) for name in self.events}

    def _log_occurs(self, values: Values) -> Array:
        pressure = special.gamma(np.clip(evaluate(self.time_ratio, values), 1e-100, 100.0))
        rate = evaluate(self.rate, values) * pressure * (values[self.person] if self.person else 1.0)
        rate, tasks = np.maximum(rate, 0.0), np.maximum(evaluate(self.tasks, values), 0.0)
        if self.model == "poisson":
            return log_complement(-rate * tasks)
        return log_complement(special.xlog1py(tasks, -np.minimum(rate, 1.0)))

    def _averaged(self, values: Values, checks: Sequence[Check]) -> Array:
        if self.person and self.person not in values:
            nodes, weights = normal_quadrature()
            samples = np.broadcast_shapes(*map(np.shape, values.values()))
            people = PRONENESS.from_standard(nodes).reshape(-1, *(1 for _ in samples))
            return as_array(np.tensordot(weights, self._averaged({**values, self.person: people}, checks), 1))
        self.check(values)
        return as_array(np.exp(self._log_occurs(values) + sum(one._log_passes(values) for one in checks)))


@dataclass(frozen=True)
class _Chance:
    """The limit state of an event of probability P: an auxiliary normal variable is at most Φ⁻¹(P)."""

    variable: str
    log_probability: Callable[[Values], Array]

    def __call__(self, values: Values, /) -> Array:
        threshold = special.ndtri_exp(np.minimum(self.log_probability(values), 0.0))
        return as_array(values[self.variable] - np.clip(threshold, -LARGEST_BETA, LARGEST_BETA))
