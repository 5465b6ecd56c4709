"""Surface cracks, whose depth and length grow together. Nothing is stored: each question is one walk."""

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.crack_growth import _surface_kernel as kernel
from inspect_plan.crack_growth._law_pieces import has_small_jumps, law_pieces
from inspect_plan.crack_growth._laws import GrowthLaw
from inspect_plan.crack_growth._loading import SteadyLoading
from inspect_plan.crack_growth._numbers import select
from inspect_plan.crack_growth._path import Axis, Points, scaled_time, size_exponent
from inspect_plan.crack_growth._spectrum import DiscreteRanges
from inspect_plan.crack_growth._surface import SurfaceCrack
from inspect_plan.crack_growth._threads import in_blocks
from inspect_plan.probability import Values

_SAMPLES_AT_ONCE, _PIECES_AT_ONCE = 2048, 2**17


class SurfacePath:
    """The paths of surface cracks under one steady loading."""

    def __init__(
        self,
        geometry: SurfaceCrack,
        law: GrowthLaw,
        loading: SteadyLoading,
        values: Values,
        depth: Array,
        half_length: Array,
    ) -> None:
        self._geometry, self._law, self._loading, self._values = geometry, law, loading, values
        self._log_sizes = np.log([depth, half_length])
        ranges = loading.spectrum(values).ranges
        self._classes = (
            ranges if isinstance(ranges, DiscreteRanges) and not law.is_power_law(values) else None
        )

    def at(self, axis: Axis, targets: Array) -> Points:
        found = np.empty((3, *targets.shape))

        def answer(block: slice) -> None:
            values, start = select(self._values, block), self._log_sizes[:, block]
            found[:, :, block] = self._points(values, start, Points._fields.index(axis), targets[:, block])

        pieces = len(self._classes.ranges) if self._classes and not has_small_jumps(self._classes) else 1
        in_blocks(answer, targets.shape[1], min(_SAMPLES_AT_ONCE, 1 + _PIECES_AT_ONCE // max(pieces, 1)))
        found[Points._fields.index(axis)] = targets
        return Points(*found)

    def _points(self, values: Values, start: Array, axis: int, targets: Array) -> Array:
        targets = np.log(targets) if axis else targets
        undefined = np.isnan(targets)
        ordered = np.where(undefined, 0.0, targets)
        order = None if (ordered[1:] >= ordered[:-1]).all() else ordered.argsort(axis=0)
        if order is not None:
            ordered = np.take_along_axis(ordered, order, axis=0)
        found = self._walk(values, start, axis, np.ascontiguousarray(ordered))
        if order is not None:
            np.put_along_axis(found, order[None], found.copy(), axis=1)
        if axis and (growth := targets - start[axis - 1]).min(initial=0.0, where=~undefined) < 0:
            # Backwards the shape would run away, so below the initial size it and Y are held.
            sizes = np.exp(start)
            y = self._geometry.y_at(sizes[:1], sizes[1:], values)[:, 0].clip(0)
            rate = self._law.rate_under(self._loading, values)(y * np.sqrt(np.pi * sizes[0]))
            time = (sizes / rate)[axis - 1] * scaled_time(growth, size_exponent(self._law.exponent(values)))
            np.copyto(found, [time, start[0] + growth, start[1] + growth], where=growth < 0)
        np.exp(found[1:], out=found[1:])
        found[:, undefined] = np.nan
        return found

    def _walk(self, values: Values, start: Array, axis: int, targets: Array) -> Array:
        count = targets.shape[1]
        pieces = law_pieces(self._law, self._loading, values, count)
        classes = self._classes if pieces is None else None
        state = kernel.start_walk(
            start[0], start[1], bool(classes), bool(classes and has_small_jumps(classes))
        )
        found = np.empty((3, *targets.shape))
        levels = np.empty((count, 0)) if pieces is None else pieces.levels
        walk = (state, *self._geometry.numbers(values, count), levels, axis, targets, found)
        rows, gains = np.arange(count), np.ones((2, count))
        if pieces is not None:
            kernel.walk_pieces(walk, rows, gains.copy(), gains, (pieces.coefficients, pieces.exponents))
            return found
        rate = self._law.rate_under(self._loading, values)
        still_open = kernel.walk_one_stage(walk, rows, gains, gains, True)
        while still_open:
            if 1.3 * still_open + 16 < len(rows):
                keep = state[rows, kernel.NEXT_TARGET] < len(targets)
                rows, gains = rows[keep], np.ascontiguousarray(gains[:, keep])
                rate = self._law.rate_under(self._loading, select(values, rows))
            still_open = kernel.walk_one_stage(walk, rows, np.ascontiguousarray(rate(gains)), gains, False)
        return found
