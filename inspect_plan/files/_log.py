"""Inspection logs. A log is parsed once, and its rows are bound to each study's techniques and calendar."""

import os
import unicodedata
from collections.abc import Mapping, Sequence

from inspect_plan._format import some_of
from inspect_plan.errors import InputError, located, unknown_name
from inspect_plan.files._log_rows import HOT_SPOT, LogEntry, parse_log, result_named
from inspect_plan.files.tables import (
    DEFAULT_FORMAT,
    Column,
    Source,
    TableFormat,
    conversion,
    name_key,
    quoted,
)
from inspect_plan.inspection import DAYS_PER_YEAR, Calendar, Record, Technique

#: Years. A time beside a date may be rounded or cut to whole years.
_TIME_BESIDE_DATE = 1.0


def read_log(
    source: "Source | Sequence[Source]",
    *,
    techniques: Mapping[str, Technique],
    calendar: Calendar,
    hot_spot: str | None = None,
    table_format: TableFormat = DEFAULT_FORMAT,
) -> tuple[Record, ...]:
    """The records of one hot spot, for `Study.with_records`.

    Parameters
    ----------
    source
        A CSV or Excel file, a DataFrame, or a list of them.
    techniques, calendar
        Those of the study.
    hot_spot
        Take only this one's rows. Each log then needs the column `hot_spot`, and one must hold the name.
    table_format
        Settles what a table leaves open.
    """
    logs = log_list(source)
    if hot_spot is None:
        parts = [_all_rows(log, table_format) for log in logs]
    else:
        parts = _rows_of(str(hot_spot), logs, table_format)
    return tuple(
        record for rows in parts for record in bind_entries(rows, techniques=techniques, calendar=calendar)
    )


def _all_rows(source: Source, table_format: TableFormat) -> list[LogEntry]:
    table, entries, _ = parse_log(source, table_format)
    for column in (table.find(*HOT_SPOT), table.find("structure")):
        names = [] if column is None else _distinct_names(column, entries)
        if column is not None and len(names) > 1:
            listed = some_of([quoted(name) for name in names])
            raise InputError(
                f"{table.name}: the column {quoted(column.header)} has {len(names)} names ({listed}), but a "
                "study is one hot spot. Pick one with --hot-spot NAME (in Python, hot_spot=...), or use "
                "`fleet` with a register of hot spots."
            )
    return entries


def _rows_of(hot_spot: str, logs: Sequence[Source], table_format: TableFormat) -> list[list[LogEntry]]:
    if not logs:
        raise InputError("a hot spot is named, but there is no log to pick it from. Add --inspections FILE.")
    named = [pair for log in logs for pair in read_log_by_hot_spot(log, table_format=table_format).items()]
    if parts := [rows for name, rows in named if name_of(name) == name_of(hot_spot)]:
        return parts
    # A slip in the name must not pass for a hot spot without records.
    listed = some_of([quoted(name) for name in dict(named)]) or "none"
    raise InputError(
        f"no row of the log is for the hot spot {quoted(hot_spot)}. It names {listed}. "
        "Correct the name, or leave the log out if this one has no records."
    )


def log_list(inspections: "Source | Sequence[Source] | None") -> "list[Source]":
    """None, one log or several as a list, in which none stands twice."""
    if not isinstance(inspections, list | tuple):
        return [] if inspections is None else [inspections]
    distinct = {
        os.path.realpath(log) if isinstance(log, str | os.PathLike) else id(log) for log in inspections
    }
    if len(distinct) < len(inspections):
        raise InputError("one log is given twice, which would count its records twice. Give it once.")
    return list(inspections)


def name_of(text: str) -> str:
    """What identifies a hot spot or a structure: its name in any letter case. 007 is not 7."""
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold().rstrip(".")


