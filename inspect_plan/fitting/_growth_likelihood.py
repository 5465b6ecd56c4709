"""The posterior of the population, with every specimen's own variables integrated out.

A reading is the size on the specimen's curve plus a normal error. The curve has a start, a level, an
exponent and a wander in each band. Linearised about their best values (Lindstrom and Bates 1990), the
readings are jointly normal. So is the bias, the mean wander of each band, which all specimens share and which
integrates out too. That leaves eight numbers to sample however many specimens there are.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from inspect_plan._arrays import Array, as_array
from inspect_plan.fitting._growth_paths import USUAL_EXPONENT

#: The scales of half-normal priors: level_std, m_std, wander, bias_std, and reading over a typical size.
_SPREAD_PRIORS = np.array([1.0, 0.5, 0.5, 0.25, 0.1])
_EXPONENT_PRIOR = 2.0
#: No reading is taken to be more exact than this share of a typical size. Computed paths have no error.
_LEAST_READING_ERROR = 1e-4
#: Precise readings leave 1e-6 of round-off in the log likelihood, which a small step would magnify.
_STEP = 1e-3
_DRAWS_AT_ONCE = 100  # keeps memory small


class Hyper(NamedTuple):
    """What describes the population, as floats or as arrays of draws."""

    level: Any
    m: Any
    level_std: Any
    m_std: Any
    wander: Any
    bias_std: Any
    reading: Any
    correlation: Any

    @classmethod
    def at(cls, x: Array) -> "Hyper":
        """From coordinates without bounds, (8,) or (8, k)."""
        level_std, m_std, wander, bias_std, reading = np.exp(x[2:7])
        return cls(x[0], x[1], level_std, m_std, wander, bias_std, reading, np.tanh(x[7]))

    def unbounded(self) -> Array:
        """The inverse of `at`."""
        return as_array([*self[:2], *np.log(self[2:7]), np.arctanh(self.correlation)])


@dataclass(frozen=True, kw_only=True)
class Linearised:
    """Each specimen's readings, rotated so that their errors and wander are independent from row to row.

    Attributes
    ----------
    spread
        (specimens, rows): the variance of a row per unit variance of the wander.
    products
        (specimens, 6, rows): with the effects a of the level and b of m, and the response y, the products
        aa, ab, bb, ay, by and yy.
    shapes
        (bands, shapes): the orthonormal patterns of which the bias is made. None of them moves the
        least-squares level or m of the readings, so those two keep the meaning of a plain Paris fit.
    departures
        (specimens, shapes, rows): the effect of each shape.
    crossed
        (specimens, 3 · shapes, rows): its products with a, b and y.
    freedom
        (specimens,): the readings less one, which fixes the start.
    centre
        The level and m from which the effects are counted.
    typical
        A typical size, in mm.
    """

    spread: Array
    products: Array
    shapes: Array
    departures: Array
    crossed: Array
    freedom: Array
    centre: Array
    typical: float

    @classmethod
    def of(cls, blocks: Sequence[Array], centre: Array, typical: float) -> "Linearised":
        """From each specimen's columns: level, m, the bands, and the response."""
        width = blocks[0].shape[1]
        square = np.zeros((len(blocks), width, width))
        for rows, block in zip(square, blocks, strict=True):
            rows[: len(block)] = np.linalg.qr(block, mode="r")
        wander = square[:, :, 2:-1]
        spread, axes = np.linalg.eigh(wander @ wander.transpose(0, 2, 1))
        a, b, y = np.moveaxis(axes.transpose(0, 2, 1) @ square[:, :, [0, 1, -1]], -1, 0)
        overlap = (square[:, :, :2].transpose(0, 2, 1) @ wander).sum(axis=0)
        shapes = np.linalg.svd(overlap)[2][2:].T
        departures = (wander @ shapes).transpose(0, 2, 1) @ axes
        return cls(
            spread=spread.clip(0),
            products=np.stack([a * a, a * b, b * b, a * y, b * y, y * y], axis=1),
            shapes=shapes,
            departures=departures,
            crossed=np.concatenate([departures * x[:, None] for x in (a, b, y)], axis=1),
            freedom=as_array([len(block) - 1 for block in blocks]),
            centre=centre,
            typical=typical,
        )

    @property
    def wanders(self) -> bool:
        """Whether there are bands."""
        return bool(self.spread.any())

    def only(self, specimens: Any) -> "Linearised":
        """The specimens of those indices, or of that mask."""
        names = ("spread", "products", "departures", "crossed", "freedom")
        return replace(self, **{name: getattr(self, name)[specimens] for name in names})

    def noise(self, hyper: Hyper) -> Any:
        """The variance of a reading."""
        return hyper.reading**2 + (_LEAST_READING_ERROR * self.typical) ** 2

    def standard_errors(self, hyper: Hyper) -> Array:
        """Roughly how well one specimen's readings fix its level and its m."""
        variance = self.noise(hyper) + self.spread[:, None] * hyper.wander**2
        return as_array((self.products[:, [0, 2]] / variance).sum(axis=2).mean(axis=0) ** -0.5)

    def terms(self, hyper: Hyper) -> Array:
        """(k, 1 + shapes, 1 + shapes): the log likelihood, up to a constant, as a quadratic in the bias.

        The corner is its value without bias, the rest of the first column its gradient, and the block beside
        that its negative curvature. The terms of specimens add up.
        """
        draws = as_array(hyper).reshape(len(hyper), -1)
        starts = range(0, draws.shape[1], _DRAWS_AT_ONCE)
        return np.concatenate([self._terms(Hyper(*draws[:, i : i + _DRAWS_AT_ONCE])) for i in starts])

    def _terms(self, hyper: Hyper) -> Array:
        """Woodbury's identity handles each specimen's level and m."""
        noise = self.noise(hyper)
        shrinkage = 1 / (1 + self.spread[:, :, None] * (hyper.wander**2 / noise))
        aa, ab, bb, ay, by, yy = (self.products @ shrinkage).transpose(1, 0, 2) / noise
        level, m = hyper.level - self.centre[0], hyper.m - self.centre[1]
        a, b = ay - aa * level - ab * m, by - ab * level - bb * m
        squares = yy - (ay + a) * level - (by + b) * m
        vl, vm, cov = hyper.level_std**2, hyper.m_std**2, hyper.correlation * hyper.level_std * hyper.m_std
        volume = vl * vm - cov**2
        determinant = 1 + vl * aa + 2 * cov * ab + vm * bb + volume * (aa * bb - ab**2)
        # The covariance of a specimen's level and m given its readings, and their means.
        kaa, kab, kbb = as_array([vl + volume * bb, cov - volume * ab, vm + volume * aa]) / determinant
        own_level, own_m = kaa * a + kab * b, kab * a + kbb * b
        log_determinant = self.freedom[:, None] * np.log(noise) - np.log(shrinkage).sum(axis=1)
        misfit = log_determinant + np.log(determinant) + squares - a * own_level - b * own_m

        count, shapes, rows = self.departures.shape
        terms = np.zeros((len(noise), 1 + shapes, 1 + shapes))
        terms[:, 0, 0] = -0.5 * misfit.sum(axis=0)
        if shapes:
            crossed = (self.crossed @ shrinkage / noise).reshape(count, 3, shapes, -1)
            za, zb, zy = np.ascontiguousarray(crossed.transpose(1, 3, 2, 0))  # (k, shapes, specimens)
            kaa, kab, kbb, level, m = (x.T[:, None] for x in (kaa, kab, kbb, level + own_level, m + own_m))
            terms[:, 1:, 0] = (zy - za * level - zb * m).sum(axis=2)
            z = self.departures.transpose(1, 0, 2).reshape(shapes, -1)
            terms[:, 1:, 1:] = [z * w @ z.T for w in (shrinkage / noise).reshape(count * rows, -1).T]
            terms[:, 1:, 1:] -= (kaa * za + kab * zb) @ za.swapaxes(1, 2)
            terms[:, 1:, 1:] -= (kab * za + kbb * zb) @ zb.swapaxes(1, 2)
        return terms

    def bias(self, terms: Array, hyper: Hyper) -> tuple[Array, Array]:
        """The mean and the variance of each band's bias, (k, bands), given the specimens behind `terms`."""
        slope, precision = _standardised(terms, hyper)
        gain = self.shapes @ np.linalg.inv(precision)
        std = np.reshape(hyper.bias_std, (-1, 1))
        return std * (gain @ slope)[:, :, 0], std**2 * (gain * self.shapes).sum(axis=2)

    def log_posterior(self, x: Array) -> Array:
        """At points (8, k) without bounds. The level's prior is flat, and the correlation's is LKJ(2)."""
        scales, hyper = _SPREAD_PRIORS * [1, 1, 1, 1, self.typical], Hyper.at(x)
        prior = (x[2:7] - 0.5 * (np.exp(x[2:7]) / scales[:, None]) ** 2).sum(axis=0)
        prior -= 0.5 * ((x[1] - USUAL_EXPONENT) / _EXPONENT_PRIOR) ** 2 + 4 * np.log(np.cosh(x[7]))
        return as_array(prior + log_likelihood(self._terms(hyper), hyper))


