"""`inspect-plan fleet`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from inspect_plan import report
from inspect_plan._format import some_of
from inspect_plan.cli._options import Json, Seed, TemplateOptions, Tolerance, parse_settings
from inspect_plan.cli._output import note, number, print_frame, print_json, probability, progress, say, warn
from inspect_plan.cli._plot import Plot, save_plot
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.files import fleet
from inspect_plan.planning.fleet import Fleet
from inspect_plan.report import SUFFIXES, check_name, write_fleet

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_ROWS, _MOST_MESSAGES, _MOST_TIMES = 50, 20, 12


@dataclass(frozen=True, kw_only=True)
class FleetOptions:
    """What `fleet` passes on as it is."""

    fails_at: Annotated[
        int, Option(metavar="K", help="A structure fails when this many of its hot spots have.")
    ] = 1
    campaign_cost: Annotated[
        float | None, Option(metavar="PRICE", help="Plan campaigns at this price each, not the study's.")
    ] = None
    campaign_limit: Annotated[
        int | None, Option(metavar="N", help="Plan campaigns of at most so many hot spots.")
    ] = None
    workers: Annotated[int | None, Option(metavar="N", help="Start a local Dask cluster.")] = None
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Join a running Dask cluster.")] = None
    resume: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep results here, and compute only what has changed.")
    ] = None


def command(
    source: TemplateOptions,
    hot_spots: Annotated[Path, Option(metavar="FILE", help="The register: CSV or Excel, a row a hot spot.")],
    options: FleetOptions,
    keep: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Pass a descriptive column through. Repeatable.")
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help="Write a .csv, .xlsx or .ics file. Repeatable."),
    ] = None,
    tolerance: Tolerance = 0.01,
    seed: Seed = 0,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """The failure probability and the inspection plan of every hot spot in a register."""
    for path in outputs or ():
        check_name(path, SUFFIXES, [hot_spots, *(source.inspections or ())])
    result = run_fleet(source, hot_spots, options, keep, tolerance, seed)
    if as_json:
        print_json(result)
    else:
        _show(result)
    warn_about(result)
    if options.resume is not None:
        note(
            f"{len(result.reused):,} of {len(result.hot_spots):,} hot spots were taken from {options.resume}."
        )
    faults = []
    for path in outputs or ():
        try:  # the studies' own tables are known only now
            check_name(path, SUFFIXES, [one for one in result.sources if isinstance(one, Path)])
            write_fleet(result, path)
        except InputError as error:
            faults.append(str(error))
    save_plot(plot, lambda ax: report.plot_campaigns(result, ax))
    raise_faults(result, faults)


def run_fleet(
    source: TemplateOptions,
    hot_spots: Path,
    options: FleetOptions,
    keep: list[str] | None,
    tolerance: float,
    seed: int,
) -> Fleet:
    with progress("Hot spots") as advance:
        return fleet(
            source.path,
            hot_spots,
            source.inspections,
            parameters=parse_settings(source.settings),
            keep=keep or (),
            table_format=source.table_format,
            tolerance=tolerance,
            seed=seed,
            progress=advance,
            **vars(options),
        )


def _show(result: Fleet) -> None:
    ranking = result.ranking
    counts = ranking["status"].value_counts(sort=False)
    say(f"Hot spots: {', '.join(f'{count:,} {status}' for status, count in counts.items())}")
    top = ranking.head(_MOST_ROWS)
    shown = top.assign(pf=_probabilities(top), plan=[_times(visits) for visits in top["inspections"]])
    headers = {
        "rank": "rank",
        "id": "hot spot",
        **({"structure": "structure"} if len(result.structures) else {}),
    }
    headers |= {"status": "status", "pf": "pf", "beta": "β", "next_inspection": "next", "next_date": "date"}
    print_frame(shown, headers | {"plan": "inspect at"})
    if len(ranking) > _MOST_ROWS:
        say(f"... and {len(ranking) - _MOST_ROWS:,} less urgent ones. Write all with -o FILE.xlsx.")
    if len(result.structures):
        top = result.structures.sort_values("pf", ascending=False, na_position="first").head(_MOST_ROWS)
        headers = {
            "id": "structure",
            "hot_spots": "hot spots",
            "fails_at": "fails at",
            "pf": "pf",
            "beta": "β",
        }
        print_frame(top.assign(pf=_probabilities(top)), headers)
    if "saving" in result.structures:
        top = result.campaigns.head(_MOST_ROWS)
        shown = top.assign(hot_spots=[len(names) for names in top["hot_spots"]])
        print_frame(
            shown.rename(columns={"hot_spots": "hot spots"}), title="Campaigns, while nothing is found"
        )
        total = result.structures.sum(numeric_only=True)
        say("")
        for label, suffix in (("In campaigns:", ""), ("Each alone:  ", "_alone")):
            say(
                f"{label} {total['inspections' + suffix]:,.0f} inspections in "
                f"{total['campaigns' + suffix]:,.0f} campaigns cost {number(float(total['cost' + suffix]))}"
            )
        say(f"Saving:       {number(float(total['saving']))}")


def _probabilities(table: "DataFrame") -> list[str]:
    pairs = zip(table["pf"], table["error"], strict=True)
    return [probability(pf, error) if pf >= 0 else "-" for pf, error in pairs]


def _times(visits: Sequence[dict[str, float]]) -> str:
    times = [number(visit["time"], 6) for visit in visits]
    return ", ".join(times[:_MOST_TIMES] + ["..."] * (len(times) > _MOST_TIMES)) or "-"


def _by_message(pairs: Iterable[tuple[str, str]]) -> list[str]:
    """Each message once, after the names that it concerns."""
    names: dict[str, list[str]] = {}
    for name, message in pairs:
        names.setdefault(message, []).append(name)
    lines = [f"{some_of(own, 3)}: {message}" for message, own in names.items() if message]
    return _first(lines)


def _first(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _MOST_MESSAGES
    return [
        *lines[:_MOST_MESSAGES],
        *([f"and {more:,} more: see --json, or -o FILE.xlsx."] if more > 0 else []),
    ]


def warn_about(result: Fleet) -> None:
    spots = result.ranking
    warn(_first(result.warnings))
    warn(
        _by_message(
            (name, text) for name, own in zip(spots["id"], spots["warnings"], strict=True) for text in own
        )
    )
    for table in (spots[spots["status"].isin(["ok", "overdue"])], result.structures):
        warn(_by_message(zip(table["id"], table["message"], strict=True)))


def raise_faults(result: Fleet, faults: Sequence[str]) -> None:
    def lines(*statuses: str) -> list[str]:
        rows = result.ranking[result.ranking["status"].isin(statuses)]
        return _by_message(zip(rows["id"], rows["message"], strict=True))

    bad, unanswered = [*faults, *_first(result.errors), *lines("error")], lines("no_answer", "infeasible")
    if bad:
        raise InputError(
            "\n  ".join(["some input is bad; the other hot spots were finished.", *bad, *unanswered])
        )
    if unanswered:
        raise NoAnswerError("\n  ".join(["some hot spots have no pf, or no plan that holds.", *unanswered]))
