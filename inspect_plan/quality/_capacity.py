"""Quality against capacity: how the scatter of a resistance trades against its safety factor."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from inspect_plan._checks import require_between, require_positive
from inspect_plan._results import OPTIONAL, Reportable
from inspect_plan.errors import InputError
from inspect_plan.quality._targets import LARGEST_BETA

# For lognormal R and S, ln(factor) = β √(ζ_R² + ζ_S²) + c (ζ_R² - ζ_S²). These are the values of c.
_SKEW = {"lognormal_central": 0.5, "lognormal_median": 0.0, "lognormal_modal": -1.0}
MODELS = ("normal", *_SKEW)
_LARGEST_COV = 10.0
_FACTORS = (1e-6, 1e6)
_SMALLEST = 1e-6  # of a target β, and of a scatter that is not zero


@dataclass(frozen=True, kw_only=True)
class Capacity(Reportable):
    """A resistance R against a load S. The four numbers always satisfy the model's relation.

    Attributes
    ----------
    model
        "normal", where `factor` is the ratio of the means; or "lognormal_central", "lognormal_median"
        or "lognormal_modal", where it is the ratio of the means, medians or modes.
    beta, pf
        The reliability index that is reached, and P(R <= S).
    resistance_cov, load_cov
        The coefficients of variation V_R and V_S.
    feasible
        False if the target is out of reach. The numbers are then the best that can be reached, and
        `warnings` says so.
    cost
        Set by `cheapest_capacity`.
    """

    model: str
    beta: float
    pf: float
    factor: float
    resistance_cov: float
    load_cov: float
    feasible: bool = True
    warnings: tuple[str, ...] = ()
    cost: float | None = field(default=None, metadata=OPTIONAL)


def solve_capacity(
    *,
    beta: float | None = None,
    factor: float | None = None,
    resistance_cov: float | None = None,
    load_cov: float | None = None,
    model: str = "normal",
) -> Capacity:
    """Give three of the four numbers, and get the fourth. See `Capacity` for their meaning.

    Normal: β = (F - 1) / √(F² V_R² + V_S²). Lognormal, with F the ratio of the medians:
    β = ln F / √(ζ_R² + ζ_S²), where ζ² = ln(1 + V²). Where two scatters give the same β, as can
    happen with a ratio of means or modes, the smaller one is returned.
    """
    _check(model, beta=beta, factor=factor, resistance_cov=resistance_cov, load_cov=load_cov)
    match beta, factor, resistance_cov, load_cov:
        case None, f, v_r, v_s if f is not None and v_r is not None and v_s is not None:
            return _at(model, f, v_r, v_s)
        case b, None, v_r, v_s if b is not None and v_r is not None and v_s is not None:
            return _solve_factor(model, b, v_r, v_s)
        case b, f, None, v_s if b is not None and f is not None and v_s is not None:
            return _solve_cov(model, b, f, v_s, "resistance_cov")
        case b, f, v_r, None if b is not None and f is not None and v_r is not None:
            return _solve_cov(model, b, f, v_r, "load_cov")
    raise InputError("give exactly three of 'beta', 'factor', 'resistance_cov' and 'load_cov'.")


def capacity_curves(
    factors: Iterable[float],
    load_covs: Iterable[float],
    resistance_covs: Iterable[float] | None = None,
    *,
    model: str = "normal",
) -> Any:
    """A DataFrame of `load_cov`, `factor`, `resistance_cov` (by default 0.01 to 0.5) and `beta`."""
    import pandas as pd

    covs = np.arange(1, 51) / 100 if resistance_covs is None else resistance_covs
    rows = [
        (v_s, f, v_r, solve_capacity(factor=f, resistance_cov=v_r, load_cov=v_s, model=model).beta)
        for v_s, f, v_r in itertools.product(load_covs, factors, covs)
    ]
    return pd.DataFrame(rows, columns=["load_cov", "factor", "resistance_cov", "beta"])


def quality_limit(*, factor: float, load_cov: float, gain: float = 0.1, model: str = "normal") -> Capacity:
    """Where more quality stops paying: the V_R from which a perfect product raises β by only 10%.

    `gain` is that share. The scatter of the load then governs, and only a larger factor helps.
    For the limit under known prices, see `cheapest_capacity`.
    """
    require_between(_SMALLEST, _LARGEST_COV, load_cov=load_cov)
    require_between(_SMALLEST, 1, gain=gain)
    ceiling = solve_capacity(factor=factor, resistance_cov=0.0, load_cov=load_cov, model=model).beta
    if ceiling <= 0:
        raise InputError(f"a 'factor' of {factor:g} gives β = {ceiling:.3g} with perfect quality. Raise it.")
    return _solve_cov(model, ceiling / (1 + gain), factor, load_cov, "resistance_cov")


def cheapest_capacity(
    cost: Callable[[float, float], float],
    *,
    beta: float,
    load_cov: float,
    resistance_covs: tuple[float, float] = (0.01, 0.5),
    model: str = "normal",
) -> Capacity:
    """The pair of safety factor and quality that reaches `beta` at the least cost.

    Parameters
    ----------
    cost
        The price of a design, as ``cost(factor, resistance_cov)``. It should rise with the factor.
    resistance_covs
        The best and the worst quality on offer.
    """
    from scipy.optimize import minimize_scalar

    best, worst = resistance_covs
    require_between(_SMALLEST, _LARGEST_COV, **{"resistance_covs[0]": best})
    require_between(best, _LARGEST_COV, **{"resistance_covs[1]": worst})
    finest = solve_capacity(beta=beta, resistance_cov=best, load_cov=load_cov, model=model)
    if not finest.feasible:
        return finest
    if model == "normal":
        worst = max(best, min(worst, (1 - 1e-9) / beta))

    def price(cov: float) -> float:
        value = float(cost(_solve_factor(model, beta, cov, load_cov).factor, cov))
        if not math.isfinite(value):
            raise InputError(f"'cost' is {value} at resistance_cov = {cov:g}. Return a finite price.")
        return value

    # The scan comes first because prices with steps have several minima.
    scan = np.geomspace(best, worst, 401).tolist()
    at = int(np.argmin([price(cov) for cov in scan]))
    around = sorted((scan[max(at - 1, 0)], scan[min(at + 1, len(scan) - 1)]))
    polished = float(minimize_scalar(price, bounds=around, options={"xatol": 1e-10}).x)
    cov = min(scan[at], polished, key=price)
    return dataclasses.replace(_solve_factor(model, beta, cov, load_cov), cost=price(cov))


def price_of_quality(*, factor_cost: float, quality_cost: float) -> Callable[[float, float], float]:
    """The price `factor_cost` × factor + `quality_cost` / V_R, under which halving V_R doubles its cost."""
    require_positive(factor_cost=factor_cost, quality_cost=quality_cost)
    return lambda factor, resistance_cov: factor_cost * factor + quality_cost / resistance_cov


def _check(model: str, **numbers: float | None) -> None:
    if model not in MODELS:
        raise InputError(f"'model' must be one of {', '.join(MODELS)}, not {model!r}.")
    ranges = {"beta": (_SMALLEST, LARGEST_BETA), "factor": _FACTORS}
    for name, value in numbers.items():
        if value is not None:
            require_between(*ranges.get(name, (0, _LARGEST_COV)), **{name: value})
    covs = numbers["resistance_cov"], numbers["load_cov"]
    if all(cov is not None and cov < _SMALLEST for cov in covs):
        raise InputError(
            "'resistance_cov' and 'load_cov' are both 0, so nothing is random. Raise one of them."
        )


def _log_variance(cov: float) -> float:
    return math.log1p(cov * cov)


def _at(model: str, factor: float, resistance_cov: float, load_cov: float) -> Capacity:
    if model == "normal":
        margin, scatter = 1 - 1 / factor, math.hypot(resistance_cov, load_cov / factor)
    else:
        r, s = _log_variance(resistance_cov), _log_variance(load_cov)
        margin, scatter = math.log(factor) - _SKEW[model] * (r - s), math.sqrt(r + s)
    beta = margin / scatter if scatter else (math.inf if margin > 0 else -math.inf)
    pf = float(special.ndtr(-beta))
    return Capacity(
        model=model, beta=beta, pf=pf, factor=factor, resistance_cov=resistance_cov, load_cov=load_cov
    )


def _out_of_reach(best: Capacity, target: float, reason: str) -> Capacity:
    message = f"β = {target:g} cannot be reached: {reason} gives β = {best.beta:.4g}."
    return dataclasses.replace(best, feasible=False, warnings=(message,))


def _solve_factor(model: str, beta: float, resistance_cov: float, load_cov: float) -> Capacity:
    if model == "normal":
        room = 1 - (beta * resistance_cov) ** 2
        if room <= 0:
            best = _at(model, math.inf, resistance_cov, load_cov)
            return _out_of_reach(
                best, beta, f"with resistance_cov = {resistance_cov:g}, even an unlimited factor"
            )
        factor = (1 + beta * math.sqrt(resistance_cov**2 + room * load_cov**2)) / room
    else:
        r, s = _log_variance(resistance_cov), _log_variance(load_cov)
        factor = math.exp(beta * math.sqrt(r + s) + _SKEW[model] * (r - s))
    return _at(model, factor, resistance_cov, load_cov)


def _solve_cov(model: str, beta: float, factor: float, other: float, unknown: str) -> Capacity:
    """The scatter at which β, coming from none, first falls to the target."""
    of_resistance = unknown == "resistance_cov"

    def at(cov: float) -> Capacity:
        return _at(model, factor, *((cov, other) if of_resistance else (other, cov)))

    if at(0.0).beta < beta * (1 - 1e-12):
        return _out_of_reach(at(0.0), beta, f"with a factor of {factor:g}, even {unknown} = 0")
    if model == "normal":
        total = ((factor - 1) / beta) ** 2
        variance = (total - other**2) / factor**2 if of_resistance else total - (factor * other) ** 2
        return at(math.sqrt(max(variance, 0.0)))
    # A quadratic in z = √(ζ_R² + ζ_S²): c z² + β z = q.
    c, known = _SKEW[model] * (1 if of_resistance else -1), _log_variance(other)
    q = math.log(factor) + 2 * c * known
    discriminant = beta**2 + 4 * c * q
    own = (2 * q / (beta + math.sqrt(discriminant))) ** 2 - known if discriminant >= 0 else math.inf
    if not -1e-9 < own <= _log_variance(_LARGEST_COV):
        raise InputError(
            f"every '{unknown}' up to {_LARGEST_COV:g} reaches β = {beta:g} with this 'factor' in the "
            f"{model} model, so there is no limit to find. Lower the factor, or raise 'beta'."
        )
    return at(math.sqrt(math.expm1(max(own, 0.0))))