def log_likelihood(terms: Array, hyper: Hyper) -> Array:
    """(k,): of the specimens behind `terms`, with the bias integrated out."""
    slope, precision = _standardised(terms, hyper)
    try:
        explained = (slope * np.linalg.solve(precision, slope)).sum(axis=(1, 2))
    except np.linalg.LinAlgError:  # a sampler's leap to absurd spreads
        return np.full(len(terms), -np.inf)
    return as_array(terms[:, 0, 0] + 0.5 * (explained - np.linalg.slogdet(precision)[1]))


def _standardised(terms: Array, hyper: Hyper) -> tuple[Array, Array]:
    """The gradient and the precision, with the prior, of the shapes' weights in units of `bias_std`."""
    std = np.reshape(hyper.bias_std, (-1, 1, 1))
    return std * terms[:, 1:, :1], std**2 * terms[:, 1:, 1:] + np.eye(terms.shape[1] - 1)


def with_gradient(function: Callable[[Array], Array], point: Array) -> tuple[float, Array]:
    """The value and the gradient of a function of points (d, k), by central differences in one call."""
    steps = _STEP * np.eye(len(point))
    values = function(point[:, None] + np.column_stack([np.zeros(len(point)), steps, -steps]))
    above, below = values[1:].reshape(2, -1)
    return float(values[0]), (above - below) / (2 * _STEP)
