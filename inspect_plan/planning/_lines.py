"""Samples along lines, one in each year of failure.

The cracks that fail in one year are a thin slab of standard normal space, and scattered points measure
it poorly. So each point is drawn out into a line across the slabs, which is cut where the life passes
from one year to the next. One sample from each piece carries that piece's exact probability. This is
stratified sampling: it is unbiased wherever the cuts fall, and good cuts leave a smooth integrand.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from inspect_plan._arrays import Array, as_array
from inspect_plan.planning._timeline import Timeline
from inspect_plan.reliability.sampling import Draws, Fit, Gaussian, Mixture, effective_count, fit_gaussian

#: Gives the next points (replicates, about so many, d) and their log weights.
Stream = Callable[[int], tuple[Array, Array]]
#: A line counts as this many points, about what it costs.
_POINTS_OF_A_LINE = 64
_MOST_YEARS = 48
_SURVIVORS = (1.1, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0)  # further cuts, as multiples of the service life
_SCAN = 10
_WIDER = 1.15  # a line serves all years at once, so it needs more spread than the fitted points have
_CUTS_BETWEEN_LOOKS = 4
_FARTHEST = 37.0  # Φ underflows beyond


@dataclass(frozen=True, kw_only=True, eq=False)
class Lines:
    """Parallel lines, and where to cut them.

    Attributes
    ----------
    log_age
        Gives the logarithm of the age at failure at points (..., d), with the same leading shape.
    basis
        Orthonormal rows. The last is the direction of the lines, in which life grows.
    span
        The first and the last place along a line at which its life is looked at.
    in_service, beyond
        The ages at which it is cut, rising: up to the end of service, and after it.
    """

    log_age: Callable[[Array], Array]
    basis: Array
    span: tuple[float, float]
    in_service: Array
    beyond: Array

    @cached_property
    def _cuts(self) -> Array:
        return as_array(np.log(np.concatenate([self.in_service, self.beyond])))

    def stream(self, draws: Draws) -> Stream:
        """Like `draws.take`, with a line for every `_POINTS_OF_A_LINE` points asked for."""
        return lambda count: self.samples(*draws.take(max(1, count // _POINTS_OF_A_LINE)))

    def samples(self, z: Array, log_weight: Array) -> tuple[Array, Array]:
        """Points (groups, lines × pieces, d) and log weights.

        `z` is (groups, lines, d): a line's coordinates along the other rows of the basis, and a last one that
        places its samples in their pieces.
        """
        feet = z[..., :-1].reshape(log_weight.size, -1) @ self.basis[:-1]
        ends = np.pad(self._places_of_cuts(feet), ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
        tails, share = special.ndtr(-np.abs(ends)), special.ndtr(z[..., -1]).reshape(-1, 1)
        # Pieces in the upper half are mirrored, so that they keep their digits too.
        upper = ends[:, :-1] > 0
        near, far = tails[:, :-1], np.where(upper | (ends[:, 1:] <= 0), tails[:, 1:], 1 - tails[:, 1:])
        along = special.ndtri(near + share * (far - near)).clip(-_FARTHEST, _FARTHEST)
        with np.errstate(divide="ignore"):
            log_weights = log_weight.reshape(-1, 1) + np.log(np.abs(far - near))
        u = self._points(feet, np.where(upper, -along, along))
        return u.reshape(len(z), -1, z.shape[-1]), log_weights.reshape(len(z), -1)

    def _points(self, feet: Array, along: Array) -> Array:
        return as_array(feet[:, None] + along[..., None] * self.basis[-1])

    def _bounded_log_age(self, feet: Array, along: Array) -> Array:
        log_age = self.log_age(self._points(feet, along))
        return as_array(np.fmin(np.fmax(log_age, self._cuts[0] - 5), self._cuts[-1] + 2))

    def _places_of_cuts(self, feet: Array) -> Array:
        """By interpolation: first in the scan, and then also between the places found for some cuts."""
        places = np.broadcast_to(np.linspace(*self.span, _SCAN), (len(feet), _SCAN))
        seen = self._bounded_log_age(feet, places)
        more = _interpolated(np.log(self.in_service)[::-_CUTS_BETWEEN_LOOKS], seen, places)
        places, seen = np.hstack([places, more]), np.hstack([seen, self._bounded_log_age(feet, more)])
        order = np.argsort(places, axis=1)
        return _interpolated(self._cuts, *(np.take_along_axis(a, order, axis=1) for a in (seen, places)))


def _interpolated(levels: Array, seen: Array, places: Array) -> Array:
    """For each row, the places at which what was seen first reaches each level."""
    seen = np.maximum.accumulate(seen, axis=1)
    left = (seen.T[1:-1, :, None] < levels).sum(axis=0) + seen.shape[1] * np.arange(len(seen))[:, None]
    low, high, first, last = (table.ravel()[left + side] for table in (seen, places) for side in (0, 1))
    share = ((levels - low) / np.maximum(high - low, 1e-9)).clip(0, 1)
    return as_array(first + share * (last - first))


def basis_along(direction: Array) -> Array:
    """Orthonormal rows, of which the last is this unit vector."""
    return np.vstack([np.linalg.qr(direction[:, None], mode="complete")[0].T[1:], direction])


def fit_lines(
    log_age: Callable[[Array], Array], fits: Sequence[Fit], timeline: Timeline, start: float
) -> tuple[Lines, Mixture] | None:
    """Lines through the points of some fits, and a proposal for them; None if life is flat.

    The first fit is of the failures. `start` is the time in service from which the age counts.
    """
    failures = fits[0]
    ages, weights = log_age(failures.points), failures.weights
    known = np.isfinite(ages) & (weights > 0)
    root = np.sqrt(weights[known])
    design = np.column_stack([failures.points[known], np.ones(len(root))])
    slope = np.linalg.lstsq(design * root[:, None], ages[known] * root, rcond=None)[0][:-1]
    if not np.linalg.norm(slope) > 1e-6:
        return None
    direction = slope / np.linalg.norm(slope)
    basis = basis_along(direction)

    # One Gaussian for each: a finer mixture would break up the Sobol sequence, and lose more than it gains.
    parts = [_across(fit, basis) for fit in fits]
    proposal = Mixture.of([*parts, *Mixture.prior(len(basis)).parts], [6, *[1] * len(fits)])
    places = np.concatenate([fit.points[fit.weights > 1e-3] @ direction for fit in fits])
    cuts = np.append(timeline.now, timeline.some_ends(_MOST_YEARS)) - start
    lines = Lines(
        log_age=log_age,
        basis=basis,
        span=(places.min() - 2, places.max() + 1),
        in_service=cuts[cuts > 0],
        beyond=np.multiply(_SURVIVORS, cuts[-1]),
    )
    return lines, proposal


def _across(fit: Fit, basis: Array) -> Gaussian:
    """A Gaussian for the fit's points across the lines, with a standard normal last coordinate."""
    if len(basis) == 1:
        return Gaussian.spherical(np.zeros(1))
    part = fit_gaussian(fit.points @ basis[:-1].T, fit.weights, effective_count(fit.weights))
    return Gaussian(
        mean=np.append(part.mean, 0.0),
        axes=np.pad(part.axes, ((0, 1), (0, 0))),
        scales=_WIDER * part.scales,
    )
