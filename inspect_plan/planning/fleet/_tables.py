"""From the results of structures to the rows of a `Fleet`."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from inspect_plan.planning.fleet._campaigns import Programme, Terms
from inspect_plan.planning.fleet._member import Spot
from inspect_plan.planning.fleet._outcome import NEGLIGIBLE, Outcome, allowed_error
from inspect_plan.planning.fleet._result import STATUSES
from inspect_plan.planning.fleet._structure import Solved
from inspect_plan.probability import beta_from_pf

if TYPE_CHECKING:
    from pandas import DataFrame

Cells = dict[str, Any]
HOT_SPOT_COLUMNS = (
    *("id", "structure", "rank", "status", "pf", "beta", "error", "now", "overdue", "next_inspection"),
    *("next_date", "infeasible_from", "inspections", "message", "warnings"),
)
_STRUCTURE_COLUMNS = ("id", "hot_spots", "fails_at", "pf", "beta", "error", "message")
_CAMPAIGN_COLUMNS = ("structure", "time", "date", "hot_spots", "cost")


def fault_row(name: str, outcome: Outcome) -> Cells:
    """For a hot spot without an answer."""
    cells = {"id": name, "status": outcome.fault, "message": outcome.message}
    return cells | {"overdue": False, "inspections": [], "warnings": []}


def hot_spot_row(spot: Spot, solved: Solved, warnings: Sequence[str]) -> Cells:
    """With the inspections of the campaigns, if there are any."""
    outcome, programme, calendar = solved.outcomes[spot.id], solved.programme, spot.study.calendar
    if outcome.fault:
        return fault_row(spot.id, outcome)
    visits, lost = list(outcome.inspections), outcome.infeasible_from
    if programme is not None and spot.id in programme.inspections:
        visits, lost = programme.inspections[spot.id], programme.infeasible_from.get(spot.id)
    # A campaign may take a hot spot early, so it is the plan of its own that tells whether it is overdue.
    overdue = outcome.is_overdue(spot)
    dated = calendar.date_of(0.0) is not None
    return {
        "id": spot.id,
        "status": "infeasible" if lost is not None else "overdue" if overdue else "ok",
        "pf": outcome.pf,
        "beta": beta_from_pf(outcome.pf),
        "error": outcome.error,
        "now": spot.timeline.now if spot.timeline else math.nan,
        "overdue": overdue,
        "next_inspection": visits[0][0] if visits else math.nan,
        **({"next_date": calendar.date_of(visits[0][0]) if visits else None} if dated else {}),
        "infeasible_from": math.nan if lost is None else lost,
        "inspections": [
            {"time": time, "technique": technique, **({"date": calendar.date_of(time)} if dated else {})}
            for time, technique in visits
        ],
        "message": _message(spot, outcome, visits, lost),
        "warnings": [
            *spot.study.warnings,
            *outcome.warnings,
            *_imprecise(outcome, spot.tolerance),
            *warnings,
        ],
    }


def _message(spot: Spot, outcome: Outcome, visits: Sequence[tuple[float, str]], lost: float | None) -> str:
    if spot.timeline is None:
        cause = "its study has no target under [plan]" if spot.target is None else "its service has ended"
        return f"Not planned: {cause}."
    if lost is not None:
        remedy = (
            "Raise the limit of a campaign, or allow more dates."
            if outcome.infeasible_from is None
            else "Repair or relieve it before then, use a better technique, or allow more dates."
        )
        return f"The target cannot be held from the year that ends at {lost:g}. {remedy}"
    if not outcome.is_overdue(spot):
        return ""
    if visits and visits[0][0] == outcome.inspections[0][0]:
        return f"It needs an inspection now, at {spot.timeline.now:g}."
    return (
        f"It needs an inspection now, unless the campaign at {spot.timeline.now:g} finds nothing elsewhere."
    )


def _imprecise(result: Outcome | Solved, tolerance: float) -> list[str]:
    if result.error > allowed_error(min(result.pf, 0.5), tolerance):
        return [f"pf has an error of {result.error / max(result.pf, result.error):.1%}, above the tolerance."]
    if result.pf == 0:
        return ["No failure was found, even far in the tails, so pf is taken as zero."]
    if result.error > tolerance * result.pf and result.pf < NEGLIGIBLE:
        return [f"pf is below {NEGLIGIBLE:g}, and only given roughly."]
    return []


def structure_row(
    name: str,
    count: int,
    faults: int,
    spots: Sequence[Spot],
    solved: Solved,
    failures: int,
    terms: Terms | None,
) -> Cells:
    """`faults` counts the hot spots without an answer, and these leave the structure without one."""
    cells: Cells = {"id": name, "hot_spots": count, "fails_at": failures}
    if faults:
        least = f" The others alone give {solved.pf:.3g}." if solved.pf > 0 else ""
        cells["message"] = f"No pf: {faults} of its {count} hot spots have no answer.{least}"
    elif failures > count:
        cells |= {"pf": 0.0, "error": 0.0, "message": f"It has fewer than {failures} hot spots."}
    else:
        cells |= {"pf": solved.pf, "beta": beta_from_pf(solved.pf), "error": solved.error}
        cells["message"] = " ".join(_imprecise(solved, spots[0].tolerance))
    if solved.programme is None or terms is None:
        return cells
    planned = [spot for spot in spots if spot.id in solved.programme.inspections]
    alone = Programme.alone({spot.id: solved.outcomes[spot.id] for spot in planned})
    for suffix, programme in (("", solved.programme), ("_alone", alone)):
        cells["campaigns" + suffix] = sum(terms.trips(size) for size in programme.sizes.values())
        cells["inspections" + suffix] = programme.sizes.total()
        cells["cost" + suffix] = float(sum(programme.costs(planned, terms).values()))
    return cells | {"saving": cells["cost_alone"] - cells["cost"]}


def campaign_rows(name: str, spots: Sequence[Spot], programme: Programme, terms: Terms) -> list[Cells]:
    planned = [spot for spot in spots if spot.id in programme.inspections]
    return [
        {
            "structure": name,
            "time": time,
            "date": planned[0].study.calendar.date_of(time),
            "hot_spots": [spot.id for spot in planned if time in dict(programme.inspections[spot.id])],
            "cost": cost,
        }
        for time, cost in programme.costs(planned, terms).items()
    ]


def frames(
    hot_spots: Sequence[Cells], structures: Sequence[Cells], campaigns: Sequence[Cells]
) -> Mapping[str, "DataFrame"]:
    """The three tables. They have dates only if a study has."""
    import pandas as pd

    for rank, cells in enumerate(sorted(hot_spots, key=_urgency), 1):
        cells["rank"] = rank
    undated = () if any("next_date" in cells for cells in hot_spots) else ("date", "next_date")

    def frame(rows: Sequence[Cells], first: Sequence[str]) -> "DataFrame":
        columns = dict.fromkeys(name for name in first if name not in undated)
        columns |= dict.fromkeys(name for cells in rows for name in cells if name not in first)
        return pd.DataFrame(rows, columns=list(columns))

    return {
        "hot_spots": frame(hot_spots, HOT_SPOT_COLUMNS),
        "structures": frame(structures, _STRUCTURE_COLUMNS),
        "campaigns": frame(campaigns, _CAMPAIGN_COLUMNS),
    }


def _urgency(cells: Cells) -> tuple[Any, ...]:
    """By status, then by the time left, then by pf."""
    times = [
        cells.get(key, math.nan) - cells.get("now", 0.0) for key in ("infeasible_from", "next_inspection")
    ]
    left = [math.inf if math.isnan(time) else time for time in times]
    return STATUSES.index(cells["status"]), *left, -cells.get("pf", 0.0), cells["id"]
