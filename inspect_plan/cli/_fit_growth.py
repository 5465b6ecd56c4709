"""`inspect-plan fit growth`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from inspect_plan.cli._options import Json, Seed, Settings, TableOptions, parse_settings
from inspect_plan.cli._output import number, print_result, print_table, progress, say
from inspect_plan.errors import NoAnswerError
from inspect_plan.files import fit_growth, read_study
from inspect_plan.files.tables import DEFAULT_FORMAT
from inspect_plan.fitting import GrowthFit


def command(
    data: Annotated[
        Path, Argument(metavar="DATA", help="A CSV or Excel file with one row for each reading.")
    ],
    study: Annotated[
        Path, Option("--study", metavar="STUDY", help="The study with the geometry and loading of the tests.")
    ],
    table: TableOptions,
    specimen: Annotated[str, Option(metavar="COLUMN", help="The specimens' names.")] = "specimen",
    cycles: Annotated[str, Option(metavar="COLUMN", help="The load cycles.")] = "cycles",
    size: Annotated[
        str, Option(metavar="COLUMN", help="The depths, or a centre crack's half-lengths.")
    ] = "size",
    bands: Annotated[
        int | None,
        Option(help="Bands of the model error; 0 for none. By default the likeliest, up to 24."),
    ] = None,
    validate: Annotated[
        bool, Option("--validate", help="Leave each specimen out, and predict its end from its first half.")
    ] = False,
    settings: Settings = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Fit Paris' law, its scatter and its model error to the crack paths of many specimens."""
    tests = read_study(study, [], DEFAULT_FORMAT, parse_settings(settings))
    with progress("Sampling") as advance:
        fit = fit_growth(
            data,
            tests,
            specimen=specimen,
            cycles=cycles,
            size=size,
            bands=bands,
            validate=validate,
            seed=seed,
            progress=advance,
            table_format=table.table_format,
        )
    print_result(fit, as_json, lambda: _show(fit))
    if not fit.trustworthy:
        raise NoAnswerError("the chains cannot be trusted. Try another --seed, or more specimens.")


def _show(fit: GrowthFit) -> None:
    say(f"Paris' law from {fit.readings:,} readings of {fit.count} specimens, in mm per cycle and MPa √mm")
    rows = [[name, x.mean, x.error, x.std] for name, x in (("ln C", fit.ln_C), ("m", fit.m))]
    print_table(["variable", "mean", "± error", "std"], rows)
    wander = "none" if fit.model_error is None else f"{fit.model_error.std} in the log of each band's time"
    if fit.model_error is not None and (bias := fit.model_error.bias):
        wander += f", around a bias of {min(bias):+.2f} to {max(bias):+.2f}"
    say(
        "",
        f"Correlation:    {fit.correlation:.5f}",
        f"Model error:    {wander}",
        f"Reading error:  {number(fit.reading_error, 2)} mm",
        f"Chains:         R-hat {fit.r_hat:.3f}, {fit.ess:,.0f} effective draws, "
        f"{fit.divergences} divergences",
    )
    if (found := fit.validation) is not None:
        print_table(
            ["predicted from", "error (mm)", "within the 90% interval"],
            [
                ["the start alone", found.prior_error, f"{found.prior_coverage:.0%}"],
                ["the first half", found.error, f"{found.coverage:.0%}"],
            ],
            f"The last reading of {found.count} specimens, each left out of the fit",
        )
        say(
            f"Updating leaves {found.error_ratio:.2f} of the error. "
            f"{found.unsafe:.0%} of the cracks outgrew their interval."
        )
    if fit.trustworthy:
        say("", "# For the study file, in place of its growth law. Keep every digit.", fit.toml)
