"""`inspect-plan update`."""

from typing import Annotated

from typer import Option

from inspect_plan import report
from inspect_plan.cli._options import At, Json, Samples, Sensitivities, StudyOptions, UpdateOptions, parse_at
from inspect_plan.cli._output import number, print_result, probability, say
from inspect_plan.cli._plot import Plot, result_panels, save_plot
from inspect_plan.reliability import Result
from inspect_plan.report import words
from inspect_plan.updating import METHODS, Study, update


def command(
    source: StudyOptions,
    options: UpdateOptions,
    method: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")] = "auto",
    at: At = None,
    samples: Samples = None,
    sensitivities: Sensitivities = False,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """The probability that the hot spot has failed by the end of service, given the inspection records."""
    study = source.load()
    time = parse_at(at, study)
    fixed = None if at is None else time  # else the time follows the service life in a sensitivity
    result = update(study, method, at=fixed, samples=samples, sensitivities=sensitivities, **options.keywords)
    print_result(result, as_json, lambda: _show(study, time, result))
    save_plot(plot, lambda ax: report.plot_crack_size(study, ax, seed=options.seed), *result_panels(result))


def _show(study: Study, time: float, result: Result) -> None:
    from inspect_plan.cli._result_tables import method_line, show_details

    unit, when, count = study.calendar.unit, words.when(study, time), len(study.records)
    say(f"Probability of failure by {when}: {probability(result.pf, result.error)}  (β = {result.beta:.2f})")
    if result.life_quantiles:
        early, median, late = (_time(result.life_quantiles[key]) for key in ("p05", "p50", "p95"))
        say(f"Time of failure in {unit}: median {median}, with 90% between {early} and {late}")
    records = (
        f"{count} record{'s' * (count > 1)}, the latest at {number(study.last_record)}" if count else "none"
    )
    say("", *([f"Study:    {study.title}"] if study.title else []), f"Records:  {records}")
    say(method_line(result))
    show_details(result)


def _time(value: float | None) -> str:
    return "never" if value is None or value == float("inf") else number(value)
