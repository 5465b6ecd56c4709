"""The probability of an intersection of planes."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr

from inspect_plan._arrays import Array
from inspect_plan.errors import NoAnswerError
from inspect_plan.probability import LOG_ROOT_TWO_PI, log_multinormal_cdf
from inspect_plan.reliability.first_order._trace import Plane

_FIXED = 1e-6  # an event whose normal has less than this left within the readings' surface is decided by them
_SWEEPS = 6


class Section:
    """The planes of the inequalities, seen within the flat surface that the readings leave.

    Attributes
    ----------
    centre
        The point of that surface nearest the origin.
    log_density
        The logarithm of the normal density integrated over the surface's area; 0 without readings.
    betas, alphas
        The inequalities, measured from the centre.
    """

    def __init__(self, planes: Sequence[Plane], dimension: int) -> None:
        readings = [plane for plane in planes if plane.reading]
        others = [plane for plane in planes if not plane.reading]
        self.betas = np.array([plane.beta for plane in others])
        self.alphas = np.array([plane.alpha for plane in others]).reshape(len(others), dimension)
        self.centre = np.zeros(dimension)
        self.log_density = 0.0
        if readings:
            self._condition(readings)

    def _condition(self, readings: list[Plane]) -> None:
        left, sizes, across = np.linalg.svd([plane.alpha for plane in readings], full_matrices=False)
        if len(sizes) < len(readings) or sizes[-1] < _FIXED:
            raise NoAnswerError(
                f"the readings {', '.join(repr(plane.event) for plane in readings)} repeat or contradict "
                "each other. Give each reading a random error of its own, or leave one out."
            )
        self.centre = -(np.array([plane.beta for plane in readings]) @ left / sizes) @ across
        self.log_density = -0.5 * float(self.centre @ self.centre) - len(readings) * LOG_ROOT_TWO_PI
        betas = self.betas + self.alphas @ self.centre
        alphas = self.alphas - self.alphas @ across.T @ across
        lengths = np.linalg.norm(alphas, axis=1)
        free = lengths > _FIXED
        if (betas[~free] > _FIXED).any():
            self.log_density = -math.inf
        self.betas, self.alphas = betas[free] / lengths[free], alphas[free] / lengths[free, None]

    def log_probability(self, shift: Array | None = None) -> float:
        """With the normal distribution moved by `shift` within the surface, if one is given."""
        upper = -self.betas if shift is None else -self.betas - self.alphas @ shift
        if len(upper) < 2:
            return self.log_density + (float(log_ndtr(upper[0])) if len(upper) else 0.0)
        correlation = np.clip(self.alphas @ self.alphas.T, -1.0, 1.0)
        np.fill_diagonal(correlation, 1.0)
        return self.log_density + log_multinormal_cdf(upper, correlation)

    def mean(self) -> Array:
        """The mean of u in the intersection, which is the gradient of the log probability to a shift of u.

        By expectation propagation (Cunningham, Hennig and Lacoste-Julien 2011): exact for one plane,
        and far cheaper for many than a multinormal integral for each.
        """
        count = len(self.betas)
        if count == 1:
            return np.asarray(self.centre - _hazard(float(self.betas[0])) * self.alphas[0])
        mean, covariance = np.zeros(len(self.centre)), self.alphas.T.copy()  # cov(u, alphas @ u)
        precisions, pulls = np.zeros(count), np.zeros(count)
        for j in list(range(count)) * _SWEEPS:
            column = covariance[:, j].copy()
            location, variance = self.alphas[j] @ mean, self.alphas[j] @ column
            if not variance * (1 - variance * precisions[j]) > 0:
                continue
            free_variance = 1 / (1 / variance - precisions[j])
            free_location = free_variance * (location / variance - pulls[j])
            depth = (self.betas[j] + free_location) / math.sqrt(free_variance)
            hazard = _hazard(depth)
            new_location = free_location - math.sqrt(free_variance) * hazard
            new_variance = free_variance * max(1 - hazard * (hazard - depth), 1e-6)
            precisions[j] = 1 / new_variance - 1 / free_variance
            pulls[j] = new_location / new_variance - free_location / free_variance
            mean += column * (new_location - location) / variance
            covariance -= np.outer(column, self.alphas @ column) * (variance - new_variance) / variance**2
        return self.centre + mean


def _hazard(beta: float) -> float:
    """φ(β) / Φ(-β)."""
    return math.exp(-0.5 * beta**2 - LOG_ROOT_TWO_PI - log_ndtr(-beta))
