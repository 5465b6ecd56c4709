"""The rows of an inspection log, as far as they can be read without a study."""

import datetime
import math
from collections.abc import Sequence
from typing import NamedTuple

from inspect_plan.errors import InputError
from inspect_plan.files.tables import (
    Column,
    Faults,
    Source,
    Table,
    TableFormat,
    name_key,
    quoted,
    read_table,
)
from inspect_plan.inspection import RESULTS

_TIME = ("time", "service time", "time in service", "age", "years", "cycles")
_DATE = ("date", "inspection date", "date of inspection", "survey date", "date time", "timestamp")
_TECHNIQUE = ("technique", "inspection technique", "method", "inspection method", "ndt method")
_RESULT = ("result", "inspection result", "outcome", "finding")
_SIZE = ("size", "crack size", "measured size", "reading")
HOT_SPOT = ("hot_spot", "hot spot id", "hot spot name", "hot spot no", "hot spots")

# Only words with one meaning: "ok" may be a small crack, and "repair" one that is still to be done.
_SYNONYMS = {
    "no_find": "no finding, no findings, not found, nothing found, no crack, no crack found, no indication, "
    "no indications, not detected",
    "find": "found, crack found, detected",
}
_RESULTS = {name_key(result): result for result in RESULTS} | {
    name_key(word): result for result, words in _SYNONYMS.items() for word in words.split(",")
}


class LogEntry(NamedTuple):
    """One row of a log. A tuple, as logs can be long."""

    source: str
    time: float | None
    time_unit: str
    date: datetime.date | None
    technique: str
    result: str
    size: float | None
    #: Why the row cannot be read; "" if it can.
    fault: str


def result_named(text: str) -> str:
    """The one of `RESULTS` that the text means."""
    if not text:
        raise InputError(f"the result is empty. Give one of {', '.join(RESULTS)}, or delete the row.")
    # A question mark or a comparison changes the meaning, so it must not go with the other punctuation.
    result = None if set(text) & set("?<>") else _RESULTS.get(name_key(text))
    if result is None:
        raise InputError(f"unknown result {quoted(text)}. Use one of: {', '.join(RESULTS)}.")
    return result


def parse_log(source: Source, table_format: TableFormat) -> tuple[Table, list[LogEntry], Faults]:
    """The table, its entries, and the rows whose cells do not line up with the header."""
    misaligned: Faults = {}
    table = read_table(source, [_RESULT, _TIME + _DATE], table_format=table_format, faults=misaligned)
    faults = dict(misaligned)
    times, units, dates = _times_and_dates(table, faults)
    technique, size = table.find(*_TECHNIQUE), table.find(*_SIZE)
    techniques = [""] * len(table) if technique is None else technique.keeping(technique.filled()).texts()
    sizes = [None] * len(table) if size is None else _numbers(size, "mm", faults)
    results = table.column(*_RESULT).texts()
    if technique is None:
        _blame_header(table, _TECHNIQUE, results, set(RESULTS) - {"survived"}, faults)
    if size is None:
        _blame_header(table, _SIZE, results, {"measured", "at_least"}, faults)
    places = map(table.place, range(len(table)))
    messages = (faults.get(index, "") for index in range(len(table)))
    entries = list(map(LogEntry, places, times, units, dates, techniques, results, sizes, messages))
    return table, entries, misaligned


def _blame_header(
    table: Table, names: Sequence[str], results: Sequence[str], needing: set[str], faults: Faults
) -> None:
    """Tell the rows that need an absent column about it, as it may be there under another name."""
    missing = table.missing(names[0])
    for index, result in enumerate(results):
        if _RESULTS.get(name_key(result)) in needing:
            faults.setdefault(index, f"{table.place(index)}: {missing}")


def _times_and_dates(
    table: Table, faults: Faults
) -> tuple[Sequence[float | None], Sequence[str], Sequence[datetime.date | None]]:
    time, date = table.find(*_TIME), table.find(*_DATE)
    nothing = [None] * len(table)
    if time is not None and date is not None:
        time = time.keeping(not clock for clock in time.holds_clock_times())
    elif time is not None and any(dated := time.holds_dates()):
        time, date = time.keeping(not one for one in dated), time.keeping(dated)
    dates = nothing if date is None else date.dates(required=False, faults=faults)
    if time is None or not any(time.filled()):
        return nothing, [""] * len(table), dates
    in_name = name_key(time.name) if name_key(time.name) in ("years", "cycles") else ""
    return _numbers(time, "any", faults), [unit or in_name for unit in time.units()], dates


def _numbers(column: Column, unit: str, faults: Faults) -> list[float | None]:
    numbers = column.numbers(unit, required=False, faults=faults).tolist()
    return [None if math.isnan(number) else number for number in numbers]
