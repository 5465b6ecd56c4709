"""An inspection technique: what it finds, how well it sizes, and what it costs."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from inspect_plan._arrays import Array, as_array, floored_log
from inspect_plan._checks import require_non_negative, require_probability
from inspect_plan.errors import InputError, located, unknown_name
from inspect_plan.inspection._numbers import NO_VALUES
from inspect_plan.inspection._pod import POD, SMALLEST_SIZE
from inspect_plan.inspection._pod_custom import FunctionPOD
from inspect_plan.inspection._presets import pod_preset
from inspect_plan.inspection._sizing import Sizing
from inspect_plan.probability import Values

_DIMENSIONS = ("depth", "length")


@dataclass(frozen=True, kw_only=True, init=False)
class Technique:
    """A way of inspecting.

    Parameters
    ----------
    name
        What records and plans call it.
    pod
        A POD curve, a preset's name, or a function from an array of sizes in mm to probabilities.
        Without one, every crack is found.
    sizing
        The error of its readings. Only a technique that has one can report a measured size.
    false_call
        The probability that it reports a find where it has detected no crack.
    cost
        The price of one inspection, in the currency of the study's costs.
    dimension
        What it detects and sizes: the "depth" a, or the "length" 2c of a surface crack.
    """

    name: str
    pod: POD | None
    sizing: Sizing | None
    false_call: float
    cost: float | None
    dimension: Literal["depth", "length"]

    # Written out because `pod` accepts more types than it holds.
    def __init__(
        self,
        *,
        name: str,
        pod: POD | str | Callable[[Array], ArrayLike] | None = None,
        sizing: Sizing | None = None,
        false_call: float = 0.0,
        cost: float | None = None,
        dimension: Literal["depth", "length"] = "depth",
    ) -> None:
        if not (sizing is None or isinstance(sizing, Sizing)):
            raise InputError(f"sizing is {sizing!r}. Give FactorSizing(cov=...) or AdditiveSizing(std=...).")
        require_probability(false_call=false_call)
        if false_call == 1:
            raise InputError("false_call is 1, so every inspection is a find. Write 1% as 0.01.")
        if cost is not None:
            require_non_negative(cost=cost)
        if dimension not in _DIMENSIONS:
            raise unknown_name("dimension", str(dimension), _DIMENSIONS)
        vars(self).update(
            name=name,
            pod=_as_pod(pod),
            sizing=sizing,
            false_call=float(false_call),
            cost=None if cost is None else float(cost),
            dimension=dimension,
        )

    def check(self, values: Values) -> None:
        """Raise `InputError` if a number is out of range at these values, usually the medians."""
        for key, part in (("pod", self.pod), ("sizing", self.sizing)):
            if part is not None:
                with located(f"techniques.{self.name}.{key}"):
                    part.check(values)

    def detection(self, size: ArrayLike, values: Values = NO_VALUES) -> Array:
        """The probability of detecting a crack of this size, without false calls."""
        if self.pod is None:
            return as_array(np.heaviside(as_array(size), 0.0))
        return self.pod(size, values)

    def log_detection(self, size: ArrayLike, values: Values = NO_VALUES) -> Array:
        """ln of `detection`, accurate for small cracks."""
        return floored_log(self.detection(size)) if self.pod is None else self.pod.log_hit(size, values)

    def log_no_find(self, size: ArrayLike, values: Values = NO_VALUES) -> Array:
        """ln P(no find) = ln((1 - POD)(1 - false_call))."""
        miss = floored_log(1 - self.detection(size)) if self.pod is None else self.pod.log_miss(size, values)
        return miss + math.log1p(-self.false_call) if self.false_call else miss

    def log_find(self, size: ArrayLike, values: Values = NO_VALUES) -> Array:
        """ln P(find) = ln(POD + (1 - POD) false_call)."""
        if not self.false_call:
            return self.log_detection(size, values)
        return as_array(np.log(self.false_call + (1 - self.false_call) * self.detection(size, values)))

    def detectable_size(self, u: ArrayLike, values: Values = NO_VALUES) -> Array:
        """The size whose POD is Φ(u): above zero, and infinite where the curve never gets that high."""
        if self.pod is None:
            return np.full(np.shape(u), SMALLEST_SIZE)
        return self.pod.detectable_size(u, values)


def _as_pod(pod: POD | str | Callable[[Array], ArrayLike] | None) -> POD | None:
    if pod is None or isinstance(pod, POD):
        return pod
    if isinstance(pod, str):
        return pod_preset(pod)
    if callable(pod):
        return FunctionPOD(function=pod)
    raise InputError(f"pod is {pod!r}. Give a POD curve, a preset's name, or a function of the size.")
