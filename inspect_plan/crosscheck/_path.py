"""The growth integral in PyTensor: a crack's path under one steady loading, cut into cells.

A place on the path is given by the share of each cell that has been passed, from 0 to 1. Reading off
a size or a time is then a sum over the cells, which needs no search and has a gradient.
"""

import dataclasses
import math
import warnings
from dataclasses import dataclass

import numpy as np
import pytensor
import pytensor.tensor as pt

from inspect_plan.crack_growth import (
    CentreCrack,
    ConstantGeometry,
    CrackModel,
    EdgeCrack,
    Geometry,
    GrowthLaw,
    SteadyLoading,
    SurfaceCrack,
)
from inspect_plan.crosscheck._geometry import geometry_factor, surface_factors
from inspect_plan.crosscheck._rate import growth_rate, has_steps
from inspect_plan.crosscheck._tensors import NO_COMPILER, Numbers, Tensor, clip, column, constant, log

#: For one size and for a surface crack: where the rate is smooth, and where it has kinks or jumps.
_PLAIN_CELLS, _SURFACE_CELLS = (48, 256), (48, 96)
_LEAST = 1e-30


@dataclass(frozen=True)
class Course:
    """A quantity that rises along the path.

    Attributes
    ----------
    first
        Its value at the start, (n,).
    rises
        Its rise in each cell, (cells, n).
    bend
        For each cell, the root of the ratio of its slopes at the end and at the start; None if straight.
    """

    first: Tensor
    rises: Tensor
    bend: Tensor | None = None

    def at(self, place: Tensor) -> Tensor:
        """Its values (..., n) at places (..., cells, n)."""
        share = place if self.bend is None else place / (place + self.bend * (1 - place))
        return self.first + (share * self.rises).sum(axis=-2)

    def place_of(self, value: Tensor) -> Tensor:
        """The inverse of `at`, held at the ends of the path."""
        rises = pt.maximum(self.rises, _LEAST)
        share = clip(pt.expand_dims(value - self.first, -2) - sums_before(self.rises), 0, rises) / rises
        return share if self.bend is None else share * self.bend / (share * self.bend + 1 - share)


def sums_before(terms: Tensor) -> Tensor:
    """The sum of the earlier terms along the first axis. Subtracting from `cumsum` would cancel digits."""
    return pt.concatenate([0 * terms[:1], pt.cumsum(terms[:-1], axis=0)])


def _bend(slopes: Tensor) -> Tensor:
    slopes = pt.maximum(slopes, 1e-80)
    return pt.sqrt(clip(slopes[1:] / slopes[:-1], 1e-4, 1e4))


@dataclass(frozen=True)
class Path:
    """The time by the law alone, ln depth and ln half-length, and the place where the crack fails."""

    time: Course
    depth: Course
    half_length: Course | None
    end: Tensor | None


def grow(crack: CrackModel, loading: SteadyLoading, start: list[Tensor], numbers: Numbers) -> Path:
    """The path from `start`: ln depth, and for a surface crack also ln half-length."""
    assert isinstance(crack.law, GrowthLaw)
    critical = log(numbers(crack.critical_size)) + numbers.zero
    if isinstance(crack.geometry, SurfaceCrack):
        path, gain = _surface_path(crack.geometry, crack.law, loading, start, critical, numbers)
    else:
        assert isinstance(crack.geometry, Geometry)
        path, gain = _plain_path(crack.geometry, crack.law, loading, start[0], critical, numbers)
    if crack.toughness is None or crack.max_stress is None:
        return path
    excess = log(gain * numbers(crack.max_stress)) - log(numbers(crack.toughness))
    rises = pt.maximum(excess[1:] - excess[:-1], _LEAST)
    broken = pt.cumsum(pt.maximum(excess[:-1], 0), axis=0) > 0
    fracture = pt.switch(broken, 0, clip(-excess[:-1], 0, rises) / rises)
    return dataclasses.replace(path, end=fracture if path.end is None else pt.minimum(path.end, fracture))


