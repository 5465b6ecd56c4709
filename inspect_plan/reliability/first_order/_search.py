"""The settings of a design-point search."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from inspect_plan.errors import InputError, unknown_name
from inspect_plan.reliability.first_order._optimizers import OPTIMIZERS, Optimizer


@dataclass(frozen=True, kw_only=True)
class Search:
    """How to look for a design point.

    Attributes
    ----------
    optimizer
        `"sqp"`, `"slsqp"` (SciPy's), or any `Optimizer`.
    improved_start
        Start from the joint point of the planes through each event's own β-point, not from the origin.
    dummy_constraints
        Fence off points where the model is inadmissible with planes, and start again.
    check
        Spend a few calls on looking for other design points and for strong curvature.
    tolerance
        The distance in standard normal space within which a point has converged. The error of β is
        of the order of its square.
    gradient_step
        The step of the finite differences. Raise it for a model with numerical noise.
    max_iterations
        For each run of the optimiser.
    max_dummy_constraints
        For each point sought.
    bounds
        By variable, the lower and upper limit in standard normal space that a design point must keep.
        They do not truncate the distributions.
    """

    optimizer: str | Optimizer = "sqp"
    improved_start: bool = True
    dummy_constraints: bool = True
    check: bool = True
    tolerance: float = 1e-3
    gradient_step: float = 1e-5
    max_iterations: int = 60
    max_dummy_constraints: int = 20
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if not callable(self.optimizer) and self.optimizer not in OPTIMIZERS:
            raise unknown_name("optimizer", str(self.optimizer), OPTIMIZERS)
        for name in ("tolerance", "gradient_step"):
            if not 0 < getattr(self, name) <= 0.1:
                raise InputError(
                    f"the search's {name} is {getattr(self, name)}. Give one above 0, up to 0.1."
                )
        for name in ("max_iterations", "max_dummy_constraints"):
            if not isinstance(getattr(self, name), int) or getattr(self, name) < 1:
                raise InputError(f"the search's {name} is {getattr(self, name)}. Give a whole number from 1.")
        for name, limits in self.bounds.items():
            if (
                np.shape(limits) != (2,)
                or np.asarray(limits).dtype.kind not in "fi"
                or not limits[0] < limits[1]
            ):
                raise InputError(
                    f"the bounds of '{name}' are {limits!r}. Give (lower, upper), with math.inf for no limit."
                )
