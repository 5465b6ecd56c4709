"""What a proposal is fitted to: prior × likelihood × (margin <= 0)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from inspect_plan._arrays import Array

#: Takes points (n, d) and returns the log-likelihood (n,) and the margin, either of which may be
#: None. A margin is (n,), or (n, m) for a union of m branches.
Model = Callable[[Array], tuple[Array | None, Array | None]]

_BLOCK_NUMBERS = 2**21
_BLOCK_POINTS = 2**15


def block_size(dimension: int) -> int:
    """The most points that go to a model at once, so that memory stays bounded."""
    return max(256, min(_BLOCK_POINTS, _BLOCK_NUMBERS // max(dimension, 1)))


def take_points(u: Array, rows: np.ndarray) -> Array:
    """`u[rows]` for points (n, d), by the quickest way for their order in memory."""
    return u.T.take(rows, axis=1).T if u.flags.f_contiguous else u.take(rows, axis=0)


def effective_count(weights: Array) -> float:
    """How many equally weighted points these weights are worth (Kish)."""
    squares = float(weights @ weights)
    return float(weights.sum()) ** 2 / squares if squares > 0 else 0.0


def relative_weights(log_weights: Array) -> tuple[Array, float]:
    """Weights whose largest is 1, and the logarithm of the mean of the true ones."""
    top = log_weights.max()
    if top == -np.inf:
        return np.zeros(len(log_weights)), -np.inf
    weights = np.exp(log_weights - top)
    return weights, float(top + np.log(weights.sum() / len(weights)))


def resample(weights: Array, count: int, rng: np.random.Generator) -> np.ndarray:
    """Indices drawn in proportion to the weights, by systematic resampling."""
    total = np.cumsum(weights)
    marks = (np.arange(count) + 1 - rng.random()) / count * total[-1] * (1 - 1e-15)
    return np.asarray(np.searchsorted(total, marks))


@dataclass
class Target:
    """A model that counts its calls, goes through in blocks and returns no NaN.

    An undefined likelihood is 0. An undefined margin is 0 and so inside the target, where the
    caller will meet it and can report it.
    """

    model: Model
    dimension: int
    calls: int = 0
    has_likelihood: bool = False

    def __call__(self, u: Array) -> tuple[Array, Array]:
        """The log-likelihood (n,) and the margins (n, m)."""
        step = block_size(self.dimension)
        if len(u) > step:
            blocks = [self(u[start : start + step]) for start in range(0, len(u), step)]
            return np.concatenate([b[0] for b in blocks]), np.concatenate([b[1] for b in blocks])
        self.calls += len(u)
        with np.errstate(all="ignore"):  # the search goes far beyond where a model is meant to work
            log_likelihood, margin = self.model(u)
        self.has_likelihood = log_likelihood is not None
        return (
            np.zeros(len(u)) if log_likelihood is None else np.fmax(log_likelihood, -np.inf),
            np.zeros((len(u), 1))
            if margin is None
            else np.where(np.isnan(margin), 0.0, margin).reshape(len(u), -1),
        )

    def branch(self, index: int) -> "Target":
        """One branch of the union as a target of its own. Its calls count here too."""

        def model(u: Array) -> tuple[Array | None, Array]:
            log_likelihood, margins = self(u)
            return log_likelihood if self.has_likelihood else None, margins[:, index]

        return Target(model, self.dimension)

    def log_factor(self, u: Array) -> Array:
        """The logarithm of target over prior."""
        log_likelihood, margins = self(u)
        return np.where(margins.min(axis=1) <= 0, log_likelihood, -np.inf)
