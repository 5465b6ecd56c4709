"""The report of a fleet."""

import datetime
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from inspect_plan._format import number, probability, some_of
from inspect_plan.errors import InputError
from inspect_plan.planning.fleet import HOT_SPOT_COLUMNS, Fleet
from inspect_plan.report._html._inputs import read_files, repetition, study_tables
from inspect_plan.report._html._page import (
    Alert,
    Block,
    Card,
    Cell,
    Pictures,
    Table,
    Text,
    cell,
    picture,
    write_page,
)
from inspect_plan.report._html._study_sections import beta_cell, pf_cell
from inspect_plan.report._output import HTML, check_name
from inspect_plan.report._plots._campaigns import plot_campaigns, time_unit
from inspect_plan.report._plots._pod import plot_pod
from inspect_plan.updating import Study

_MOST_ALERTS = 20
_TROUBLE: dict[str, Any] = {
    "error": ("Error", "bad input, and no answer"),
    "no_answer": ("No answer", "no trustworthy pf"),
    "infeasible": ("Not feasible", "no plan holds the target"),
    "overdue": ("Overdue", "an inspection is needed now"),
}


def write_fleet_report(fleet: Fleet, path: str | os.PathLike[str], *, command: str = "") -> None:
    """Write one HTML page that needs no network, with a table of the hot spots that sorts and filters.

    Parameters
    ----------
    fleet
        What `fleet` returned. Its input files are embedded as they are now.
    command
        What repeats the run, such as the name of a script.
    """
    if not isinstance(fleet, Fleet):
        raise InputError(f"expected the result of fleet, not a {type(fleet).__name__}. Call fleet first.")
    paths = [source for source in fleet.sources if isinstance(source, Path)]
    check_name(path := Path(path), HTML, paths)
    studies, files = [source for source in fleet.sources if isinstance(source, Study)], read_files(paths)
    pictures = [
        picture(
            "Calendar",
            "The most urgent on top. The dates apply while nothing is found.",
            lambda ax: plot_campaigns(fleet, ax),
        )
    ]
    if studies and studies[0].techniques:
        pictures.append(
            picture(
                "POD curves",
                "Those of the template, without false calls.",
                lambda ax: plot_pod(studies[0], ax),
            )
        )
    write_page(
        path,
        title=(studies[0].title if studies else "") or "Untitled fleet",
        kind="Fatigue assessment of a fleet",
        cards=list(_cards(fleet)),
        alerts=_alerts(fleet),
        sections={
            "Plots": [Pictures(pictures)],
            "Hot spots": _hot_spots(fleet),
            "Structures": _structures(fleet),
            "Inputs": list(_inputs(fleet, studies)),
            "Repeating the run": repetition(command, fleet.options, files),
        },
    )


def _cards(fleet: Fleet) -> Iterator[Card]:
    spots, visits = fleet.ranking, fleet.inspections
    counts = spots["status"].value_counts(sort=False)
    troubled = len(spots) - counts.get("ok", 0)
    detail = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in counts.items())
    if unplanned := sum(message.startswith("Not planned") for message in spots["message"]):
        detail += f". {unplanned:,} not planned, and so held to no target"
    yield Card("Hot spots that need action", f"{troubled:,} of {len(spots):,}", f"{detail}.", bool(troubled))
    if len(visits):
        first = visits.iloc[0]
        key = "date" if isinstance(first.get("date"), datetime.date) else "time"
        when = str(first["date"]) if key == "date" else f"At {number(first['time'], 6)} {time_unit(fleet)}"
        yield Card("Next inspection", when, some_of(list(visits["hot_spot"][visits[key] == first[key]])))
    else:
        yield Card("Next inspection", "None planned", "The table's remarks give any reason.")
    for kind, table in (("hot spot", spots), ("structure", fleet.structures)):
        if table["pf"].notna().any():
            worst, unknown = table.loc[table["pf"].idxmax()], int(table["pf"].isna().sum())
            detail = (
                f"{worst['id']}, by the end of service with no further inspection (± one standard error)."
            )
            detail += f" {unknown:,} without an answer could be worse." * bool(unknown)
            yield Card(f"Highest pf of a {kind}", probability(worst["pf"], worst["error"]), detail)


def _first(texts: tuple[str, ...]) -> list[str]:
    more = len(texts) - _MOST_ALERTS
    return [*texts[:_MOST_ALERTS], *[f"and {more:,} more, listed under Inputs."] * (more > 0)]


