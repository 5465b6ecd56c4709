"""`inspect-plan report`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

from inspect_plan import report
from inspect_plan.cli._compare import parse_sweep
from inspect_plan.cli._fleet import FleetOptions, raise_faults, run_fleet, warn_about
from inspect_plan.cli._options import At, Json, StudyOptions, UpdateOptions, parse_at
from inspect_plan.cli._output import print_json, say, warn
from inspect_plan.cli._plan import parse_schedule
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.files import study_files
from inspect_plan.report import HTML, check_name

_FOR_ONE = (
    *("method", "at", "strategy", "schedule", "sweep", "check", "hot_spot"),
    *("formulation", "explosion_factor", "optimizer", "improved_start", "dummy_constraints"),
)
_FOR_A_FLEET = ("keep", "fails_at", "campaign_cost", "campaign_limit", "workers", "scheduler", "resume")
#: These change no number, and an address is nothing to pass on with a report.
_NOT_REPEATED = ("as_json", "workers", "scheduler", "resume")


def command(
    context: Context,
    source: StudyOptions,
    output: Annotated[Path, Option("--output", "-o", metavar="FILE.html", help="The page to write.")],
    options: UpdateOptions,
    many: FleetOptions,
    method: Annotated[str, Option(metavar="NAME", help="The method of the leading figure.")] = "auto",
    at: At = None,
    strategy: Annotated[
        str | None, Option(metavar="NAME", help="By default threshold, or optimal without a target.")
    ] = None,
    schedule: Annotated[str | None, Option(metavar="TIMES", help="Assess these inspections instead.")] = None,
    sweep: Annotated[
        str | None, Option(metavar="NAME=FROM:TO:STEP", help="Also compare the methods over a parameter.")
    ] = None,
    check: Annotated[bool, Option("--check", help="Add the cross-check in PyMC.")] = False,
    hot_spots: Annotated[Path | None, Option(metavar="FILE", help="Report on this register's fleet.")] = None,
    keep: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Show a descriptive column of it. Repeatable.")
    ] = None,
    as_json: Json = False,
) -> None:
    """One HTML page with the decision, plots, methods and every input. It needs no network.

    The page is written even if a part has no answer. It then says so, and so does the exit status.
    """
    given = _given(context)
    for name in _FOR_A_FLEET if hot_spots is None else _FOR_ONE:
        if name in given:
            flag = given[name][0]
            raise InputError(
                f"{flag} is for a fleet. Add --hot-spots FILE, or leave it out."
                if hot_spots is None
                else f"{flag} is for the report of one hot spot. Leave out either it or --hot-spots."
            )
    logs = source.inspections or []
    check_name(output, HTML, [source.path, *logs, *([hot_spots] if hot_spots else [])])
    words = [word for name, own in given.items() if name not in _NOT_REPEATED for word in own]
    repeat = shlex.join(["inspect-plan", "report", *words])
    if hot_spots is not None:
        fleet = run_fleet(source, hot_spots, many, keep, options.tolerance, options.seed)
        report.write_fleet_report(fleet, output, command=repeat)
        _announce(output, fleet, as_json)
        warn_about(fleet)
        raise_faults(fleet, [])
        return
    study = source.load()
    found = report.write_report(
        study,
        output,
        method=method,
        at=None if at is None else parse_at(at, study),
        strategy=strategy,
        schedule=None if schedule is None else parse_schedule(schedule, study),
        sweep=parse_sweep(sweep),
        check=check,
        files=[*study_files(source.path), *logs],
        command=repeat,
        **options.keywords,
    )
    _announce(output, found, as_json)
    warn(found.warnings)
    if found.errors:
        raise InputError(
            "\n  ".join([f"{source.path}: the report is incomplete.", *found.errors, *found.failures])
        )
    if found.failures:
        raise NoAnswerError("\n  ".join(found.failures))


def _given(context: Context) -> dict[str, list[str]]:
    """By name, the words that give each argument its value. The seed is always among them."""
    given = {}
    for parameter in context.command.params:
        name, flag = str(parameter.name), parameter.opts[0]
        value: Any = context.params.get(name)
        if value in (None, (), [], parameter.default) and name != "seed":
            continue
        if isinstance(value, bool):
            given[name] = [flag if value else parameter.secondary_opts[0]]
        else:
            values = value if isinstance(value, list | tuple) else [value]
            given[name] = [word for one in values for word in (flag, str(one))[not flag.startswith("-") :]]
    return given


def _announce(output: Path, result: Any, as_json: bool) -> None:
    if as_json:
        print_json({"file": str(output), **result.to_dict()})
    else:
        say(f"Wrote {output}")
