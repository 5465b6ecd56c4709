"""The model's graph on many points at once, for the samplers that need no gradient."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pytensor
import pytensor.tensor as pt
from pytensor.graph.traversal import ancestors

from inspect_plan._arrays import Array, as_array
from inspect_plan.crack_growth import SurfaceCrack
from inspect_plan.crosscheck._graph import Graph, coordinate_names
from inspect_plan.crosscheck._tensors import NO_COMPILER, Tensor
from inspect_plan.updating import Study


@dataclass(frozen=True)
class Points:
    """Points `u` (n, d) of standard normal space, and what the model says of each. See `Graph`."""

    u: Array
    log_likelihood: Array
    life: Array
    margins: Array

    def _arrays(self) -> list[Array]:
        return [getattr(self, field.name) for field in dataclasses.fields(self)]

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, rows: Any) -> Self:
        return type(self)(*(array[rows] for array in self._arrays()))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(part._arrays() for part in parts), strict=True)))

    @property
    def margin(self) -> Array:
        """Above 0 where every crack outlived its records."""
        return as_array(self.margins.min(axis=-1, initial=1.0))

    @property
    def log_prior(self) -> Array:
        """Without its constant."""
        return as_array(-0.5 * np.square(self.u).sum(axis=-1))


#: ln of a density over the prior's, up to a constant.
Weight = Callable[[Points], Array]


def posterior(points: Points) -> Array:
    """The weight that the records give."""
    return np.where(points.margin > 0, points.log_likelihood, -np.inf)


class Density:
    """Evaluates a study's graph.

    Attributes
    ----------
    names
        Of the coordinates.
    graph
        What it evaluates.
    operations
        All those of that graph.
    """

    def __init__(self, study: Study) -> None:
        self.names = coordinate_names(study)
        self._inputs = [pt.dmatrix("u"), pt.dvector("zero")]
        self.graph = graph = Graph(study, *self._inputs)
        # Small blocks stay in the cache, but a surface crack's steps are small already and cost by the call.
        per_point = 1 + len(study.records) // 20
        self._block = max(1, (4000 if isinstance(study.crack.geometry, SurfaceCrack) else 500) // per_point)
        outputs = [graph.log_likelihood, graph.life, *graph.margins]
        self._evaluate = self.compile(outputs)
        self.operations = _operations(outputs)

    def compile(self, outputs: list[Tensor]) -> Callable[[Array], list[Array]]:
        """Parts of `graph` as a function of points (n, d). The last axis of each result runs over them."""
        function = pytensor.function(self._inputs, outputs, mode=NO_COMPILER, on_unused_input="ignore")

        @np.errstate(all="ignore")
        def evaluate(u: Array) -> list[Array]:
            blocks = np.array_split(u, -(-len(u) // self._block))
            parts = [function(np.ascontiguousarray(block.T), np.zeros(len(block))) for block in blocks]
            return [np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)]

        return evaluate

    def __call__(self, u: Array) -> Points:
        """A point where the model is undefined has the likelihood zero, and NaN for its life."""
        log_likelihood, life, *margins = self._evaluate(u)
        stacked = np.reshape(margins, (len(margins), len(u))).T
        undefined = np.isnan(log_likelihood) | np.isnan(life) | np.isnan(stacked).any(axis=1)
        return Points(
            u, np.where(undefined, -np.inf, log_likelihood), np.where(undefined, np.nan, life), stacked
        )


def _operations(outputs: list[Tensor]) -> list[Any]:
    outer = [variable.owner.op for variable in ancestors(outputs) if variable.owner]
    return outer + [op for loop in outer for op in _operations(getattr(loop, "inner_outputs", []))]
