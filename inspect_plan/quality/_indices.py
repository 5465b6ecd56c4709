"""Safety indices from moments, and the sums and products that have a closed form."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inspect_plan._arrays import Array, as_array
from inspect_plan._checks import (
    require_finite,
    require_non_negative,
    require_positive,
    require_probability,
)
from inspect_plan._results import Reportable
from inspect_plan.errors import InputError
from inspect_plan.probability import Distribution, Exponential, Gamma, Lognormal, Normal, beta_from_pf
from inspect_plan.reliability import Problem, ProblemModel, linearised

_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class CornellIndex(Reportable):
    """The first two moments of a safety margin Z, and what they say about P(Z <= 0).

    Attributes
    ----------
    beta
        `mean` / `std`.
    bound
        1 / (1 + β²), or 1 if β <= 0. No distribution with these moments has a greater P(Z <= 0).
    """

    mean: float
    std: float
    beta: float
    bound: float


@dataclass(frozen=True, kw_only=True)
class StreamRisk(Reportable):
    """Accidents from streams of initiating events.

    Attributes
    ----------
    rate, expected
        The mean number of accidents per unit of time, and in the period. Their number is Poisson.
    pf, beta
        The probability of one or more in the period, and its index.
    shares
        Of each stream in the rate.
    """

    rate: float
    expected: float
    pf: float
    beta: float
    shares: Mapping[str, float]


def cornell_index(*, mean: float, std: float) -> CornellIndex:
    """Cornell's index and its bound, from the mean and standard deviation of the margin."""
    require_finite(mean=mean)
    require_positive(std=std)
    beta = mean / std
    return CornellIndex(mean=mean, std=std, beta=beta, bound=1 / (1 + beta * beta) if beta > 0 else 1.0)


def gauss_approximation(
    margin: str | Callable[..., Any],
    variables: Mapping[str, Any],
    correlations: Mapping[tuple[str, str], float] | None = None,
) -> CornellIndex:
    """The moments of a function of random variables, from its value and slopes at their means.

    They are exact only for a linear function. Otherwise the index depends on how the margin is written
    and can be far too high, and the bound is no longer certain.

    Parameters
    ----------
    margin
        An expression such as ``"R - S"``, or a function of the variables by name.
    variables
        Distributions, of which only the mean and the standard deviation are used.
    correlations
        By pair of names.
    """
    event = f"{margin} <= 0" if isinstance(margin, str) else margin
    problem = Problem(variables=variables, events={"margin": event}, correlations=correlations or {})
    value, slopes = linearised(ProblemModel(problem, {"margin": variables}))
    return cornell_index(mean=float(value[0]), std=float(np.linalg.norm(slopes)))


def sum_of(
    terms: Sequence[Any], *, weights: ArrayLike | None = None, correlation: ArrayLike | None = None
) -> Any:
    """The exact distribution of a sum.

    Parameters
    ----------
    terms
        All normal; all gamma or exponential, with one scale once weighted; or all `scipy.stats.poisson`.
    weights
        A factor on each term; any sign for normal terms, none for Poisson ones.
    correlation
        The correlation matrix of normal terms. The others are independent.
    """
    factors = _one_for_each(terms, "weights", weights)
    if all(isinstance(term, Normal) for term in terms):
        mean, std = _linear(factors, [(term.mean, term.std) for term in terms], correlation)
        return Normal(mean=mean, std=std)
    if correlation is not None:
        raise InputError("'correlation' is for normal terms only. Give other sums to the engine.")
    if all(getattr(getattr(term, "dist", None), "name", "") == "poisson" for term in terms):
        if weights is not None or any(term.support()[0] != 0 for term in terms):
            raise InputError("a sum of Poisson 'terms' is Poisson only without 'weights' and shifts.")
        return terms[0].dist(sum(float(term.mean()) for term in terms))
    if all(isinstance(term, Gamma | Exponential) and term.support[0] == 0 for term in terms):
        scales = factors * [term.scale for term in terms]
        if scales[0] > 0 and np.allclose(scales, scales[0], rtol=_ROUNDING, atol=0):
            return Gamma(shape=sum(term.shape for term in terms), scale=float(scales[0]))
    raise InputError(
        "the sum of these 'terms' has no closed form: they must all be normal, all Poisson, or all gamma "
        "with one scale. Give them to the engine as variables, and add them there."
    )


