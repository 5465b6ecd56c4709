"""`fleet`: a study, a register and a log, joined into one study for each hot spot."""

import dataclasses
import functools
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from inspect_plan.errors import InputError, located
from inspect_plan.files._log import bind_entries, log_list, name_of, read_log_by_hot_spot
from inspect_plan.files._log_rows import LogEntry
from inspect_plan.files._register import Entry, read_register
from inspect_plan.files._sources import study_files
from inspect_plan.files._study import read_study
from inspect_plan.files.tables import DEFAULT_FORMAT, Source, TableFormat, quoted
from inspect_plan.inspection import DAYS_PER_YEAR, Calendar
from inspect_plan.planning.fleet import Fleet, Row, Settings, assess_fleet
from inspect_plan.updating import Study

_StudyOrPath = Study | str | os.PathLike[str]


def fleet(
    study: _StudyOrPath,
    hot_spots: Source,
    inspections: "Source | Sequence[Source] | None" = None,
    *,
    parameters: Mapping[str, float] | None = None,
    studies: Mapping[str, _StudyOrPath] | None = None,
    keep: str | Sequence[str] = (),
    fails_at: int = 1,
    campaign_cost: float | None = None,
    campaign_limit: int | None = None,
    tolerance: float = 0.01,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
    table_format: TableFormat = DEFAULT_FORMAT,
) -> Fleet:
    """The failure probability and the threshold plan of every hot spot in a register.

    Parameters
    ----------
    study
        The template, or its file.
    hot_spots
        The register, as a CSV or Excel file or a DataFrame. It has the column `hot_spot`, optionally
        `structure` and `study`, and one for each parameter that it overrides.
    inspections
        The log, with the column `hot_spot`; or a list of logs.
    parameters
        Other values for the template, and for the other studies that have them. The register goes first.
    studies
        What names in the column `study` stand for. Others are files beside the register or the template.
    keep
        Descriptive columns to pass through.
    fails_at
        A structure fails when this many of its hot spots have; 1 makes it a series system.
    campaign_cost, campaign_limit
        The price of going out to a structure, by default the study's, and the most hot spots to inspect
        then. With either, inspections are gathered into campaigns.
    tolerance, seed
        As in `update`.
    workers, scheduler
        Start a Dask cluster of so many local processes, or join the one at that address.
    resume
        A folder that keeps finished results, so that a later run computes only what has changed.
    progress
        Called with the hot spots that are done, and their total.
    table_format
        Settles what a table leaves open. Its `sheet` is that of the register.

    Returns
    -------
    Fleet
        Also when some rows are bad: look at each `status`, and at `errors`.

    Raises
    ------
    InputError
        If the template or a whole table cannot be used.
    """
    settings = Settings(
        fails_at=fails_at,
        campaign_cost=campaign_cost,
        campaign_limit=campaign_limit,
        tolerance=tolerance,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        resume=resume,
        progress=progress,
    )
    any_sheet = dataclasses.replace(table_format, sheet=None)
    sources: list[Study | Path] = []
    study_named = functools.partial(
        _study_named, study, hot_spots, studies or {}, parameters or {}, any_sheet, sources
    )
    entries, warnings = read_register(
        hot_spots, study_named, [keep] if isinstance(keep, str) else keep, table_format
    )
    logs = log_list(inspections)
    log, errors = _read_logs(logs, entries, any_sheet)
    now_in = _now(entries, log)

    def build(entry: Entry) -> tuple[Study, float]:
        built = _build(entry, log)
        return built, now_in(built.calendar)

    rows = [
        Row(id=entry.id, structure=entry.structure, kept=entry.kept, build=functools.partial(build, entry))
        for entry in entries
    ]
    result = assess_fleet(rows, settings)
    tables = [Path(one) if isinstance(one, str | os.PathLike) else one for one in (hot_spots, *logs)]
    decisive = ("fails_at", "campaign_cost", "campaign_limit", "tolerance", "seed")
    return dataclasses.replace(
        result,
        errors=tuple(errors),
        warnings=(*warnings, *result.warnings),
        sources=(*sources, *tables),
        options={"parameters": dict(parameters or {}), **{key: getattr(settings, key) for key in decisive}},
    )


