"""The efforts that give the least total expected cost."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from inspect_plan._arrays import Array, as_array
from inspect_plan._checks import (
    require_between,
    require_finite,
    require_non_negative,
    require_probability,
)
from inspect_plan._results import Reportable
from inspect_plan.errors import InputError, NoAnswerError, located
from inspect_plan.probability import beta_from_pf, log_normal_pdf
from inspect_plan.quality._targets import LARGEST_BETA
from inspect_plan.reliability import Analysis, Differences, Problem, Result

_MOST_STEPS = 100
_SETTLED = 1e-4  # the change of β, and the relative change of the cost, of a step that ends the search
_TOWARDS_A_LIMIT = 0.75  # share of the way for one step: at zero effort a slope may not exist
_SHORTFALL_PRICE = 1e3  # in ln(cost) per unit of β below a target
_AT_A_LIMIT = 1e-3  # a last step that leaves this share of the way ends there: SLSQP stops just short
_DIFFERENCE = 1e-4  # share of an effort's range


@dataclass(frozen=True, kw_only=True)
class Effort:
    """Something that can be bought in any amount from `lower` to `upper`, at `cost` a unit.

    `included` is the amount e0 that the base cost already pays for.
    """

    cost: float
    upper: float
    lower: float = 0.0
    included: float = 0.0

    def __post_init__(self) -> None:
        require_non_negative(cost=self.cost)
        require_finite(lower=self.lower, upper=self.upper, included=self.included)
        if not self.lower < self.upper:
            raise InputError(f"'lower' ({self.lower:g}) must be below 'upper' ({self.upper:g}).")


@dataclass(frozen=True, kw_only=True)
class Risk:
    """A failure whose probability depends on the efforts.

    Parameters
    ----------
    failure
        A `Problem` with efforts among its parameters, or a smooth function from a mapping of the
        efforts to the probability.
    loss
        ΔH, what the failure costs.
    target_beta
        The least reliability index that is acceptable.
    """

    failure: Problem | Callable[[Mapping[str, float]], float]
    loss: float = 0.0
    target_beta: float | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.failure, Problem) or callable(self.failure)):
            raise InputError("'failure' must be a Problem, or a function of the efforts.")
        require_non_negative(loss=self.loss)
        if self.target_beta is not None:
            require_between(-LARGEST_BETA, LARGEST_BETA, target_beta=self.target_beta)


@dataclass(frozen=True, kw_only=True, eq=False)
class BestEffort(Reportable):
    """The outcome of `best_effort`.

    Attributes
    ----------
    efforts
        The amount of each.
    expected_cost, cost_error, costs
        The total, a bound on its standard error if sampled, and its parts `base`, `effort` and `failure`.
    risks
        A DataFrame of `risk`, `pf`, `beta`, `error` and `expected_loss`.
    feasible
        False if a target is out of reach. The efforts are then those that come closest.
    """

    efforts: Mapping[str, float]
    expected_cost: float
    cost_error: float | None
    costs: Mapping[str, float]
    risks: Any
    feasible: bool
    warnings: tuple[str, ...]


def best_effort(
    efforts: Mapping[str, Effort],
    risks: Mapping[str, Risk],
    *,
    base_cost: float = 0.0,
    method: str = "auto",
    tolerance: float = 0.01,
    seed: int = 0,
) -> BestEffort:
    """Minimise C0 + Σ c (e - e0) + Σ P(F(e)) ΔH, holding each risk's `target_beta`.

    Each step takes β as linear in the efforts, with the engine's sensitivities as slopes, and moves within
    limits that shrink when the direction turns. That tolerates sampling noise. The minimum is a local
    one, reached from the middle of the ranges. `method`, `tolerance` and `seed` go to the engine.
    """
    require_finite(base_cost=base_cost)
    analysis = Analysis(method=method, tolerance=tolerance, seed=seed, search=None)
    amounts, results = analysis.restarting(_Search(efforts, risks, analysis).solve)
    return _report(efforts, risks, amounts, results, base_cost)


class _Search:
    """Works in x, each effort's share of its range."""

    def __init__(self, efforts: Mapping[str, Effort], risks: Mapping[str, Risk], analysis: Analysis) -> None:
        if not (efforts and risks):
            raise InputError("'efforts' and 'risks' must each name one or more.")
        problems = [risk.failure for risk in risks.values() if isinstance(risk.failure, Problem)]
        for name in efforts if len(problems) == len(risks) else ():
            if not any(name in problem.parameters for problem in problems):
                raise InputError(f"the effort '{name}' is no parameter of any risk's problem. Add it to one.")
        self._efforts, self._risks, self._analysis = efforts, risks, analysis
        self._ranges = as_array([effort.upper - effort.lower for effort in efforts.values()])
        self._prices = self._ranges * [effort.cost for effort in efforts.values()]
        self._losses = as_array([risk.loss for risk in risks.values()])
        targets = (risk.target_beta for risk in risks.values())
        self._targets = as_array([-2 * LARGEST_BETA if target is None else target for target in targets])

    def amounts(self, x: Array) -> dict[str, float]:
        shares = zip(self._efforts.items(), x.tolist(), strict=True)
        return {name: (1 - share) * effort.lower + share * effort.upper for (name, effort), share in shares}

    def solve(self) -> tuple[dict[str, float], list[Result]]:
        x = self._minimum()
        return self.amounts(x), [self._result(name, x) for name in self._risks]

    def _minimum(self) -> Array:
        x, reach, last = (np.full(self._ranges.size, value) for value in (0.5, 0.25, 0.0))
        for _ in range(_MOST_STEPS):
            betas, slopes, noise = map(
                as_array, zip(*(self._linear(name, x) for name in self._risks), strict=True)
            )
            down, up = np.minimum(reach, _TOWARDS_A_LIMIT * x), np.minimum(reach, _TOWARDS_A_LIMIT * (1 - x))
            step = self._step(x, betas, slopes, down, up)
            change = np.append(
                np.abs(slopes) @ np.abs(step), self._prices @ np.abs(step) / self._cost(x, betas)
            )
            if change.max() < max(_SETTLED, noise.max()):
                # The last step may go all the way to a limit.
                down, up = np.minimum(2 * np.abs(step), x), np.minimum(2 * np.abs(step), 1 - x)
                end = x + self._step(x, betas, slopes, down, up)
                return np.select([end < _AT_A_LIMIT * x, 1 - end < _AT_A_LIMIT * (1 - x)], [0.0, 1.0], end)
            turned = step * last < 0
            reach = np.where(turned, np.abs(step) / 2, np.maximum(reach, 1.2 * np.abs(step)))
            x, last = x + step, step
        raise NoAnswerError(
            f"the efforts had not settled after {_MOST_STEPS} steps, at {self.amounts(x)}. "
            "Narrow the ranges around that point, or lower the tolerance."
        )

    def _cost(self, x: Array, betas: Array) -> float:
        """The part of the cost that the efforts change; never zero, as its logarithm is minimised."""
        floor = 1e-9 * self._prices.sum() or 1e-300
        return float(self._prices @ x + self._losses @ special.ndtr(-betas) + floor)

    def _step(self, x: Array, betas: Array, slopes: Array, down: Array, up: Array) -> Array:
        """The best step within the move limits if β is linear. A last unknown is the shortfall in β."""
        from scipy.optimize import minimize

        def objective(z: Array) -> tuple[float, Array]:
            moved = betas + slopes @ z[:-1]
            cost = self._cost(x + z[:-1], moved)
            gradient = self._prices - (self._losses * np.exp(log_normal_pdf(moved))) @ slopes
            return math.log(cost) + _SHORTFALL_PRICE * z[-1], np.append(gradient / cost, _SHORTFALL_PRICE)

        rows = np.column_stack([slopes, np.ones(betas.size)])
        found = minimize(
            objective,
            np.append(np.zeros(x.size), max(0.0, (self._targets - betas).max())),
            jac=True,
            method="SLSQP",
            bounds=[*zip(-down, up, strict=True), (0, None)],
            constraints={
                "type": "ineq",
                "fun": lambda z: betas + rows @ z - self._targets,
                "jac": lambda _: rows,
            },
            options={"ftol": 1e-12, "maxiter": 200},
        )
        return as_array(np.clip(found.x[:-1], -down, up))

    def _problem(self, problem: Problem, x: Array) -> Problem:
        return problem.with_parameters(
            **{k: v for k, v in self.amounts(x).items() if k in problem.parameters}
        )

    def _result(self, name: str, x: Array) -> Result:
        failure = self._risks[name].failure
        with located(f"risk '{name}'"):
            if isinstance(failure, Problem):
                return self._analysis.run(self._problem(failure, x), details=False)
            pf = float(failure(self.amounts(x)))
            require_probability(failure=pf)
            return Result(method="function", pf=pf, beta=beta_from_pf(pf))

    def _linear(self, name: str, x: Array) -> tuple[float, Array, float]:
        """β, its slopes in x, and its standard error."""
        result, failure = self._result(name, x), self._risks[name].failure
        slopes = np.zeros(x.size)
        if not isinstance(failure, Problem):
            ends = [np.clip(x + side * _DIFFERENCE * np.eye(x.size), 0, 1) for side in (-1, 1)]
            behind, ahead = ([_beta(self._result(name, point)) for point in end] for end in ends)
            slopes = np.subtract(ahead, behind) / np.diag(ends[1] - ends[0])
        elif math.isfinite(result.beta):
            # The engine's sensitivities, for the efforts alone: a problem has many more inputs.
            problem = self._problem(failure, x)
            differences = Differences(problem, self._analysis.beta_near(problem, result.pf), {})
            for i, (effort, amount) in enumerate(self.amounts(x).items()):
                if effort in problem.parameters:
                    if (difference := differences.of(effort, amount)) is None:
                        raise NoAnswerError(
                            f"risk '{name}' jumps at {effort} = {amount:g}. Narrow its range."
                        )
                    slopes[i] = self._ranges[i] * difference.derivative
        return _beta(result), slopes, _beta_error(result)


