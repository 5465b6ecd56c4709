"""Study files."""

import dataclasses
import datetime
import functools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from pydantic import Field

from inspect_plan._parameters import override
from inspect_plan.errors import located
from inspect_plan.files._log import read_log
from inspect_plan.files._schema import Context, Number, Section, validate
from inspect_plan.files._schema_crack import CrackSection, GrowthSection, SNSection
from inspect_plan.files._schema_flaws import StudyVariableSection
from inspect_plan.files._schema_inspection import RecordSection, TechniqueSection
from inspect_plan.files._schema_loading import LoadingSection
from inspect_plan.files._schema_plan import CostsSection, PlanSection
from inspect_plan.files._schema_variables import ModelFile
from inspect_plan.files._toml import read_toml
from inspect_plan.files.tables import DEFAULT_FORMAT, Source, TableFormat
from inspect_plan.inspection import Calendar
from inspect_plan.updating import Study, with_design_life


class ServiceSection(Section):
    """How long the structure serves, and how time is counted."""

    life: Number = Field(description="The end of service, in years or cycles.")
    start: datetime.date | None = Field(
        None, strict=True, description="The date of time 0, so that records and plans can use dates."
    )
    unit: Literal["years", "cycles"] = Field("years", description="The unit of every time in the study.")


class RepairSection(Section):
    """What a repair leaves behind."""

    initial_size: Number = Field(description="The size of the new crack in mm. By default, as when built.")


class StudyFile(ModelFile):
    """One hot spot, its crack model and its inspections. Units are mm, MPa and years."""

    variables: dict[str, StudyVariableSection] = Field({}, description="The random variables.")  # type: ignore[assignment]
    crack: CrackSection = Field(description="The crack's sizes and geometry.")
    growth: GrowthSection = Field(description="The growth law.")
    loading: LoadingSection = Field(description="The stress ranges.")
    service: ServiceSection = Field(description="The service life and the calendar.")
    sn: SNSection | None = Field(None, description="The detail's S-N curve.")
    techniques: dict[str, TechniqueSection] = Field({}, description="The inspection techniques, by name.")
    inspections: list[RecordSection] = Field([], description="What inspections have seen so far.")
    repair: RepairSection | None = Field(None, description="What a repair leaves behind.")
    plan: PlanSection | None = Field(None, description="The target and the rules of a plan.")
    costs: CostsSection | None = Field(None, description="What repairs and failure cost.")

    def build(self, context: Context) -> Study:
        calendar = Calendar(start=self.service.start, unit=self.service.unit)
        techniques, records = {}, []
        for name, technique in self.techniques.items():
            with located(f"techniques.{name}"):
                techniques[name] = technique.build(name, context)
        context = dataclasses.replace(context, techniques=techniques)
        for number, record in enumerate(self.inspections, 1):
            with located(place := f"inspections[{number}]"):
                records.append(record.build(context, calendar, place))
        with located("service.life"):
            service_life = context.constant(self.service.life)
        with located("repair.initial_size"):
            repair_size = None if self.repair is None else context.quantity(self.repair.initial_size)
        with located("plan"):
            plan = None if self.plan is None else self.plan.build(context, calendar)
        with located("costs"):
            costs = None if self.costs is None else self.costs.build(context)
        study = Study(
            title=self.title,
            parameters=context.parameters,
            variables=self.build_variables(context),
            correlations=self.build_correlations(context),
            shared=self.build_shared(context),
            crack=self.crack.build(context, self.growth, self.loading, calendar.unit == "cycles"),
            service_life=service_life,
            calendar=calendar,
            techniques=techniques,
            records=tuple(records),
            repair_size=repair_size,
            sn=None if self.sn is None else self.sn.build(context),
            plan=plan,
            costs=costs,
        )
        if self.sn is None or self.sn.design_life is None:
            return study
        with located("sn.design_life"):
            return with_design_life(study, context.constant(self.sn.design_life))


def load_study(
    path: str | os.PathLike[str],
    /,
    *,
    inspections: "Source | Sequence[Source] | None" = None,
    hot_spot: str | None = None,
    table_format: TableFormat = DEFAULT_FORMAT,
    **parameters: float,
) -> Study:
    """Read a study file.

    Parameters
    ----------
    path
        The TOML file.
    inspections
        A log whose records are added to the file's: a CSV or Excel file, a DataFrame, or a list of them.
    hot_spot
        Take only this one's rows, from logs that hold many.
    table_format
        Settles what a table leaves open, such as the order of day and month.
    **parameters
        Other values for entries of `[parameters]`.

    Raises
    ------
    InputError
        With the file, the key or row, the cause and the remedy.
    """
    return read_study(Path(path), inspections, table_format, parameters, hot_spot)


def read_study(
    path: Path,
    inspections: "Source | Sequence[Source] | None",
    table_format: TableFormat,
    changes: Mapping[str, float],
    hot_spot: str | None = None,
) -> Study:
    """`load_study`, for parameters of any name."""
    with located(path):
        file = validate(StudyFile, read_toml(path))
        parameters = override(file.default_parameters(), changes)
    study = Study.from_builder(
        functools.partial(_build, file, path, path.resolve().parent, table_format), parameters
    )
    records = read_log(
        [] if inspections is None else inspections,
        techniques=study.techniques,
        calendar=study.calendar,
        hot_spot=hot_spot,
        table_format=table_format,
    )
    return study.with_records(records) if records else study


def _build(
    file: StudyFile, path: Path, folder: Path, table_format: TableFormat, parameters: Mapping[str, float]
) -> Study:
    variables = frozenset(file.variables)
    with located(path):
        return file.build(
            Context(parameters=parameters, variables=variables, folder=folder, table_format=table_format)
        )