def _study_named(
    template: _StudyOrPath,
    register: Source,
    studies: Mapping[str, _StudyOrPath],
    parameters: Mapping[str, float],
    table_format: TableFormat,
    sources: list[Study | Path],
    name: str,
) -> Study:
    """The study of that name, or the template. It and its files are added to `sources`."""
    source = studies.get(name) if name else template
    if source is None:
        folders = [Path(one).parent for one in (register, template) if isinstance(one, str | os.PathLike)]
        file = name.replace("\\", "/") + ("" if name.lower().endswith(".toml") else ".toml")
        paths = {os.path.realpath(folder / file): folder / file for folder in folders or [Path()]}
        found = [path for path in paths.values() if os.path.isfile(path)]
        if len(found) != 1:
            places = (" and " if found else " or ").join(map(str, paths.values()))
            cause = "could be both" if found else "is not at"
            raise InputError(f"the study {quoted(name)} {cause} {places}. Give the path of one file.")
        source = found[0]
    if not isinstance(source, Study | str | os.PathLike):
        raise InputError(f"the study is a {type(source).__name__}. Give a Study, or the path of its file.")
    study = source if isinstance(source, Study) else read_study(Path(source), [], table_format, {})
    changes = {key: value for key, value in parameters.items() if not name or key in study.parameters}
    study = study.with_parameters(**changes) if changes else study
    sources += [study, *([] if isinstance(source, Study) else study_files(Path(source)))]
    return study


def _read_logs(
    logs: Sequence[Source], entries: Sequence[Entry], table_format: TableFormat
) -> tuple[dict[str, list[LogEntry]], list[str]]:
    """The rows by hot spot, and a message for each name that the register lacks."""
    known = {name_of(entry.id) for entry in entries}
    without_zeros = {name_of(entry.id).lstrip("0"): entry.id for entry in entries}
    found: dict[str, list[LogEntry]] = {}
    errors = []
    for log in logs:
        for name, rows in read_log_by_hot_spot(log, table_format=table_format).items():
            if name_of(name) in known:
                found.setdefault(name_of(name), []).extend(rows)
                continue
            twin = without_zeros.get(name_of(name).lstrip("0"))
            remedy = f"Is it {quoted(twin)}? Format both as text." if twin else "Correct it, or add it there."
            errors.append(
                f"{rows[0].source}: unknown hot spot {quoted(name)}: it is not in the register, so its "
                f"{'record is' if len(rows) == 1 else f'{len(rows)} records are'} left out. {remedy}"
            )
    return found, errors


def _build(entry: Entry, log: Mapping[str, Sequence[LogEntry]]) -> Study:
    if entry.study is None:
        raise InputError(entry.fault)
    with located(entry.place):
        study = entry.study.with_parameters(**entry.parameters) if entry.parameters else entry.study
    if rows := log.get(name_of(entry.id)):
        study = study.with_records(bind_entries(rows, techniques=study.techniques, calendar=study.calendar))
    return study


def _now(entries: Sequence[Entry], log: Mapping[str, Sequence[LogEntry]]) -> Callable[[Calendar], float]:
    """The latest record of the whole log, as a time in each calendar: by its date where there are dates."""
    candidates: dict[tuple[str, bool], list[tuple[float, int]]] = {}
    for index, entry in enumerate(entries):
        if entry.study is None or not (rows := log.get(name_of(entry.id))):
            continue
        try:
            records = bind_entries(rows, techniques=entry.study.techniques, calendar=entry.study.calendar)
        except InputError:  # its row will say so
            continue
        kind, origin = _clock(entry.study.calendar)
        candidates.setdefault(kind, []).append((origin + max(record.time for record in records), index))

    def is_sound(index: int) -> bool:
        """A slip, such as a year typed as a time, must not move the plans of all the others."""
        try:
            _build(entries[index], log)
        except InputError:
            return False
        return True

    latest = {
        kind: next((time for time, index in sorted(pairs, reverse=True) if is_sound(index)), 0.0)
        for kind, pairs in candidates.items()
    }

    def now_in(calendar: Calendar) -> float:
        kind, origin = _clock(calendar)
        return max(latest.get(kind, 0.0) - origin, 0.0)

    return now_in


def _clock(calendar: Calendar) -> tuple[tuple[str, bool], float]:
    """Which calendars can be compared, and where this one starts among them."""
    start = calendar.date_of(0.0)
    return (calendar.unit, start is None), start.toordinal() / DAYS_PER_YEAR if start else 0.0
