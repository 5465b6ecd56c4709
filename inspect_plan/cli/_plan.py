"""`inspect-plan plan`."""

import functools
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from inspect_plan import report
from inspect_plan.cli._options import Json, Seed, StudyOptions, parse_time
from inspect_plan.cli._output import (
    number,
    print_frame,
    print_json,
    print_result,
    print_table,
    probability,
    say,
    warn,
)
from inspect_plan.cli._plot import Plot, save_plot
from inspect_plan.errors import InputError, NoAnswerError, located
from inspect_plan.planning import STRATEGIES, Entry, Plan, compare_plans, plan
from inspect_plan.report import words
from inspect_plan.updating import Study

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_YEARS_SHOWN = 60


def command(
    source: StudyOptions,
    strategy: Annotated[
        str | None, Option(metavar="NAME", help=f"One of {', '.join(STRATEGIES)}; threshold by default.")
    ] = None,
    schedule: Annotated[
        str | None,
        Option(metavar="TIMES", help="Assess these times or dates: 5,10,15, or 5:visual,10:acfm, or none."),
    ] = None,
    compare: Annotated[bool, Option("--compare", help="Price every strategy beside doing nothing.")] = False,
    target: Annotated[bool, Option(help="Hold the study's annual target, if it has one.")] = True,
    tolerance: Annotated[float, Option(help="The relative accuracy of probabilities and costs.")] = 0.01,
    seed: Seed = 0,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """When to inspect next: to hold an annual target, or at the lowest expected cost."""
    if (strategy is not None) + (schedule is not None) + compare > 1:
        raise InputError("--strategy, --schedule and --compare each ask another question. Give one of them.")
    study = source.load()
    entries = None if schedule is None else parse_schedule(schedule, study)
    with located(source.path):
        if compare:
            table = compare_plans(study, hold_target=target, tolerance=tolerance, seed=seed)
        else:
            result = plan(
                study,
                strategy or "threshold",
                schedule=entries,
                hold_target=target,
                tolerance=tolerance,
                seed=seed,
            )
    if compare:
        _report_comparison(table, as_json, plot)
    else:
        print_result(result, as_json, lambda: _show(study, result))
        if plot is not None:
            _plot(plot, study, result, tolerance, seed)
        if not result.feasible:
            raise NoAnswerError(f"{words.lost(study, result)} {words.remedy(result)}")


def _plot(path: Path, study: Study, result: Plan, tolerance: float, seed: int) -> None:
    costs = [] if result.costs is None else [functools.partial(report.plot_costs, result)]
    save_plot(path, lambda ax: report.plot_risk(study, result, ax, tolerance=tolerance, seed=seed), *costs)


def parse_schedule(text: str, study: Study) -> list[Entry]:
    entries: list[Entry] = []
    with located("--schedule"):
        for item in [] if text.strip().lower() == "none" else text.split(","):
            when, _, technique = item.partition(":")
            time = parse_time(when, study)
            entries.append((time, technique.strip()) if technique else time)
    return entries


def _report_comparison(table: "DataFrame", as_json: bool, plot: Path | None) -> None:
    if as_json:
        print_json({"rows": table, "warnings": table.attrs["warnings"]})
    else:
        _show_comparison(table)
    warn(table.attrs["warnings"])
    save_plot(plot, lambda ax: report.plot_costs(table, ax))
    if not table["feasible"].any():
        raise NoAnswerError("no strategy holds the target. Use a better technique, or allow more dates.")


def _show_comparison(table: "DataFrame") -> None:
    feasible = table[table["feasible"]]
    if len(feasible):
        best = feasible.loc[feasible["expected_cost"].idxmin()]
        say(
            f"Cheapest: {best.strategy}, at {words.cost(best.expected_cost, best.cost_error)}. "
            f"Value of its inspections, against doing nothing: {words.cost(best.value, best.value_error)}"
        )
    shown = table.assign(
        feasible=table["feasible"].map({True: "yes", False: "no"}),
        cost_error=table["cost_error"].map("{:.2g}".format),
        times=[", ".join(number(time, 6) for time in times) or "none" for times in table["times"]],
    )
    headers = {"strategy": "strategy", "expected_cost": "cost", "cost_error": "±"}
    headers |= {key: key for key in ("inspection", "repair", "failure", "value", "feasible")}
    print_frame(shown, headers | {"repair_above": "repair from mm", "times": "inspect at"})


def _show(study: Study, result: Plan) -> None:
    _show_answer(study, result)
    _show_tables(study, result)


def _show_answer(study: Study, result: Plan) -> None:
    if not result.feasible:
        say(f"NOT FEASIBLE: {words.lost(study, result)}")
    if result.overdue:
        say(f"OVERDUE: the hot spot needs an inspection now, at {words.when(study, result.now)}.")
    if len(result.inspections):
        first = result.inspections.iloc[0]
        say(f"Next inspection: at {words.when(study, first.time)}, by {first.technique}")
        say(f"Inspect at: {', '.join(number(time, 6) for time in result.inspections['time'])}")
    else:
        say(
            f"No inspection is planned before the end of service, at {words.when(study, study.service_life)}."
        )
    if result.feasible and result.target_annual_pf:
        peak = probability(result.curve["annual_pf"].max())
        say(f"The annual probability peaks at {peak}, within the target of {result.target_annual_pf:.3g}.")
    if result.repair_above:
        say(f"Repair finds that measure {number(result.repair_above)} mm or more, and monitor the rest.")
    elif result.repair_above is not None:
        say("Repair every find.")
    if result.expected_cost is not None and result.cost_error is not None and result.costs is not None:
        parts = ", ".join(f"{name} {number(cost)}" for name, cost in result.costs.items())
        say(f"Expected cost: {words.cost(result.expected_cost, result.cost_error)}  ({parts})")
    say("", *([f"Study:     {study.title}"] if study.title else []))
    say(f"Strategy:  {result.strategy}, from {words.when(study, result.now)}, with {result.samples:,} paths")


def _show_tables(study: Study, result: Plan) -> None:
    inspections = result.inspections
    if "date" in inspections or inspections["technique"].nunique() > 1:
        print_frame(inspections, title="Inspections")
    if len(inspections):
        rows = [
            (
                words.OUTCOMES[step.outcome],
                words.sampled(step.probability, step.error),
                "-" if math.isnan(step.following_time) else words.when(study, step.following_time),
            )
            for step in result.next_steps.itertuples()
        ]
        print_table(["outcome", "probability", "then inspect at"], rows, "At the next inspection")
    if result.after_repair is not None and len(inspections):
        later = result.after_repair
        names = later["technique"].nunique() > 1
        rows_after = [
            (
                time,
                ", ".join(
                    number(row.time, 6) + (f" ({row.technique})" if names else "")
                    for row in later[later["repair_time"] == time].itertuples()
                )
                or "none",
            )
            for time in inspections["time"]
        ]
        print_table(["repair at", "then inspect at"], rows_after, "After a repair")
    # Of a long curve, every k-th year is shown, counted from the last.
    curve = result.curve.iloc[:: -math.ceil(len(result.curve) / _MOST_YEARS_SHOWN)].iloc[::-1]
    print_table(
        ["year ending", "annual pf", "pf since now"],
        [
            (row.time, words.sampled(row.annual_pf, row.annual_error), words.sampled(row.pf, row.pf_error))
            for row in curve.itertuples()
        ],
        "While nothing is repaired",
    )
