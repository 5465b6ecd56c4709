"""Every strategy side by side, with the value of its inspections."""

import math
from typing import TYPE_CHECKING, Any

from inspect_plan.planning._doubts import about_cost
from inspect_plan.planning._paths import Schedule
from inspect_plan.planning._plan import STRATEGIES, cost_fields, visit_columns
from inspect_plan.planning._planner import Planner
from inspect_plan.planning._pricing import Policy
from inspect_plan.reliability.sampling import check_sampling
from inspect_plan.updating import Study

if TYPE_CHECKING:
    from pandas import DataFrame


def compare_plans(
    study: Study, *, hold_target: bool = True, tolerance: float = 0.01, seed: int = 0
) -> "DataFrame":
    """Every strategy beside doing nothing. The arguments are those of `plan`, and the study needs costs.

    Returns
    -------
    DataFrame
        For each `strategy`: `feasible`, the `times` and `techniques` of its inspections, `expected_cost`
        and `cost_error`, the parts `inspection`, `repair` and `failure`, `service_pf`, and the `value` of
        the inspections with its `value_error`: what they save against doing nothing. A study with a repair
        rule adds `repair_above`. `attrs["warnings"]` holds the reasons for doubt.
    """
    import pandas as pd

    check_sampling(tolerance=tolerance, seed=seed)
    planner = Planner(
        study, entries=None, priced=True, hold_target=hold_target, tolerance=tolerance, seed=seed
    )
    strategies = STRATEGIES if planner.target else STRATEGIES[1:]
    # Last to first, so that a plan with too many dates for `adaptive` is refused at once.
    policies = {strategy: planner.policy(strategy) for strategy in reversed(strategies)}
    policies["nothing"] = Policy(()), math.nan
    rows: list[dict[str, Any]] = []
    priced: dict[tuple[Schedule, ...], dict[str, Any]] = {}
    warnings = list(planner.warnings)
    for strategy, (policy, size) in reversed(policies.items()):
        if policy.schedules() not in priced:  # strategies that agree get the same price
            planner.aim_at(policy.schedule)
            priced[policy.schedules()] = cost_fields(planner, policy)
        costs, columns = priced[policy.schedules()], visit_columns(policy.schedule)
        nothing = rows[0] if rows else costs
        rows.append(
            {
                "strategy": strategy,
                "feasible": not planner.risks.excess(policy.schedule)
                and planner.rules.permits(columns["time"]),
                "times": tuple(columns["time"]),
                "techniques": tuple(columns["technique"]),
                **({} if planner.settings.repair_above is None else {"repair_above": size}),
                **{key: costs[key] for key in ("expected_cost", "cost_error")},
                **costs["costs"],
                "service_pf": costs["service_pf"],
                "value": nothing["expected_cost"] - costs["expected_cost"],
                "value_error": math.hypot(nothing["cost_error"], costs["cost_error"])
                if policy.schedule
                else 0.0,
            }
        )
        warnings += about_cost(planner, strategy, costs)
    table = pd.DataFrame(rows)
    table.attrs["warnings"] = tuple(warnings)
    return table
