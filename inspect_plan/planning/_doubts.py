"""The warnings that come with a plan."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from inspect_plan.planning._paths import Schedule, Visit
from inspect_plan.planning._planner import Planner
from inspect_plan.planning._pricing import Policy
from inspect_plan.planning._risk import Risk
from inspect_plan.planning._sampler import SETTLED
from inspect_plan.planning._timeline import is_open


def doubts(
    planner: Planner, strategy: str, policy: Policy, size: float, risk: Risk, costs: Mapping[str, Any]
) -> Iterator[str]:
    """Of a policy with that repair size, given its curve and its costs."""
    risks, timeline = planner.risks, planner.timeline
    if planner.study.calendar.unit == "cycles":
        yield f"The study counts cycles, so a 'year' of this plan is one step: {timeline.year:g} cycles."
    if strategy == "schedule":
        yield from _about_rules(planner, policy.schedule)
    elif timeline.is_inspected_now and planner.needs_first_date and timeline.dates[0] == timeline.now:
        yield (
            f"The target needs a second inspection at {timeline.now:g}, the time of the last record. "
            "If a crack was found, size it or repair it now."
        )
    if not risk.reached.all():
        yield (
            f"The plan ends at {timeline.starts[risk.reached == 0][0]:g}: by then the crack is all but "
            "certain to have been found, or to have failed. Enter what the inspections show, and plan again."
        )
    if policy.unsafe_repairs:
        times = ", ".join(f"{time:g}" for time in policy.unsafe_repairs)
        yield f"After a repair at {times}, no schedule was found that holds the target for the new crack."
    close = risks.doubtful_year(risk)
    if strategy == "threshold" and planner.walk(size).closest < SETTLED:
        close = planner.walk(size).closest_time
    if close is not None:
        yield (
            f"At about {close:g}, the annual probability is too close to the target for {risks.samples:,} "
            "samples to tell them apart. Another seed may decide the other way."
        )
    if (error := risks.relative_error(risk)) > planner.tolerance:
        yield (
            f"The annual probabilities have errors of up to {100 * error:.2g}% after {risks.samples:,} "
            f"samples, above the tolerance of {100 * planner.tolerance:.2g}%."
        )
    if strategy == "threshold" and timeline.first_over(risk.annual, planner.target) is not None:
        for survey in planner.surveys(size):
            if not risks.excess(tuple(Visit(time, survey) for time in timeline.dates.tolist())):
                yield (
                    f"Inspecting earlier than needed, with {survey.technique.name} on every open date, would "
                    "hold the target. With costs, the strategy optimal finds the cheapest plan that does."
                )
                break
    yield from about_cost(planner, strategy, costs)


def _about_rules(planner: Planner, schedule: Schedule) -> Iterator[str]:
    settings, times = planner.settings, [visit.time for visit in schedule]
    if not planner.rules.permits(times):
        yield "The schedule misses a fixed date of the study's plan, or passes its longest interval."
    others = np.setdiff1d(times, planner.rules.fixed)
    closed = [f"{time:g}" for time in others[~is_open(others, settings, planner.study.calendar)]]
    if closed:
        yield f"The study's plan does not allow an inspection at {', '.join(closed)}."


def about_cost(planner: Planner, strategy: str, costs: Mapping[str, Any]) -> Iterator[str]:
    """A warning if the expected cost is less precise than was asked for."""
    if costs and costs["cost_error"] > planner.tolerance * costs["expected_cost"]:
        share = costs["cost_error"] / costs["expected_cost"]
        yield f"The cost of '{strategy}' has an error of {100 * share:.2g}%, which is above the tolerance."
