"""`inspect-plan check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from inspect_plan.cli._options import At, Json, Seed, StudyOptions, Tolerance, parse_at
from inspect_plan.cli._output import print_result, print_table, probability, progress, say
from inspect_plan.errors import NoAnswerError, located
from inspect_plan.report import check_name, words

if TYPE_CHECKING:
    from inspect_plan.crosscheck import CrossCheck

_SAMPLERS = {"nuts": "NUTS", "metropolis": "Metropolis, without gradients"}


def command(
    source: StudyOptions,
    at: At = None,
    save: Annotated[Path | None, Option(metavar="FILE.nc", help="Write the draws, for ArviZ.")] = None,
    sampler: Annotated[
        str, Option(metavar="auto|nuts|metropolis", help="For the posterior. metropolis compiles nothing.")
    ] = "auto",
    tolerance: Tolerance = 0.01,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """The probability of failure from an independent model in PyMC, and whether update agrees."""
    study = source.load()
    time = parse_at(at, study)
    if save is not None:
        with located("--save"):
            check_name(save, (".nc",))
    with progress("Sampling (the first run of a model also compiles it)") as advance:
        from inspect_plan.crosscheck import check

        result = check(study, at=time, seed=seed, tolerance=tolerance, sampler=sampler, progress=advance)
    print_result(
        result, as_json, lambda: _show(result, f"Probability of failure by {words.when(study, time)}")
    )
    if save is not None:
        result.save(save)
    if not result.agrees:
        raise NoAnswerError(words.VERDICTS[result.verdict])


def _show(result: "CrossCheck", title: str) -> None:
    apart = "" if result.z is None else f" (z = {result.z:.1f})"
    say(words.VERDICTS[result.verdict] + apart)
    answers = {
        "PyMC": (result.pf, result.error, result.beta),
        "auto": (result.reference_pf, result.reference_error, result.reference_beta),
        "FORM": (result.form_pf, None, result.form_beta),
        "SORM": (result.sorm_pf, None, result.sorm_beta),
    }
    rows = [
        [name, None, None, None]
        if pf is None
        else [name, probability(pf), None if error is None else f"{error:.2g}", f"{beta:.3f}"]
        for name, (pf, error, beta) in answers.items()
    ]
    print_table(["method", "pf", "± error", "β"], rows, title)
    if result.sampler is not None:
        say(
            "",
            f"Sampler:  {_SAMPLERS[result.sampler]}",
            f"Chains:   R-hat {result.r_hat:.3f}, {result.ess:,.0f} effective draws, "
            f"{result.divergences} divergences",
        )
