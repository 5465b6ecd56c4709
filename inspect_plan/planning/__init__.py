"""When to inspect: the plan that holds a target, and the plans that cost least."""

from typing import TYPE_CHECKING

from inspect_plan._lazy import lazy_exports

if TYPE_CHECKING:
    from inspect_plan.planning._compare import compare_plans as compare_plans
    from inspect_plan.planning._plan import plan as plan
    from inspect_plan.planning._result import Plan as Plan
    from inspect_plan.planning.fleet import Fleet as Fleet
else:
    __getattr__, __dir__, __all__ = lazy_exports(__name__)

if TYPE_CHECKING:  # for the other packages, not for users
    from inspect_plan.planning._inputs import Entry as Entry
    from inspect_plan.planning._inputs import has_costs as has_costs
    from inspect_plan.planning._plan import STRATEGIES as STRATEGIES