def product_of(
    factors: Sequence[Distribution],
    *,
    powers: ArrayLike | None = None,
    constant: float = 1.0,
    correlation: ArrayLike | None = None,
) -> Distribution:
    """The exact distribution of `constant` × Π factor^power, for lognormal factors.

    `correlation` is the matrix of the factors themselves, as everywhere, not of their logarithms.
    """
    exponents = _one_for_each(factors, "powers", powers)
    require_positive(constant=constant)
    logs = [(factor.log_mean, factor.log_std) for factor in factors if isinstance(factor, Lognormal)]
    if len(logs) < len(factors):
        raise InputError("'factors' must all be lognormal. Give other products to the engine.")
    if correlation is not None:
        log_stds = as_array(logs)[:, 1]
        covs = np.sqrt(np.expm1(log_stds**2))
        with np.errstate(all="ignore"):
            log_covariance = np.log1p(_correlation_matrix(correlation, len(logs)) * np.outer(covs, covs))
        correlation = log_covariance / np.outer(log_stds, log_stds)
    log_mean, log_std = _linear(exponents, logs, correlation)
    return Lognormal(log_mean=log_mean + math.log(constant), log_std=log_std)


def event_streams(streams: Mapping[str, tuple[float, float]], *, period: float = 1.0) -> StreamRisk:
    """The risk Σ λ P(B) of independent Poisson streams of events, such as storms, fires and collisions.

    Parameters
    ----------
    streams
        By name: the rate λ of the events, and the probability P(B) that one of them ends in an accident.
    period
        In the rates' unit of time.
    """
    require_positive(period=period)
    if not streams:
        raise InputError("'streams' is empty. Give a rate and a probability for one stream or more.")
    rates = {}
    for name, (rate, probability) in streams.items():
        require_non_negative(**{f"rate of {name}": rate})
        require_probability(**{f"probability of {name}": probability})
        rates[name] = rate * probability
    total = sum(rates.values())
    pf = -math.expm1(-total * period)
    shares = {name: rate / total if total else 0.0 for name, rate in rates.items()}
    return StreamRisk(rate=total, expected=total * period, pf=pf, beta=beta_from_pf(pf), shares=shares)


def _one_for_each(variables: Sequence[Any], name: str, numbers: ArrayLike | None) -> Array:
    if len(variables) == 0:
        raise InputError("there is nothing to combine. Give one distribution or more.")
    values = np.ones(len(variables)) if numbers is None else as_array(numbers)
    if values.shape != (len(variables),) or not np.isfinite(values).all():
        raise InputError(f"'{name}' must be {len(variables)} finite numbers, one for each distribution.")
    return values


def _correlation_matrix(correlation: ArrayLike, count: int) -> Array:
    matrix = as_array(correlation)
    if not (
        matrix.shape == (count, count)
        and np.isfinite(matrix).all()
        and np.allclose(matrix, matrix.T)
        and np.allclose(np.diag(matrix), 1)
        and np.linalg.eigvalsh(matrix)[0] > -_ROUNDING
    ):
        raise InputError(
            f"'correlation' must be a symmetric {count} × {count} matrix with ones on its diagonal, "
            "whose entries these distributions can have all at once."
        )
    return matrix


def _linear(
    weights: Array, moments: Sequence[tuple[float, float]], correlation: ArrayLike | None
) -> tuple[float, float]:
    means, stds = as_array(moments).T
    matrix = np.eye(means.size) if correlation is None else _correlation_matrix(correlation, means.size)
    variance = float((weights * stds) @ matrix @ (weights * stds))
    if variance <= 0:
        raise InputError("the parts cancel, so the result has no scatter. Use a fixed number for it.")
    return float(weights @ means), math.sqrt(variance)
