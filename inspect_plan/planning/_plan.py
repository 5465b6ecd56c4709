"""`plan`: from a study and a strategy to a `Plan`."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from inspect_plan._arrays import as_array
from inspect_plan.errors import InputError, unknown_name
from inspect_plan.planning._doubts import doubts
from inspect_plan.planning._inputs import Entry
from inspect_plan.planning._next import Step, next_steps
from inspect_plan.planning._paths import Visit
from inspect_plan.planning._planner import Planner
from inspect_plan.planning._pricing import COSTS, PF, REPAIRS, Policy
from inspect_plan.planning._result import Plan
from inspect_plan.planning._risk import Risk
from inspect_plan.reliability.sampling import check_sampling
from inspect_plan.updating import Study

if TYPE_CHECKING:
    from pandas import DataFrame

STRATEGIES = ("threshold", "equidistant", "optimal", "adaptive")
_PARTS = ("inspection", "repair", "failure")


def plan(
    study: Study,
    strategy: str = "threshold",
    *,
    schedule: Iterable[Entry] | None = None,
    hold_target: bool = True,
    tolerance: float = 0.01,
    seed: int = 0,
) -> Plan:
    """When to inspect, given the records so far.

    Parameters
    ----------
    study
        With a target in its plan settings, or with costs, or both.
    strategy
        "threshold" inspects only when the annual failure probability would pass the target. The others
        minimise the expected cost: "equidistant" over intervals, "optimal" over schedules, and "adaptive"
        over schedules that are chosen again after each repair.
    schedule
        In place of a strategy, the inspections to assess: times or dates, each alone or paired with the
        name of a technique, or a dict of such pairs. An empty list assesses doing nothing.
    hold_target
        False ignores the study's target.
    tolerance
        The relative accuracy of annual probabilities near the target. The standard error of a cost is
        brought to a fifth of it.
    seed
        The same seed gives the same plan.

    Returns
    -------
    Plan
        Also when the target cannot be held: look at `feasible`.

    Raises
    ------
    InputError
        If the study lacks what the strategy needs, or its rules leave no plan.
    """
    if strategy not in STRATEGIES:
        raise unknown_name("strategy", str(strategy), STRATEGIES)
    if schedule is not None and strategy != "threshold":
        raise InputError(
            f"a schedule leaves the strategy '{strategy}' nothing to choose. Give one of the two."
        )
    check_sampling(tolerance=tolerance, seed=seed)
    planner = Planner(
        study,
        entries=schedule,
        priced=strategy != "threshold",
        hold_target=hold_target,
        tolerance=tolerance,
        seed=seed,
    )
    strategy = strategy if schedule is None else "schedule"
    if strategy == "threshold" and planner.target is None:
        remedy = "Add target_annual_pf or target_beta to [plan]" if hold_target else "Keep the study's target"
        raise InputError(
            f"plan: the threshold strategy needs a target. {remedy}, or choose a strategy by cost, "
            "such as optimal."
        )
    policy, size = planner.policy(strategy)
    if strategy not in ("threshold", "schedule"):
        planner.aim_at(policy.schedule)
    risk = planner.risks.risk(policy.schedule)
    lost, costs = planner.timeline.first_over(risk.annual, planner.target), cost_fields(planner, policy)
    steps = next_steps(planner, policy, strategy)
    return Plan(
        strategy=strategy,
        feasible=lost is None,
        target_annual_pf=planner.target,
        infeasible_from=lost,
        now=planner.timeline.now,
        overdue=planner.overdue,
        inspections=_frame(study, visit_columns(policy.schedule)),
        curve=_curve(planner, risk),
        next_steps=_frame(
            study, {k: [getattr(step, k) for step in steps] for k in Step._fields}, "following_"
        ),
        repair_above=None if planner.settings.repair_above is None else size,
        after_repair=_after_repair(study, policy),
        samples=planner.risks.samples,
        warnings=(*planner.warnings, *doubts(planner, strategy, policy, size, risk, costs)),
        unit=study.calendar.unit,
        **costs,
    )


def cost_fields(planner: Planner, policy: Policy) -> dict[str, Any]:
    """The fields of a `Plan` that need prices."""
    if planner.prices is None:
        return {}
    mean, error = (row.tolist() for row in planner.price(policy))
    return {
        "expected_cost": mean[-1],
        "cost_error": error[-1],
        "costs": dict(zip(_PARTS, mean[COSTS], strict=True)),
        "cost_errors": dict(zip(_PARTS, error[COSTS], strict=True)),
        "service_pf": mean[PF],
        "expected_repairs": mean[REPAIRS],
    }


def visit_columns(visits: Iterable[Visit]) -> dict[str, Any]:
    """The `time` and the `technique` of each."""
    listed = list(visits)
    return {
        "time": [visit.time for visit in listed],
        "technique": [visit.survey.technique.name for visit in listed],
    }


def _frame(study: Study, columns: Mapping[str, ArrayLike], prefix: str = "") -> "DataFrame":
    """A table, with the date of each time if the study has dates."""
    import pandas as pd

    table = pd.DataFrame({name: np.asarray(column) for name, column in columns.items()})
    if study.calendar.date_of(0.0) is not None:
        times = as_array(columns[f"{prefix}time"]).tolist()
        table[f"{prefix}date"] = [None if math.isnan(t) else study.calendar.date_of(t) for t in times]
    return table


def _curve(planner: Planner, risk: Risk) -> "DataFrame":
    columns = {
        "time": planner.timeline.ends,
        "pf": risk.pf,
        "annual_pf": risk.annual,
        "pf_error": risk.pf_error,
        "annual_error": risk.annual_error,
    }
    return _frame(planner.study, {name: column[risk.reached > 0] for name, column in columns.items()})


def _after_repair(study: Study, policy: Policy) -> "DataFrame | None":
    if policy.after_repair is None:
        return None
    pairs = [(time, visit) for time in policy.times() for visit in policy.after_repair[time]]
    return _frame(study, {"repair_time": [time for time, _ in pairs], **visit_columns(v for _, v in pairs)})