def read_log_by_hot_spot(
    source: Source, *, table_format: TableFormat = DEFAULT_FORMAT
) -> dict[str, list[LogEntry]]:
    """The rows of a fleet's log, under each hot spot's name as it was typed.

    A bad row raises only in `bind_entries`, so it spoils its own hot spot alone. One that cannot be
    traced to a hot spot could belong to any, and raises here.
    """
    table, entries, misaligned = parse_log(source, table_format)
    column, structure = table.column(*HOT_SPOT), table.find("structure")
    names = column.texts()
    if misaligned and column is not table.columns[0]:
        sound = {name for index, name in enumerate(names) if index not in misaligned}
        for index, fault in misaligned.items():
            if names[index] not in sound:
                raise InputError(fault)
    structures = [""] * len(table) if structure is None else structure.texts()
    first_structure: dict[str, str] = {}
    log: dict[str, list[LogEntry]] = {}
    for index, (name, entry, own) in enumerate(zip(names, entries, structures, strict=True)):
        if not name:
            raise InputError(f"{column.place(index)}: the cell is empty. Name the hot spot in every row.")
        if own and name_of(first_structure.setdefault(name_of(name), own)) != name_of(own):
            entry = entry._replace(
                fault=f"{entry.source}: the hot spot {quoted(name)} is in {quoted(own)} here and in "
                f"{quoted(first_structure[name_of(name)])} above. Give each hot spot a name of its own."
            )
        log.setdefault(name, []).append(entry)
    return log


def bind_entries(
    entries: Sequence[LogEntry], *, techniques: Mapping[str, Technique], calendar: Calendar
) -> tuple[Record, ...]:
    """The rows of one hot spot as records of its study."""
    records = []
    first_with_both = next((one for one in entries if one.date and one.time is not None), None)
    for entry in entries:
        if entry.fault:
            raise InputError(entry.fault)
        with located(entry.source):
            time = _time(entry, calendar, first_with_both)
            technique = find_technique(entry.technique, techniques) if entry.technique else None
            result = result_named(entry.result)
        # A size of 0 is a common way to say that there was none.
        size = None if entry.size == 0 and result in ("no_find", "survived") else entry.size
        records.append(Record(time=time, result=result, technique=technique, size=size, source=entry.source))
    return tuple(records)


def find_technique(name: str, techniques: Mapping[str, Technique]) -> Technique:
    """The technique of that name, whatever its letter case, blanks and hyphens."""
    if name in techniques:
        return techniques[name]
    key = name_key(name)
    found = [known for known in techniques if key and name_key(known) == key]
    if len(found) > 1:
        raise InputError(
            f"the technique {quoted(name)} could be {' or '.join(found)}. Spell it as one of them."
        )
    if not found:
        raise unknown_name("technique", quoted(name)[1:-1], techniques)
    return techniques[found[0]]


def _time(entry: LogEntry, calendar: Calendar, first_with_both: LogEntry | None) -> float:
    if entry.time is None:
        if entry.date is None:
            raise InputError("there is neither a time nor a date. Give one of them, or delete the row.")
        return calendar.time_of(entry.date)
    conversion(entry.time_unit, calendar.unit)  # refuses years in a study that counts cycles
    if entry.date is None or first_with_both is None or calendar.unit == "cycles":
        return entry.time
    # The column may hold something else, such as the hour or the duration, so the dates must bear it out.
    if calendar.start is not None:
        time = by_date = calendar.time_of(entry.date)
    else:
        days = (entry.date - (first_with_both.date or entry.date)).days
        time, by_date = entry.time, (first_with_both.time or 0.0) + days / DAYS_PER_YEAR
    if abs(entry.time - by_date) > _TIME_BESIDE_DATE:
        raise InputError(
            f"the time is {entry.time:g} years, but the date {entry.date} makes it {by_date:.1f}. "
            "Correct one of the two, or remove one of the columns."
        )
    return time


def _distinct_names(column: Column, entries: Sequence[LogEntry]) -> list[str]:
    """Those of the sound rows; the others get a message of their own."""
    rows = zip(column.texts(), entries, strict=True)
    return list(
        {name.casefold(): name for name, one in rows if name and one.result and not one.fault}.values()
    )
