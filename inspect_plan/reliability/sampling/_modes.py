"""Quick ways to the modes of a target. Each returns None when it cannot vouch for its answer."""

import numpy as np

from inspect_plan._arrays import Array, Mask
from inspect_plan.reliability.sampling._gaussian import Gaussian
from inspect_plan.reliability.sampling._mixture import Mixture
from inspect_plan.reliability.sampling._target import Target, block_size

_NEGLIGIBLE = 12.0  # a mode this far below the best in log density holds about 1e-5 as much
_MOST_KERNELS = 16
_KERNEL_SPACING = 2.0
_MOST_POINTS = 64
_MOST_STEPS = 25
_MOST_SEARCHES = 12
_CONVERGED = 0.1  # in standard deviations: a proposal needs no more
_DIFFERENCE = 1e-4
_LONGEST_STEP = 6.0


def cover(u: Array, log_likelihood: Array) -> Mixture | None:
    """Unit Gaussians on the best of some points in the target, well apart. For few variables."""
    height = log_likelihood - 0.5 * np.einsum("ij,ij->i", u, u)
    height -= height.max()
    if np.ptp(log_likelihood) > 0 and np.sum(height > -6) < 4:
        return None  # the likelihood is too sharp for these points to have seen all of it
    u, height = u[height > -_NEGLIGIBLE], height[height > -_NEGLIGIBLE]
    parts: list[Gaussian] = []
    heights = []
    while len(u):
        if len(parts) == _MOST_KERNELS:
            if height.max() > -4:
                return None
            break
        best = np.argmax(height)
        parts.append(Gaussian.spherical(u[best]))
        heights.append(height[best])
        # Low points near a high one are its flanks, not modes of their own.
        reach = _KERNEL_SPACING + 0.1 * (height[best] - height)
        apart = np.sum((u - u[best]) ** 2, axis=1) > reach**2
        u, height = u[apart], height[apart]
    return Mixture.of(parts, np.exp(0.3 * np.array(heights)))


def has_hollow(u: Array, margins: Array, modes: Mixture) -> bool:
    """Whether the margin is lowest, well inside the nearest mode, in a direction where no mode lies.

    That betrays an island of the target too small for any of the points to have landed in it.
    """
    centres = np.array([part.mean for part in modes.parts])
    distances, radii = np.linalg.norm(centres, axis=1), np.linalg.norm(u, axis=1)
    inner = np.flatnonzero(radii < 0.9 * distances.min())
    if len(inner) < 200:
        return False
    margin = margins[inner].min(axis=1)
    lowest = inner[np.argmin(margin)]
    cosines = centres @ u[lowest] / (distances * radii[lowest])
    return bool(cosines.max() < 0.5 and margin.min() < 0.5 * np.median(margin))


def design_points(target: Target, scout: Mixture, failed: Array, rng: np.random.Generator) -> Mixture | None:
    """Unit Gaussians on the design points of every branch, and of every failed point that those
    do not explain. For smooth margins without a likelihood."""
    origin = np.zeros((1, target.dimension))
    at_origin = target(origin)[1][0]
    if at_origin.min() <= 0:
        return None
    count = len(at_origin)
    # In a large system, most branches depend on few of the variables.
    moving = None if count <= _MOST_KERNELS else (target(0.1 * np.eye(target.dimension))[1] != at_origin).T
    found = _search(target, origin.repeat(count, axis=0), np.arange(count), moving)
    if found is None:
        return None
    found = _distinct(found)
    for _ in range(_MOST_SEARCHES):
        squares = np.sum(found**2, axis=1)
        strays = failed[np.all(failed @ found.T < squares, axis=1)]  # beyond none of the tangent planes
        if len(strays):
            starts = strays[np.argsort(np.sum(strays**2, axis=1))[: min(_MOST_POINTS, 8 + 2 * len(found))]]
            points = _search(target, starts, target(starts)[1].argmin(axis=1))
            if points is None:
                return None
            found = _distinct(np.vstack([found, points]))
        if len(found) > count + max(_MOST_KERNELS, min(2 * target.dimension + 2, _MOST_POINTS)):
            return None  # a ridge rather than separate points
        if len(found) == len(squares):
            near = squares < squares.min() + 2 * _NEGLIGIBLE
            if not are_deep(target, found[near]):
                return None
            shares = np.exp(-0.4 * (squares[near] - squares.min()))
            return Mixture.of([_around(point) for point in found[near]], shares)
        failed = scout.draw(min(1024 + 128 * len(found), block_size(target.dimension)), rng)
        failed = failed[target.log_factor(failed) > -np.inf]
    return None


def are_deep(target: Target, points: Array) -> bool:
    """Whether the target goes on behind each of these modes. A unit Gaussian would miss a thin sheet."""
    beta = np.linalg.norm(points, axis=1, keepdims=True)
    behind = points * (1 + 0.7 / (beta * np.maximum(beta, 1.0)))
    return bool((target.log_factor(behind) > -np.inf).all())


def _around(point: Array) -> Gaussian:
    beta = float(np.linalg.norm(point))
    if beta < 1:
        return Gaussian.spherical(point)
    # Beyond a plane, the prior falls off within 1/β.
    return Gaussian(mean=point * (1 + 0.7 / beta**2), axes=point[:, None] / beta, scales=np.array([0.7]))


def _distinct(points: Array) -> Array:
    kept = []
    while len(points):
        kept.append(points[0])
        points = points[np.sum((points - points[0]) ** 2, axis=1) > 1]
    return np.array(kept)


def _search(target: Target, u: Array, branches: np.ndarray, moving: Mask | None = None) -> Array | None:
    """Damped Hasofer-Lind-Rackwitz-Fiessler steps from all starts at once; None unless all converge.

    `moving` marks, for each start, the only coordinates that its branch depends on.
    """
    moving = np.ones(u.shape, dtype=bool) if moving is None else moving
    u, active = u.copy(), np.arange(len(u))
    damping, previous = np.ones(len(u)), np.zeros_like(u)
    for _ in range(_MOST_STEPS):
        here = u[active]
        g, slope = _linearised(target, here, branches[active], moving[active])
        step = slope * ((np.sum(slope * here, axis=1) - g) / np.sum(slope**2, axis=1))[:, None] - here
        length = np.sqrt(np.sum(step**2, axis=1))
        if not np.isfinite(length).all():
            break
        turned_back = np.sum(step * previous[active], axis=1) < 0
        damping[active] = np.minimum(1.0, damping[active] * np.where(turned_back, 0.5, 1.3))
        previous[active] = step
        u[active] += step * np.minimum(damping[active], _LONGEST_STEP / length)[:, None]
        active = active[length >= _CONVERGED]
        if not active.size:
            return u
    return None


def _linearised(target: Target, u: Array, branches: np.ndarray, moving: Mask) -> tuple[Array, Array]:
    """The margin (n,) of each point's own branch, and its gradient (n, d)."""
    wanted = np.hstack([np.ones((len(u), 1), dtype=bool), moving])
    rows, columns = np.nonzero(wanted)
    g, size = np.zeros(wanted.shape), block_size(target.dimension)
    for first in range(0, len(rows), size):
        row, column = rows[first : first + size], columns[first : first + size]
        points, index = u[row], np.arange(len(row))
        points[index, column - 1] += _DIFFERENCE * (column > 0)
        g[row, column] = target(points)[1][index, branches[row]]
    return g[:, 0], np.where(moving, g[:, 1:] - g[:, :1], 0.0) / _DIFFERENCE