def _beta(result: Result) -> float:
    return max(-LARGEST_BETA, min(result.beta, LARGEST_BETA))


def _beta_error(result: Result) -> float:
    return (result.error or 0.0) / float(np.exp(log_normal_pdf(_beta(result))))


def _report(
    efforts: Mapping[str, Effort],
    risks: Mapping[str, Risk],
    amounts: dict[str, float],
    results: list[Result],
    base_cost: float,
) -> BestEffort:
    import pandas as pd

    rows, errors, doubts, missed = [], [], [], []
    for (name, risk), result in zip(risks.items(), results, strict=True):
        rows.append((name, result.pf, result.beta, result.error, result.pf * risk.loss))
        errors += [] if result.error is None else [result.error * risk.loss]
        doubts += [f"{name}: {text}" for text in result.warnings]
        slack = 10 * _SETTLED + 4 * _beta_error(result)
        if risk.target_beta is not None and result.beta < risk.target_beta - slack:
            missed.append(
                f"{name}: β = {risk.target_beta:g} cannot be reached within the ranges of the efforts. "
                f"The best is β = {result.beta:.3f}."
            )
    table = pd.DataFrame(rows, columns=["risk", "pf", "beta", "error", "expected_loss"])
    costs = {
        "base": float(base_cost),
        "effort": sum(effort.cost * (amounts[name] - effort.included) for name, effort in efforts.items()),
        "failure": float(table["expected_loss"].sum()),
    }
    return BestEffort(
        efforts=amounts,
        expected_cost=sum(costs.values()),
        cost_error=sum(errors) if errors else None,  # the risks share a seed, so their errors may add up
        costs=costs,
        risks=table,
        feasible=not missed,
        warnings=(*missed, *doubts),
    )
