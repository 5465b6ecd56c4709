"""Partial safety factors from the design point."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from inspect_plan._arrays import as_array
from inspect_plan._checks import require_between, require_finite
from inspect_plan._results import HIDDEN, Reportable
from inspect_plan.errors import InputError, unknown_name
from inspect_plan.probability import RandomVector
from inspect_plan.reliability import Problem, design_directions, failure_probability, least_cost_design
from inspect_plan.reliability.first_order import FIRST_ORDER_METHODS

_RAREST_FRACTILE = 1e-9


@dataclass(frozen=True, kw_only=True, eq=False)
class PartialFactors(Reportable):
    """The outcome of `partial_factors`.

    Attributes
    ----------
    factors
        A DataFrame of `variable`, `nominal`, `design_value`, `factor` and `alpha`. The factor is the
        design value over the nominal one, so it is below 1 for a resistance; codes that divide a
        resistance by γ use its inverse. It is missing where the nominal value is 0. Variables that play
        no part are left out.
    design, problem
        The value found for the input that was varied, and the problem with that value.
    """

    method: str
    beta: float
    factors: Any
    design: Mapping[str, float]
    warnings: tuple[str, ...]
    problem: Problem = field(repr=False, metadata=HIDDEN)


def partial_factors(
    problem: Problem,
    *,
    nominal: Mapping[str, float] | None = None,
    fractiles: Mapping[str, float] | None = None,
    target_beta: float | None = None,
    vary: str | None = None,
    method: str = "form",
) -> PartialFactors:
    """γ = design-point value / nominal value, for a design as it is or for one that meets a target.

    Parameters
    ----------
    nominal, fractiles
        A variable's nominal value, or its probability of not being exceeded, such as 0.05 for a
        strength. For any other variable the nominal value is the mean.
    target_beta, vary
        First change the input `vary` (a parameter, or a number such as ``"R.mean"``) to reach this index.
    method
        A first- or second-order method, as only those have a design point.
    """
    import pandas as pd

    if method not in FIRST_ORDER_METHODS:
        raise unknown_name("design-point method", str(method), FIRST_ORDER_METHODS)
    nominal, fractiles = dict(nominal or {}), dict(fractiles or {})
    _check_nominals(problem, nominal, fractiles)
    design: Mapping[str, float] = {}
    if target_beta is not None and vary is not None:
        # Whichever way of the input raises β is the way that costs.
        rises = design_directions(problem, cost={vary: 1.0}, vary=[vary], method=method)["alpha"].iloc[0]
        found = least_cost_design(
            problem, cost={vary: rises}, vary=[vary], target_beta=target_beta, method=method
        )
        problem, design = found.problem, found.values
    elif target_beta is not None or vary is not None:
        raise InputError("'target_beta' and 'vary' go together. Give both, or neither.")
    result = failure_probability(problem, method)
    assert result.design_point is not None
    assert result.alpha is not None
    vector = RandomVector(problem.variables, problem.correlations)
    values = vector.from_standard(as_array([result.design_point[name] for name in vector.names]))
    rows = []
    for name, variable in vector.variables.items():
        usual = (
            float(variable.ppf(fractiles[name])) if name in fractiles else nominal.get(name, variable.mean)
        )
        value = float(values[name])
        if result.alpha[name] or value != variable.median or name in nominal or name in fractiles:
            rows.append((name, usual, value, value / usual if usual else None, result.alpha[name]))
    warnings = result.warnings
    if result.cut_sets is not None and len(result.cut_sets) > 1:
        warnings += (
            "The factors belong to the likeliest way of failing alone. Derive them for each cut set.",
        )
    return PartialFactors(
        method=method,
        beta=result.beta,
        factors=pd.DataFrame(rows, columns=["variable", "nominal", "design_value", "factor", "alpha"]),
        design=design,
        warnings=warnings,
        problem=problem,
    )


def _check_nominals(problem: Problem, nominal: Mapping[str, float], fractiles: Mapping[str, float]) -> None:
    for name in (*nominal, *fractiles):
        if name not in problem.variables:
            raise unknown_name("variable", name, problem.variables)
        if name in nominal and name in fractiles:
            raise InputError(f"'{name}' has both a nominal value and a fractile. Keep one.")
    require_finite(**{f"nominal[{name}]": value for name, value in nominal.items()})
    named = {f"fractiles[{name}]": value for name, value in fractiles.items()}
    require_between(_RAREST_FRACTILE, 1 - _RAREST_FRACTILE, **named)
