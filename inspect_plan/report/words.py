"""Wording that the terminal and the reports share."""

from typing import TYPE_CHECKING

from inspect_plan._format import number, probability

if TYPE_CHECKING:
    from inspect_plan.planning import Plan
    from inspect_plan.updating import Study

OUTCOMES = {
    "no_find": "nothing is found",
    "monitored": "a small crack is found and monitored",
    "repaired": "a find is repaired",
    "failed": "the hot spot fails before it",
}
VERDICTS = {
    "agrees": "PyMC agrees with update.",
    "disagrees": "PyMC and update disagree. Use neither number until the cause is known.",
    "inconclusive": "The check is inconclusive.",
    "untrustworthy": "The chains cannot be trusted. Try another --seed, or check with another --sampler.",
}


def when(study: "Study", time: float) -> str:
    """A time with its unit, and its date if it has one."""
    date = study.calendar.date_of(time)
    unit = study.calendar.unit.removesuffix("s") if time == 1 else study.calendar.unit
    return f"{number(float(time), 6)} {unit}" + (f" ({date})" if date else "")


def sampled(pf: float, error: float) -> str:
    """A sampled probability, which is not known to be zero just because no path showed it."""
    return probability(pf, error) if pf else "none seen"


def cost(value: float, error: float) -> str:
    return f"{number(float(value))} ± {number(float(f'{error:.2g}'))}"


def lost(study: "Study", plan: "Plan") -> str:
    """From when an infeasible plan passes its target."""
    assert plan.infeasible_from is not None
    verb = "is not held" if plan.strategy == "schedule" else "cannot be held"
    return (
        f"the target of {plan.target_annual_pf:.3g} a year {verb} from the year that ends at "
        f"{when(study, plan.infeasible_from)}."
    )


def remedy(plan: "Plan") -> str:
    """What to do about an infeasible plan."""
    if plan.strategy == "schedule":
        return "Add or move inspections, or let a strategy choose them."
    return "Repair or relieve the hot spot before then, use a better technique, or allow more dates."


def swept_unit(study: "Study", name: str) -> str:
    """The unit of time, if the parameter is the time of a record or of the end of service."""
    value = study.parameters.get(name, 0.0)
    times = [study.service_life, *(record.time for record in study.records)]
    if value not in times or not value:
        return ""
    try:
        moved = study.with_parameters(**{name: (near := value * (1 - 1e-9))})
    except ValueError:
        return ""
    return study.calendar.unit if near in (moved.service_life, *(r.time for r in moved.records)) else ""
