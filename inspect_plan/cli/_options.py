"""The arguments and options that commands share.

A command takes a whole group by naming one of these dataclasses as the type of an argument.
"""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from inspect_plan.errors import InputError, located

if TYPE_CHECKING:
    from inspect_plan.files import TableFormat
    from inspect_plan.reliability.first_order import Search
    from inspect_plan.updating import Study

Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same output.")]
Tolerance = Annotated[float, Option(help="Sample until the standard error is this share of min(pf, 1 - pf).")]
Samples = Annotated[int | None, Option(min=1, help="Draw this many samples, whatever the tolerance.")]
Sensitivities = Annotated[bool, Option("--sensitivities", help="Show what beta depends on most.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="Override a parameter. Repeatable.")
]
At = Annotated[
    str | None, Option(metavar="TIME", help="A time or a date (2040-06-30). By default the end of service.")
]


def parse_number(text: str) -> float:
    """A number that was typed on the command line."""
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number. Write it with a decimal point and no unit.") from None


def parse_pairs(option: str, pairs: list[str] | None, *, once: bool = True) -> dict[str, float]:
    """The values of an option that takes NAME=VALUE. Unless a name may come only `once`, its last holds."""
    values: dict[str, float] = {}
    for pair in pairs or ():
        name, equals, text = (part.strip() for part in pair.partition("="))
        with located(f"{option} {pair}"):
            if not equals:
                raise InputError("write NAME=VALUE.")
            if once and name in values:
                raise InputError(f"'{name}' is given twice. Give it once.")
            values[name] = parse_number(text)
    return values


def parse_settings(settings: list[str] | None) -> dict[str, float]:
    """The values of `--set`. A later one overrides an earlier one, as scripts expect."""
    return parse_pairs("--set", settings, once=False)


def parse_time(text: str, study: "Study") -> float:
    """A time in service, typed as a number or as an ISO date."""
    try:
        return float(text)
    except ValueError:
        pass
    try:
        date = datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(
            f"'{text}' is neither a time, such as 17.5, nor a date, such as 2040-06-30."
        ) from None
    return study.calendar.time_of(date)


def parse_at(text: str | None, study: "Study") -> float:
    """The value of `--at`."""
    with located("--at"):
        return study.service_life if text is None else parse_time(text, study)


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """What a table can leave open."""

    date_order: Annotated[
        Literal["dmy", "mdy"] | None, Option(help="Whether day or month comes first in a table's dates.")
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None, Option(help="A table's decimal mark, where 1,234 could be either.")
    ] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook to read.")] = None

    @property
    def table_format(self) -> "TableFormat":
        from inspect_plan.files import TableFormat

        return TableFormat(date_order=self.date_order, decimal=self.decimal, sheet=self.sheet)


@dataclass(frozen=True, kw_only=True)
class TemplateOptions(TableOptions):
    """A study, with changed parameters and further records."""

    path: Annotated[Path, Argument(metavar="STUDY", help="The study file (TOML).")]
    settings: Settings = None
    inspections: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Add the records of a CSV or Excel log. Repeatable.")
    ] = None


@dataclass(frozen=True, kw_only=True)
class StudyOptions(TemplateOptions):
    """The same for one hot spot."""

    hot_spot: Annotated[
        str | None, Option(metavar="NAME", help="Take only this one's rows, from logs that hold many.")
    ] = None

    def load(self) -> "Study":
        from inspect_plan.files import read_study

        changes = parse_settings(self.settings)
        return read_study(self.path, self.inspections, self.table_format, changes, self.hot_spot)


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """The strategies of a design-point search."""

    optimizer: Annotated[str, Option(metavar="NAME", help="sqp, or SciPy's slsqp.")] = "sqp"
    improved_start: Annotated[bool, Option(help="Start the search from crude FORM's point.")] = True
    dummy_constraints: Annotated[bool, Option(help="Fence off inadmissible points with planes.")] = True

    @property
    def search(self) -> "Search":
        from inspect_plan.reliability.first_order import Search

        return Search(
            optimizer=self.optimizer,
            improved_start=self.improved_start,
            dummy_constraints=self.dummy_constraints,
        )


@dataclass(frozen=True, kw_only=True)
class UpdateOptions(SearchOptions):
    """What `update` and `compare` pass on to each method."""

    formulation: Annotated[
        str, Option(metavar="time|event|stress", help="The space in which the limit states are written.")
    ] = "time"
    explosion_factor: Annotated[
        float | None, Option(help="Times beyond this share of the crack's explosion time are inadmissible.")
    ] = None
    tolerance: Tolerance = 0.01
    seed: Seed = 0

    @property
    def keywords(self) -> dict[str, Any]:
        return {
            name: getattr(self, name)
            for name in ("formulation", "explosion_factor", "tolerance", "seed", "search")
        }