def _plain_path(
    geometry: Geometry, law: GrowthLaw, loading: SteadyLoading, start: Tensor, end: Tensor, numbers: Numbers
) -> tuple[Path, Tensor]:
    """Simpson's rule in ln size. Also returns Y√(πa) at the cells' edges."""
    smooth = type(geometry) in (ConstantGeometry, EdgeCrack, CentreCrack) and not has_steps(
        law, loading, numbers
    )
    # The cells widen along the path, as a crack spends most of its life near its initial size.
    share = np.linspace(0, 1, _PLAIN_CELLS[not smooth] + 1)
    edges = share * (0.3 + 0.7 * share)
    nodes = np.interp(np.arange(2 * len(edges) - 1) / 2, np.arange(len(edges)), edges)
    span = pt.maximum(end - start, 0)
    size = pt.exp(start + span * column(nodes))
    gain = geometry_factor(geometry, size, numbers) * pt.sqrt(math.pi * size)
    pace = size / growth_rate(law, loading, gain, numbers)
    at_edges, widths = pace[::2], span * column(np.diff(edges))
    durations = widths * (at_edges[:-1] + 4 * pace[1::2] + at_edges[1:]) / 6
    time = Course(numbers.zero, durations, _bend(at_edges))
    return Path(time, Course(start, widths), None, None), gain[::2]


def _surface_path(
    geometry: SurfaceCrack,
    law: GrowthLaw,
    loading: SteadyLoading,
    start: list[Tensor],
    end: Tensor,
    numbers: Numbers,
) -> tuple[Path, Tensor]:
    """Runge-Kutta steps in ln(a·c), which goes on rising where depth or length alone stands still."""

    def step(left: Tensor, state: Tensor, end: Tensor, zero: Tensor, *variables: Tensor) -> list[Tensor]:
        own = Numbers(numbers.parameters, dict(zip(numbers.variables, variables, strict=True)), zero)

        def slopes_at(state: Tensor) -> tuple[Tensor, Tensor, Tensor]:
            sizes = pt.exp(state)
            gain = surface_factors(geometry, sizes[0], sizes[1], own) * pt.sqrt(math.pi * sizes[0])
            speeds = growth_rate(law, loading, gain, own) / sizes
            pace = 1 / (speeds[0] + speeds[1])
            return speeds * pace, pace, pt.maximum(gain[0], gain[1])

        slopes, pace, gain = slopes_at(state)
        # Each step takes its share of the depth that remains, unless only the length is growing.
        width = left * (pt.maximum(end - state[0], 0) + 0.02) / pt.maximum(slopes[0], 0.25)
        stage, rise, duration = slopes, slopes, pace
        for reach, weight in ((0.5, 2), (0.5, 2), (1.0, 1)):
            stage, stage_pace, _ = slopes_at(state + reach * width * stage)
            rise, duration = rise + weight * stage, duration + weight * stage_pace
        after = pt.specify_shape(state + width * rise / 6, state.type.shape)
        return [after, width * duration / 6, slopes, pace, gain]

    widening = np.linspace(0.3, 1.7, _SURFACE_CELLS[has_steps(law, loading, numbers)] + 1)
    shares = widening / np.cumsum(widening[::-1])[::-1]
    first = pt.stack(start)
    # PyTensor 3 deprecates `mode`, but without it compiles every operation of the loop.
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        states, durations, slopes, paces, gain = pytensor.scan(
            step,
            # The last step only supplies the slopes at the end of the one before.
            sequences=[constant([*shares, 0.0])],
            outputs_info=[first, None, None, None, None],
            non_sequences=[end, numbers.zero, *numbers.variables.values()],
            mode=None if numbers.zero.type.shape == (1,) else NO_COMPILER,
            return_updates=False,
        )
    states = pt.concatenate([first[None], states[:-1]])
    rises, bends = states[1:] - states[:-1], _bend(slopes)
    depth, half_length = (Course(start[i], rises[:, i], bends[:, i]) for i in (0, 1))
    # A crack whose depth has stalled for all those steps never gets there.
    stalled = pt.switch(states[-1, 0] < end, constant(1e40), 0) * column(np.eye(len(shares))[-1])
    time = Course(numbers.zero, durations[:-1] + stalled, _bend(paces))
    return Path(time, depth, half_length, depth.place_of(end)), gain
