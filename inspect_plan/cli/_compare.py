"""`inspect-plan compare`."""

from typing import Annotated, Any

from typer import Option

from inspect_plan import report
from inspect_plan.cli._options import At, Json, StudyOptions, UpdateOptions, parse_at, parse_number
from inspect_plan.cli._output import number, print_frame, print_json, progress, say
from inspect_plan.cli._plot import Plot, save_plot
from inspect_plan.errors import InputError, NoAnswerError, located
from inspect_plan.report import words
from inspect_plan.updating import compare, sweep_values


def command(
    source: StudyOptions,
    options: UpdateOptions,
    sweep: Annotated[str | None, Option(metavar="NAME=FROM:TO:STEP", help="Vary one parameter.")] = None,
    methods: Annotated[
        list[str] | None,
        Option("--method", metavar="NAME", help="Run only this one beside auto. Repeatable."),
    ] = None,
    at: At = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """The probability of failure by every method, with its cost and its gap to Bayes' rule (auto)."""
    study = source.load()
    keywords = options.keywords
    if methods:
        keywords["methods"] = list(dict.fromkeys([*methods, "auto"]))
    time = None if at is None else parse_at(at, study)  # a sweep may move the end of service
    with progress("Comparing") as advance:
        table = compare(study, parse_sweep(sweep), at=time, progress=advance, **keywords)
    if as_json:
        print_json({"rows": table})
    else:
        _show(table)
    save_plot(plot, lambda ax: report.plot_methods(table, ax, unit=words.swept_unit(study, table.columns[0])))
    if table["pf"].isna().all():
        raise NoAnswerError("no method gave a number.")


def parse_sweep(text: str | None) -> dict[str, list[float]] | None:
    if text is None:
        return None
    name, _, span = text.partition("=")
    with located(f"--sweep {text}"):
        if span.count(":") != 2:
            raise InputError("write NAME=FROM:TO:STEP, as in t_obs=2:22:2.")
        return {name.strip(): sweep_values(*map(parse_number, span.split(":")))}


def _show(table: Any) -> None:
    swept = list(table.columns[: table.columns.get_loc("method")])
    say("auto follows Bayes' rule. A gap above zero means that the method errs on the unsafe side.")
    headers = {"method": "method", "pf": "pf", "error": "± error", "beta": "β", "beta_gap": "gap in β"}
    shown = table.assign(
        **{key: table[key].map("{:.3f}".format, na_action="ignore") for key in ("beta", "beta_gap")},
        error=table["error"].map("{:.2g}".format, na_action="ignore"),
    )
    print_frame(shown, {**{name: name for name in swept}, **headers, "calls": "calls", "status": "status"})
    remarks = table[table["message"] != ""].to_dict("records")
    for i, row in enumerate(remarks):
        place = "".join(f" at {name} = {number(row[name])}" for name in swept)
        say(*[""] * (i == 0), f"{row['method']}{place}: {row['message']}")
