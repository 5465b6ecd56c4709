"""FORM and SORM at the joint β-point of any events, with the strategies that make its search converge."""

from inspect_plan.reliability.first_order._approximate import (
    approximate,
    evidence_warnings,
    pf_and_beta,
    weight_warnings,
)
from inspect_plan.reliability.first_order._constraints import Constraints
from inspect_plan.reliability.first_order._failures import (
    EmptyEventError,
    certain_failure,
    impossible_observations,
)
from inspect_plan.reliability.first_order._intersections import (
    FIRST_ORDER_METHODS,
    Intersection,
    Intersections,
    curvature_warnings,
)
from inspect_plan.reliability.first_order._optimizers import Optimizer
from inspect_plan.reliability.first_order._search import Search
from inspect_plan.reliability.first_order._trace import Plane, Run, Trace

__all__ = [
    "FIRST_ORDER_METHODS",
    "Constraints",
    "EmptyEventError",
    "Intersection",
    "Intersections",
    "Optimizer",
    "Plane",
    "Run",
    "Search",
    "Trace",
    "approximate",
    "certain_failure",
    "curvature_warnings",
    "evidence_warnings",
    "impossible_observations",
    "pf_and_beta",
    "weight_warnings",
]
