"""The standard normal distribution, in forms that keep both tails."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from inspect_plan._arrays import Array, as_array

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def beta_from_pf(pf: float) -> float:
    """The reliability index -Φ⁻¹(pf)."""
    return 0.0 - float(special.ndtri(pf))


def log_normal_pdf(u: ArrayLike) -> Array:
    """ln φ(u)."""
    with np.errstate(over="ignore"):
        return as_array(-0.5 * np.square(u) - LOG_ROOT_TWO_PI)


def log_complement(log_p: ArrayLike) -> Array:
    """ln(1 - p) from ln p, accurate for p near 0 and near 1."""
    log_p = np.minimum(as_array(log_p), 0.0)
    with np.errstate(divide="ignore"):
        return np.where(log_p > -math.log(2), np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def standard_from_tails(log_below: ArrayLike, log_above: ArrayLike) -> Array:
    """The u with ln Φ(u) = `log_below` and ln Φ(-u) = `log_above`, taken from the smaller tail."""
    log_below, log_above = as_array(log_below), as_array(log_above)
    u = special.ndtri_exp(np.minimum(log_below, log_above))
    return as_array(np.where(log_below <= log_above, u, -u))


@functools.cache
def normal_quadrature(count: int = 64) -> tuple[Array, Array]:
    """Gauss-Hermite nodes and weights for the mean of a function of a standard normal variable."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return as_array(nodes), as_array(weights / weights.sum())


def log_normal_interval(lower: ArrayLike, upper: ArrayLike) -> Array:
    """ln(Φ(upper) - Φ(lower)), with relative accuracy in either tail; -inf for an empty interval."""
    lower, upper = as_array(lower), as_array(upper)
    mirrored = lower > 0
    near = special.log_ndtr(np.where(mirrored, -lower, upper))
    far = special.log_ndtr(np.where(mirrored, -upper, lower))
    with np.errstate(invalid="ignore"):
        return np.where(upper <= lower, -np.inf, near + log_complement(far - near))
