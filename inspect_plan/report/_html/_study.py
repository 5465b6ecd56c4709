"""The report of one hot spot."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from inspect_plan.errors import InputError, unknown_name
from inspect_plan.planning import STRATEGIES, Entry, compare_plans
from inspect_plan.reliability.first_order import FIRST_ORDER_METHODS, Search
from inspect_plan.report import words
from inspect_plan.report._html import _study_sections as sections
from inspect_plan.report._html._findings import Report, find
from inspect_plan.report._html._inputs import read_files, repetition, study_tables
from inspect_plan.report._html._page import Picture, Pictures, picture, write_page
from inspect_plan.report._output import HTML, check_name
from inspect_plan.report._plots._crack_size import plot_crack_size
from inspect_plan.report._plots._methods import plot_methods
from inspect_plan.report._plots._plan import plot_costs, plot_risk
from inspect_plan.report._plots._pod import plot_pod
from inspect_plan.report._plots._search import plot_search
from inspect_plan.report._plots._sensitivities import plot_sensitivities
from inspect_plan.updating import Study, check_options, update


def write_report(
    study: Study,
    path: str | os.PathLike[str],
    *,
    method: str = "auto",
    at: float | None = None,
    strategy: str | None = None,
    schedule: Iterable[Entry] | None = None,
    sweep: Mapping[str, Iterable[float]] | None = None,
    check: bool = False,
    tolerance: float = 0.01,
    seed: int = 0,
    formulation: str = "time",
    explosion_factor: float | None = None,
    search: Search | None = None,
    files: Iterable[str | os.PathLike[str]] = (),
    command: str = "",
) -> Report:
    """Update and plan a hot spot, and write one HTML page that needs no network.

    Parameters
    ----------
    strategy, schedule
        As in `plan`. By default "threshold" if the study has a target, else "optimal" if it has costs.
    sweep
        Also compare the methods over this parameter, as in `compare`.
    check
        Also run the cross-check in PyMC.
    files
        Input files to embed with their checksums, the study's own first.
    command
        What repeats the run, such as the name of a script.

    The other arguments are those of `update`.

    Returns
    -------
    Report
        Also when a part fails, which the page then says: look at `errors` and `failures`.

    Raises
    ------
    InputError
        If an argument is wrong, or the page cannot be written.
    """
    if not isinstance(study, Study):
        raise InputError(
            f"expected a Study, not a {type(study).__name__}. Read a file with load_study; "
            "a fleet goes to write_fleet_report."
        )
    paths = [Path(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    check_name(path := Path(path), HTML, paths)
    time = study.service_life if at is None else at
    check_options(method, time, tolerance, seed, formulation, explosion_factor, search)
    if strategy not in (None, *STRATEGIES):
        raise unknown_name("strategy", str(strategy), STRATEGIES)
    embedded = read_files(paths)
    options: dict[str, Any] = {"at": at, "tolerance": tolerance, "seed": seed, "formulation": formulation}
    options |= {"explosion_factor": explosion_factor, "search": search}
    planning = {
        "strategy": strategy,
        "schedule": list(schedule) if isinstance(schedule, Iterator) else schedule,
    }
    report = find(study, method, options, planning, sweep, check)
    write_page(
        path,
        title=study.title or "Untitled study",
        kind="Fatigue assessment of one hot spot",
        cards=list(sections.cards(study, report, time)),
        alerts=sections.alerts(study, report),
        sections={
            "Plots": [Pictures(list(_pictures(study, report, method, options)))],
            "Plan": sections.plan_blocks(study, report.plan) if report.plan else [],
            "Methods": sections.method_blocks(report),
            "Cross-check": sections.check_blocks(report.check) if report.check else [],
            "Inputs": study_tables(study, embedded),
            "Repeating the run": repetition(command, {"method": method, **options, **planning}, embedded),
        },
    )
    return report


def _pictures(study: Study, report: Report, method: str, options: Mapping[str, Any]) -> Iterator[Picture]:
    sampling, planned = {key: options[key] for key in ("tolerance", "seed")}, report.plan
    yield picture(
        "Crack size",
        "The band holds 9 cracks in 10. A failed crack stays at the size at which it failed.",
        lambda ax: plot_crack_size(study, ax, seed=options["seed"]),
    )
    if planned is not None:
        yield picture(
            "Annual risk",
            "Each step is one year, while nothing is found to repair. The band is two standard errors.",
            lambda ax: plot_risk(study, planned, ax, **sampling),
        )
        if planned.costs is not None:
            yield picture(
                "Costs",
                "Discounted to the start of service.",
                lambda ax: plot_costs(compare_plans(study, **sampling), ax),
            )
    if study.techniques:
        yield picture("POD curves", "Without false calls.", lambda ax: plot_pod(study, ax))
    table = report.compare if report.sweep is None else report.sweep
    if table is not None:
        unit = words.swept_unit(study, table.columns[0])
        yield picture("Methods", "A higher β is a lower risk.", lambda ax: plot_methods(table, ax, unit=unit))
    if study.variables and report.update is not None and 0 < report.update.pf < 1:
        yield picture(
            "Sensitivities",
            "Knowing a variable 10% better changes β by about -0.1 times its spread.",
            lambda ax: plot_sensitivities(update(study, method, sensitivities=True, **options), ax),
        )
        searcher = method if method in FIRST_ORDER_METHODS else "form"
        yield picture(
            "The search",
            "Ticks mark the side on which an event holds. The design point is the likeliest way to fail.",
            lambda ax: plot_search(update(study, searcher, **options), ax),
        )
