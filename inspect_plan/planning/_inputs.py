"""What a plan takes from the study and from its caller, checked."""

import datetime
import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence

from inspect_plan.errors import InputError, located, unknown_name
from inspect_plan.inspection import Technique
from inspect_plan.planning._pricing import Prices
from inspect_plan.planning._timeline import MOST_DATES, Timeline, tidy
from inspect_plan.updating import Study

#: A time or a date, alone or with the name of a technique.
Entry = float | datetime.date | tuple[float | datetime.date, str]


def techniques_of(study: Study) -> list[Technique]:
    """The techniques that a plan may choose from: the cheapest first, if all have a cost."""
    names = list(study.plan.technique) if study.plan else []
    if not names and len(study.techniques) != 1:
        remedy = (
            f"Name one or more of: {', '.join(study.techniques)}."
            if study.techniques
            else "Describe one under [techniques.NAME] first."
        )
        raise InputError(f"plan.technique: the plan has no technique to inspect with. {remedy}")
    with located("plan.technique"):
        techniques = [technique_named(study, name) for name in names or study.techniques]
    if study.plan and study.plan.repair_above and not any(technique.sizing for technique in techniques):
        raise InputError(
            "plan.repair_above: no technique of the plan measures sizes. "
            'Add a sizing error to one, such as sizing = { type = "factor", cov = 0.2 }.'
        )
    if any(technique.cost is None for technique in techniques):
        return techniques
    return sorted(techniques, key=lambda technique: technique.cost or 0.0)


def technique_named(study: Study, name: str) -> Technique:
    if name not in study.techniques:
        raise unknown_name("technique", str(name), study.techniques)
    return study.techniques[name]


def has_costs(study: Study) -> bool:
    """Whether the study asks for prices. A campaign cost alone serves only a fleet."""
    return study.costs is not None and (study.costs.repair, study.costs.failure) != (None, None)


def prices_of(study: Study, timeline: Timeline, techniques: Iterable[Technique]) -> Prices:
    """The study's prices, none of which may be missing."""
    costs = study.costs
    if costs is None:
        raise InputError("costs: the study has none. Add a [costs] table with repair and failure.")
    if costs.repair is None or costs.failure is None:
        key = "repair" if costs.repair is None else "failure"
        raise InputError(f"costs.{key}: this cost is missing. Add it; 0 if there is none.")
    for technique in techniques:
        if technique.cost is None:
            raise InputError(
                f"techniques.{technique.name}.cost: the cost of an inspection is missing. "
                "Add it; 0 if there is none."
            )
    return Prices(
        repair=costs.repair,
        failure=costs.failure,
        campaign=costs.campaign,
        discount_rate=costs.discount_rate,
        timeline=timeline,
    )


def read_schedule(study: Study, entries: Iterable[Entry], now: float) -> Sequence[tuple[float, Technique]]:
    """The times and techniques of a given schedule, in order of time."""
    if isinstance(entries, str) or not isinstance(entries, Iterable):
        raise InputError(f"schedule is {entries!r}. Give a list of times or dates, such as [5, 10, 15].")
    listed = list(
        itertools.islice(entries.items() if isinstance(entries, Mapping) else entries, MOST_DATES + 1)
    )
    if len(listed) > MOST_DATES:
        raise InputError(f"schedule: it has over {MOST_DATES:,} inspections. Give fewer.")
    visits: dict[float, Technique] = {}
    with located("schedule"):
        for entry in listed:
            when, name = entry if isinstance(entry, tuple | list) and len(entry) == 2 else (entry, None)
            time = _time(study, when, now)
            if time in visits:
                raise InputError(f"{when} comes twice. Give each time once.")
            visits[time] = _only_technique(study) if name is None else technique_named(study, name)
    return sorted(visits.items())


def _time(study: Study, when: object, now: float) -> float:
    if isinstance(when, datetime.date):
        time = study.calendar.time_of(when)
    elif isinstance(when, numbers.Real):
        time = float(when)
    else:
        raise InputError(f"{when!r} is neither a time nor a date. Give a number or a datetime.date.")
    if not 0 <= time <= study.service_life:
        raise InputError(
            f"the time {time:g} is outside the service life, which runs from 0 to {study.service_life:g}. "
            "Remove it, or raise service.life."
        )
    if tidy(time) < now:
        raise InputError(
            f"the time {time:g} is before the start of the plan, {now:g}. Enter past inspections as records."
        )
    return float(tidy(time))


def _only_technique(study: Study) -> Technique:
    techniques = techniques_of(study)
    if len(techniques) > 1:
        raise InputError(
            f"the plan has several techniques. Name one for each time, as in 5:{techniques[0].name} "
            f"or, from Python, (5, '{techniques[0].name}')."
        )
    return techniques[0]
