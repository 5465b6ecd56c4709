"""The multinormal integral, with relative accuracy however small it is."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from inspect_plan._arrays import Array, as_array
from inspect_plan.errors import InputError
from inspect_plan.probability._normal import log_normal_interval, log_normal_pdf
from inspect_plan.probability._sobol import ScrambledSobol

_SINGULAR = 1e-10  # a variance left over that counts as none
_RELATIVE_ERROR = 1e-4
_REPLICATES, _FIRST_COUNT, _MOST_COUNT = 8, 256, 8192
_LEGENDRE = np.polynomial.legendre.leggauss(16)


def multinormal_cdf(upper: ArrayLike, correlation: ArrayLike) -> float:
    """P(X <= upper) for standard normal variables X with this correlation matrix."""
    return math.exp(log_multinormal_cdf(upper, correlation))


def log_multinormal_cdf(upper: ArrayLike, correlation: ArrayLike) -> float:
    """ln P(X <= upper) for standard normal variables X with this correlation matrix.

    The matrix may be singular. Two variables are integrated by quadrature to about 1e-10. More
    take Genz's separation of variables, tilted towards the most likely point, on Sobol points with
    a fixed seed: to a relative error of 1e-4, or about 1e-3 with dozens of variables.
    """
    limits, matrix = np.atleast_1d(as_array(upper)), np.atleast_2d(as_array(correlation))
    if limits.size and (
        matrix.shape != (limits.size,) * 2 or np.isnan(limits).any() or np.isnan(matrix).any()
    ):
        raise InputError(f"{limits.size} limits need a {limits.size} by {limits.size} matrix, without NaN.")
    if limits.size and max(np.abs(matrix - matrix.T).max(), np.abs(matrix.diagonal() - 1).max()) > 1e-6:
        raise InputError(
            "a correlation matrix is symmetric, with 1 on its diagonal. "
            "Divide a covariance matrix, and the limits, by the standard deviations."
        )
    if np.any(limits == -np.inf):
        return -math.inf
    binding = np.flatnonzero(limits < 38)  # Φ(-38) is below the smallest float
    limits, matrix = limits[binding], matrix[binding][:, binding]
    if limits.size <= 1:
        return float(special.log_ndtr(limits).sum())
    if limits.size == 2:
        return _log_bivariate(float(limits[0]), float(limits[1]), float(matrix[0, 1]))
    return _log_by_separation(limits, matrix)


def _log_bivariate(h: float, k: float, rho: float) -> float:
    """Integrate a smooth, log-concave function of one variable over panels around its peak."""
    h, k = min(h, k), max(h, k)
    if abs(rho) > 1 + 1e-6:
        raise InputError(f"a correlation of {rho:g} is impossible.")
    if abs(rho) > 1 - 1e-15:
        return float(special.log_ndtr(h) if rho > 0 else log_normal_interval(-k, h))
    spread = math.sqrt((1 - rho) * (1 + rho))

    # The integrand's peak is within a few widths of the region's most likely point, and it changes
    # fastest at the limit h and where the second factor turns. Panels double in width from each.
    peak = min(h, rho * k if k < 0 else 0.0)
    if rho * peak > k:
        peak = min(h, rho * k)
    turn = min(h, k / rho) if abs(rho) > 0.3 else h
    finest = spread / (8 + abs(h) + abs(k - rho * h) / spread)
    steps = finest * 2.0 ** np.arange(math.ceil(math.log2(16 / finest)))
    edges = np.array([h, peak, turn])[:, None] + np.concatenate([-steps, [0.0], steps])
    edges = np.unique(np.clip(edges, peak - 16, min(h, peak + 16)))
    half = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + half * (_LEGENDRE[0] + 1)
    terms = log_normal_pdf(x) + special.log_ndtr((k - rho * x) / spread)
    top = terms.max()
    return min(0.0, float(top + math.log(np.sum(half * _LEGENDRE[1] * np.exp(terms - top)))))


def _pivoted_factor(limits: Array, matrix: Array) -> Array:
    """L with L Lᵀ = matrix and one column per rank, the tightest limit taken first (Genz and Bretz)."""
    factor, variance = np.zeros((limits.size, 0)), np.diag(matrix).copy()
    expected_limits = limits.copy()
    while (free := np.flatnonzero(variance > _SINGULAR)).size:
        # A nearly dependent pivot would magnify rounding errors, so it waits for the others.
        free = free[variance[free] > 1e-4 * variance.max()]
        standardised = expected_limits[free] / np.sqrt(variance[free])
        pivot, limit = free[np.argmin(standardised)], standardised.min()
        column = (matrix[:, pivot] - factor @ factor[pivot]) / math.sqrt(variance[pivot])
        column[variance <= _SINGULAR] = 0.0
        factor, variance = np.column_stack([factor, column]), variance - column**2
        expected_limits += column * math.exp(log_normal_pdf(limit) - special.log_ndtr(limit))
    if variance.min() < -1e-5:
        raise InputError("the correlation matrix is not positive semi-definite.")
    return factor


def _multipliers(limits: Array, factor: Array) -> Array | None:
    """λ >= 0 such that -Lᵀλ is the point of L z <= limits nearest the origin; None if there is none."""
    from scipy.optimize import nnls

    # Lawson and Hanson's least distance programme.
    system = np.vstack([-factor.T, -limits])
    solution, residual = nnls(system, np.eye(len(system))[-1], maxiter=50 * limits.size)
    return None if residual < 1e-6 else as_array(solution / residual**2)


def _log_by_separation(limits: Array, matrix: Array) -> float:
    factor = _pivoted_factor(limits, matrix)
    multipliers = _multipliers(limits, factor)
    if multipliers is None:
        return -math.inf
    rank = factor.shape[1]
    # Each limit bounds the last coordinate that it involves. The later limits pull the earlier ones.
    stage = rank - 1 - np.argmax(np.abs(factor[:, ::-1]) > 1e-7, axis=1)
    tilt = -multipliers @ (factor * (stage[:, None] > np.arange(rank)))

    points, sums = ScrambledSobol(rank - 1, _REPLICATES, 0), np.full(_REPLICATES, -np.inf)
    drawn = 0
    while True:
        count = max(drawn, _FIRST_COUNT)
        shares = points.uniform(count).reshape(_REPLICATES * count, rank - 1)
        log_weights = _log_weights(shares, limits, factor, stage, tilt).reshape(_REPLICATES, count)
        sums, drawn = np.logaddexp(sums, np.logaddexp.reduce(log_weights, axis=1)), drawn + count
        total = float(np.logaddexp.reduce(sums))
        error = math.inf if total == -math.inf else np.exp(sums - total).std(ddof=1) * math.sqrt(_REPLICATES)
        if error < _RELATIVE_ERROR or drawn >= _MOST_COUNT:
            return min(0.0, total - math.log(_REPLICATES * drawn))


def _log_weights(shares: Array, limits: Array, factor: Array, stage: Array, tilt: Array) -> Array:
    """Draw each coordinate within its bounds, from a normal about its tilt, and weight it back."""
    z, log_weights = np.zeros((tilt.size, len(shares))), np.zeros(len(shares))
    for i, shift in enumerate(tilt):
        rows = stage == i
        slopes = factor[rows, i]
        bounds = (limits[rows, None] - factor[rows, :i] @ z[:i]) / slopes[:, None] - shift
        upper = bounds[slopes > 0].min(axis=0, initial=np.inf)
        if np.all(slopes > 0):
            lower, log_mass = np.full_like(upper, -np.inf), special.log_ndtr(upper)
        else:
            lower = bounds[slopes < 0].max(axis=0)
            log_mass = log_normal_interval(lower, upper)
        log_weights += log_mass
        if i < tilt.size - 1:
            mirrored = lower > 0
            share = np.where(mirrored, 1 - shares[:, i], shares[:, i])
            start = special.log_ndtr(np.where(mirrored, -upper, lower))
            drawn = special.ndtri_exp(np.minimum(np.logaddexp(start, np.log(share) + log_mass), -1e-300))
            z[i] = shift + np.where(log_mass > -np.inf, np.where(mirrored, -drawn, drawn), 0.0)
            log_weights += shift * (shift / 2 - z[i])
    return log_weights
