"""The option `--plot`. Matplotlib is loaded only when it is given."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from inspect_plan import report
from inspect_plan.cli._output import warn
from inspect_plan.errors import located

if TYPE_CHECKING:
    from inspect_plan.reliability import Result
    from inspect_plan.report import Draw


def _checked(path: Path | None) -> Path | None:
    if path is not None:
        with located("--plot"):
            report.check_name(path, report.PICTURES)
    return path


Plot = Annotated[
    Path | None, Option(metavar="FILE", callback=_checked, help="Also draw it, as a .png, .svg or .pdf file.")
]


def save_plot(path: Path | None, *panels: "Draw") -> None:
    """Draw the panels into one file, if one was asked for."""
    if path is not None:
        sys.stdout.flush()  # the answer need not wait for its picture
        warn(report.write_plot(panels, path))


def result_panels(result: "Result") -> list["Draw"]:
    """Whichever of search and sensitivities the result has."""
    panels: list[Draw] = []
    if result.design_point and result.trace is not None:
        panels.append(lambda ax: report.plot_search(result, ax))
    if result.alpha or result.sensitivities is not None:
        panels.append(lambda ax: report.plot_sensitivities(result, ax))
    if result.sensitivities is not None and len(result.sensitivities.parameters):
        panels.append(lambda ax: report.plot_sensitivities(result, ax, of="parameters"))
    return panels