def _alerts(fleet: Fleet) -> Iterator[Alert]:
    spots = fleet.ranking
    yield from (Alert("Error", text) for text in _first(fleet.errors))
    yield from (Alert("Warning", text) for text in _first(fleet.warnings))
    for status, (name, meaning) in _TROUBLE.items():
        if names := list(spots["id"][spots["status"] == status]):
            yield Alert(name, f"{some_of(names)}: {meaning}.")
    for table, column in ((spots, "warnings"), (fleet.structures, "message")):
        if names := [name for name, remarks in zip(table["id"], table[column], strict=True) if remarks]:
            yield Alert("Warning", f"{some_of(names)}: see the remarks in the table.")


def _date(date: Any) -> Cell:
    return Cell(str(date), date.toordinal()) if isinstance(date, datetime.date) else Cell("-")


def _text(value: Any) -> str:
    return "" if value != "-" and number(value) == "-" else number(value, 12)


def _hot_spots(fleet: Fleet) -> list[Block]:
    spots, unit = fleet.ranking, time_unit(fleet)
    kept = [name for name in spots if name not in HOT_SPOT_COLUMNS]
    texts = {"id": "Hot spot", **({"structure": "Structure"} if len(fleet.structures) else {})}
    texts |= {name: str(name) for name in kept}
    dates = ["Date"] if "next_date" in spots else []
    rows = [
        [
            cell(row["rank"]),
            *(_text(row[key]) for key in texts),
            row["status"].replace("_", " "),
            pf_cell(row["pf"], row["error"]),
            beta_cell(row["beta"], 2),
            cell(row["next_inspection"], digits=6),
            *(_date(row["next_date"]) for _ in dates),
        ]
        for row in spots.to_dict("records")
    ]
    headers = ["Rank", *texts.values(), "Status", "pf", "β", f"Next ({unit})", *dates]
    notes = [
        " ".join(filter(None, [_visits(row["inspections"]), row["message"], *row["warnings"]]))
        for row in spots.to_dict("records")
    ]
    text = "The most urgent come first. pf is by the end of service, with no further inspection."
    return [Text(text), Table("", headers, rows, controls=True, notes=notes)]


def _visits(visits: list[dict[str, Any]]) -> str:
    times: dict[str, list[str]] = {}
    for visit in visits:
        times.setdefault(visit["technique"], []).append(str(visit.get("date") or number(visit["time"], 6)))
    return " ".join(f"Inspect by {technique} at {', '.join(own)}." for technique, own in times.items())


def _structures(fleet: Fleet) -> list[Block]:
    prices = {"campaigns": "Campaigns", "cost": "Cost", "cost_alone": "Each alone", "saving": "Saving"}
    prices = {key: header for key, header in prices.items() if key in fleet.structures}
    structures = [
        [
            row["id"],
            *(cell(row[key]) for key in ("hot_spots", "fails_at")),
            pf_cell(row["pf"], row["error"]),
            beta_cell(row["beta"], 2),
            *(cell(row[key]) for key in prices),
            row["message"],
        ]
        for row in fleet.structures.to_dict("records")
    ]
    dates = ["Date"] if "date" in fleet.campaigns else []
    campaigns = [
        [
            row["structure"],
            cell(row["time"], digits=6),
            *(_date(row["date"]) for _ in dates),
            cell(row["cost"]),
            ", ".join(row["hot_spots"]),
        ]
        for row in fleet.campaigns.to_dict("records")
    ]
    headers = ["Structure", "Hot spots", "Fails at", "pf", "β", *prices.values(), "Remarks"]
    columns = ["Structure", f"Time ({time_unit(fleet)})", *dates, "Discounted cost", "Hot spots"]
    tables: list[Block] = [
        Table("", headers, structures, controls=len(structures) > 1),
        Table("Campaigns, while nothing is found", columns, campaigns, controls=True),
    ]
    return tables if structures else []


def _inputs(fleet: Fleet, studies: list[Study]) -> Iterator[Block]:
    for study in studies:
        yield Text(
            f"The template “{study.title or 'untitled'}”, before the register and the log are applied."
        )
        yield from study_tables(study)
    for frame in (source for source in fleet.sources if hasattr(source, "columns")):
        rows = [list(map(_text, row)) for row in frame.itertuples(index=False)]
        yield Table("Given as a DataFrame", list(map(str, frame.columns)), rows)
    further = [[text] for texts in (fleet.errors, fleet.warnings) for text in texts[_MOST_ALERTS:]]
    yield Table("Further errors and warnings", ["Message"], further)
