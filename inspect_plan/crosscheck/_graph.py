"""A study as one PyTensor graph, from standard normal space to lives, sizes and the likelihood."""

import bisect
from collections.abc import Sequence

import numpy as np
import pytensor.tensor as pt

from inspect_plan.crosscheck._crack import Crack
from inspect_plan.crosscheck._distributions import from_normal
from inspect_plan.crosscheck._likelihood import log_likelihood
from inspect_plan.crosscheck._tensors import TINY, Numbers, Tensor, constant
from inspect_plan.updating import CrackSpace, Study

#: A life beyond this is that of a crack that has stopped.
_FOR_EVER = 1e25
#: Names in the PyMC model and in ArviZ, which a variable of the study cannot keep.
_TAKEN = ("life", "size", "time", "coordinate", "standard_normal", "records", "survival", "chain", "draw")


def _repairs(study: Study) -> list[float]:
    return sorted({record.time for record in study.records if record.result == "repaired"})


def coordinate_names(study: Study) -> list[str]:
    """Those of the first crack, then for each repair those that are not wholly shared."""
    space = CrackSpace(study)
    renewed = [name for name, tie in zip(space.names, space.ties, strict=True) if tie < 1]
    return [
        *space.names,
        *(f"{name} (repair {i + 1})" for i in range(len(_repairs(study))) for name in renewed),
    ]


class Graph:
    """Everything that follows from points `u`, (coordinates, n).

    Attributes
    ----------
    variables
        By name, (n,). Those of the crack after the first repair end in `_repair_1`, and so on.
    numbers
        Those of the present crack.
    life
        The service time at which the present crack fails, (n,); huge where it has stopped.
    log_likelihood
        Of the records, without survival, (n,).
    margins
        For each crack with records, (n,): from -1 to 1, and above 0 where it outlived them.
    """

    def __init__(self, study: Study, u: Tensor, zero: Tensor) -> None:
        space, self._repairs = CrackSpace(study), _repairs(study)
        self._starts = [0.0, *self._repairs]
        self.variables: dict[str, Tensor] = {}
        self.margins: list[Tensor] = []
        self.log_likelihood, self._cracks = zero, []
        for index, point in enumerate(_points(space, u, len(self._starts))):
            start, variables = self._starts[index], _variables(space, point)
            self.numbers = numbers = Numbers(study.parameters, variables, zero)
            crack = Crack(study.crack_after_repair if index else study.crack, start, numbers)
            self._cracks.append(crack)
            self.variables |= {
                f"{name}_repair_{index}" if index else name: x for name, x in variables.items()
            }
            if records := [record for record in study.records if self._crack_at(record.time) == index]:
                self.log_likelihood += log_likelihood(records, start, crack, numbers)
                age = constant(max(records[-1].time - start, TINY))
                self.margins.append((crack.life - age) / (crack.life + age))
        self.life = self._starts[-1] + self._cracks[-1].life

    def _crack_at(self, time: float) -> int:
        """The day of a repair still belongs to the old crack."""
        return bisect.bisect_left(self._repairs, time)

    def outputs(self, times: Sequence[float]) -> dict[str, Tensor]:
        """The variables, `life` (n,), and `size` (k, n) at ascending service times."""
        sizes = [
            crack.size_at(ages)
            for index, (crack, start) in enumerate(zip(self._cracks, self._starts, strict=True))
            if (ages := [time - start for time in times if self._crack_at(time) == index])
        ]
        life = pt.switch(self.life > _FOR_EVER, constant(np.inf), self.life)
        named = {f"{name}_variable" if name in _TAKEN else name: x for name, x in self.variables.items()}
        return {**named, "life": life, "size": pt.concatenate(sizes)}


def _combine(weights: Sequence[float], terms: Sequence[Tensor]) -> Tensor:
    first, *others = (x if w == 1 else constant(w) * x for w, x in zip(weights, terms, strict=True) if w)
    return sum(others, first)


def _points(space: CrackSpace, u: Tensor, cracks: int) -> list[list[Tensor]]:
    """The coordinates of each crack. Those of any two cracks are correlated by `space.ties`."""
    renewed = np.flatnonzero(space.ties < 1).tolist()
    points = [[u[i] for i in range(space.dimension)] for _ in range(cracks)]
    for place, i in enumerate(renewed):
        own = [points[0][i], *(u[space.dimension + k * len(renewed) + place] for k in range(cracks - 1))]
        factor = np.linalg.cholesky(space.ties[i] + (1 - space.ties[i]) * np.eye(cracks))
        for point, weights in zip(points[1:], factor[1:], strict=True):
            point[i] = _combine(weights, own)
    return points


def _variables(space: CrackSpace, point: list[Tensor]) -> dict[str, Tensor]:
    """The Nataf map. The crack model's own scatter, which comes last, is standard normal as it is."""
    vector, variables = space.vector, dict(zip(space.names, point, strict=True))
    for weights, (name, x) in zip(vector.cholesky, vector.variables.items(), strict=True):
        variables[name] = from_normal(x, _combine(weights, point[: vector.dimension]))
    return variables
