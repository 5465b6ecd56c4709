"""`inspect-plan reliability`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from inspect_plan.cli._options import (
    Json,
    Samples,
    SearchOptions,
    Seed,
    Sensitivities,
    Settings,
    Tolerance,
    parse_settings,
)
from inspect_plan.cli._output import print_result, probability, say
from inspect_plan.cli._plot import Plot, result_panels, save_plot
from inspect_plan.cli._result_tables import method_line, show_details
from inspect_plan.errors import InputError, NoAnswerError, located
from inspect_plan.files import load_problem
from inspect_plan.reliability import METHODS, Problem, Result, failure_probability
from inspect_plan.reliability.first_order import Search

_NO_PLOT = "--plot has no design point to draw. Add --sensitivities to draw those, or leave it out."


def command(
    path: Annotated[Path, Argument(metavar="PROBLEM", help="The problem file (TOML).")],
    options: SearchOptions,
    method: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = "auto",
    settings: Settings = None,
    tolerance: Tolerance = 0.01,
    seed: Seed = 0,
    samples: Samples = None,
    sensitivities: Sensitivities = False,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """The probability of failure of any limit state or system, with or without observations."""
    problem, search = load_problem(path, **parse_settings(settings)), options.search
    with located(path):
        result = failure_probability(
            problem,
            method,
            tolerance=tolerance,
            seed=seed,
            samples=samples,
            search=search,
            sensitivities=sensitivities,
        )
    print_result(result, as_json, lambda: _show(problem, result))
    if plot is not None:
        save_plot(plot, *(result_panels(result) or result_panels(_by_form(problem, search))))


def _show(problem: Problem, result: Result) -> None:
    say(f"Probability of failure: {probability(result.pf, result.error)}  (β = {result.beta:.3f})", "")
    if problem.title:
        say(f"Problem:  {problem.title}")
    if problem.given:
        say(f"Given:    {problem.given}")
    say(method_line(result))
    show_details(result)


def _by_form(problem: Problem, search: Search) -> Result:
    """Sampling leaves no search to draw."""
    try:
        result = failure_probability(problem, "form", search=search)
    except (InputError, NoAnswerError) as error:
        raise NoAnswerError(f"{_NO_PLOT} FORM says: {error}") from None
    if not result_panels(result):
        raise NoAnswerError(_NO_PLOT)
    return result
