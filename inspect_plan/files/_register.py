"""Registers: one row for each hot spot, with the parameters in which it differs from its study."""

import difflib
import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

from inspect_plan._format import some_of
from inspect_plan.errors import InputError, located, unknown_name
from inspect_plan.files._log import name_of
from inspect_plan.files._log_rows import HOT_SPOT
from inspect_plan.files.tables import Column, Faults, Source, Table, TableFormat, name_key, quoted, read_table
from inspect_plan.planning.fleet import HOT_SPOT_COLUMNS
from inspect_plan.updating import Study

_STRUCTURE, _STUDY = ("structure", "structure id", "structure name"), ("study", "study file")
_SIMILAR = 0.7  # of two names, from which one is taken for a misspelling of the other
_NO_HOT_SPOT = re.compile(r"(grand |sub)?totals?:?|sum:?|`{3}\w*")


@dataclass(kw_only=True, slots=True)
class Entry:
    """One row of a register. `fault` says why it cannot be used, and `study` is then None."""

    id: str
    structure: str
    place: str
    study: Study | None = None
    parameters: dict[str, float] = field(default_factory=dict)
    kept: dict[str, str] = field(default_factory=dict)
    fault: str = ""


def read_register(
    source: Source, study_named: Callable[[str], Study], keep: Sequence[str], table_format: TableFormat
) -> tuple[list[Entry], list[str]]:
    """The rows, and warnings. `study_named` gives the study for a cell of that column, also for ""."""
    faults: Faults = {}
    table = read_table(source, [HOT_SPOT], table_format=table_format, unlike=["result"], faults=faults)
    if not len(table):
        raise InputError(f"{table.name}: there is no row under the header. Add one for each hot spot.")
    names, structure, study = table.column(*HOT_SPOT), table.find(*_STRUCTURE), table.find(*_STUDY)
    entries = [
        Entry(id=name, structure=own, place=table.place(index))
        for index, (name, own) in enumerate(
            zip(names.texts(), _structures(structure, len(table)), strict=True)
        )
    ]
    _check_names(entries, table, faults)
    studies = _studies(entries, _filled_texts(study, len(table)), study_named, faults)

    others = [column for column in table.columns if column not in (names, structure, study)]
    parameters = list(dict.fromkeys(name for one in studies for name in one.parameters))
    columns = _parameter_columns(table, others, parameters)
    for name, column in columns.items():
        _set_parameter(entries, name, column, faults)
    rest = [column for column in others if column not in columns.values()]
    with located(table.name):
        warnings = _check_rest(rest, keep, parameters, studies, table)
    for column in rest:
        header = column.header or f"column {column.position + 1}"
        while header in HOT_SPOT_COLUMNS or header in entries[0].kept:
            header += " (register)"
        for entry, text in zip(entries, column.texts(), strict=True):
            entry.kept[header] = text
    for index, fault in faults.items():
        entries[index].fault, entries[index].study = fault, None
    if structure is not None and (loose := sum(not entry.structure for entry in entries)):
        warnings.append(f"{loose} of the rows name no structure, so they share nothing and count in none.")
    return entries, [f"{table.name}: {warning}" for warning in warnings]


def _filled_texts(column: Column | None, count: int) -> list[str]:
    return [""] * count if column is None else column.keeping(column.filled()).texts()


def _structures(column: Column | None, count: int) -> list[str]:
    """Each under one spelling, whatever the order of the rows."""
    texts = [""] * count if column is None else [text if text.strip("-–") else "" for text in column.texts()]
    spellings = {name_of(text): text for text in sorted(set(texts), reverse=True)}
    return [spellings[name_of(text)] for text in texts]


def _check_names(entries: Sequence[Entry], table: Table, faults: Faults) -> None:
    rows: dict[str, list[int]] = {}
    for index, entry in enumerate(entries):
        rows.setdefault(name_of(entry.id), []).append(index)
    for index in rows.pop("", []):
        faults.setdefault(
            index, f"{table.place(index)}: the hot spot has no name. Give it one, or delete the row."
        )
    for name in filter(_NO_HOT_SPOT.fullmatch, rows):
        for index in rows[name]:
            faults[index] = (
                f"{table.place(index)}: {quoted(name)} looks like no hot spot. Delete or rename it."
            )
    for indices in (indices for indices in rows.values() if len(indices) > 1):
        listed = some_of([str(table.rows[index]) for index in indices])
        for index in indices:
            faults[index] = (
                f"{table.place(index)}: the identifier {quoted(entries[index].id)} is repeated, "
                f"in rows {listed}. Give each hot spot one row and a name of its own, also across structures."
            )


def _studies(
    entries: Sequence[Entry], names: Sequence[str], study_named: Callable[[str], Study], faults: Faults
) -> list[Study]:
    """Give each row its study, and return all that could be read, with the template first."""
    found: dict[str, Study | InputError] = {"": study_named("")}
    for index, (entry, name) in enumerate(zip(entries, names, strict=True)):
        if name not in found:
            try:
                found[name] = study_named(name)
            except InputError as error:
                found[name] = error
        if isinstance(study := found[name], Study):
            entry.study = study
        else:
            faults.setdefault(index, f"{entry.place}: {study}")
    return [study for study in found.values() if isinstance(study, Study)]


def _parameter_columns(table: Table, others: Sequence[Column], names: Collection[str]) -> dict[str, Column]:
    columns = {}
    for name in names:
        column = table.find(name)
        if column is None or column not in others:
            continue
        # Parameters may differ in case or underscores alone, and a header must then spell its own.
        rivals = [other for other in names if other != name and table.find(other) is column]
        if not rivals or column.header == name or (column.name == name and column.header not in rivals):
            columns[name] = column
    return columns


def _set_parameter(entries: Sequence[Entry], name: str, column: Column, faults: Faults) -> None:
    # A unit that is part of the parameter's own name is the one that the study expects.
    unit = None if name_key(column.header) == name_key(name) else "any"
    numbers = column.numbers(unit if column.unit else "any", required=False, faults=faults)
    for index, (entry, number, text) in enumerate(
        zip(entries, numbers.tolist(), column.texts(), strict=True)
    ):
        # "NaN" and "n/a" stand for a value that is unknown, and the study's own could be far too low.
        if math.isnan(number) and text.strip("-–—") and entry.study and name in entry.study.parameters:
            remedy = "Give one, or empty the cell to take the study's value."
            faults.setdefault(index, f"{column.place(index)}: {quoted(text)} is not a number. {remedy}")
        if math.isnan(number) or entry.study is None:
            continue
        if name in entry.study.parameters:
            entry.parameters[name] = number
        else:
            faults.setdefault(
                index, f"{column.place(index)}: the study of this row has no such parameter. Empty the cell."
            )


def _check_rest(
    rest: Sequence[Column],
    keep: Sequence[str],
    parameters: Sequence[str],
    studies: Sequence[Study],
    table: Table,
) -> list[str]:
    """Refuse a column that could be meant to change the results. The others are passed through."""
    for name in keep:
        if (column := table.find(name)) is None:
            raise unknown_name("column to keep", name, (column.header for column in rest))
    kept = [table.find(name) for name in keep]
    known: Mapping[str, str] = {name_key(name): name for name in (*parameters, _STRUCTURE[0], _STUDY[0])}
    variables = {name_key(name) for study in studies for name in study.variables}
    passed = []
    for column in (column for column in rest if column not in kept and any(column.filled())):
        near = difflib.get_close_matches(name_key(column.name), known, n=1, cutoff=_SIMILAR)
        if near:
            remedy = f"Did you mean '{known[near[0]]}'?"
        elif name_key(column.name) in variables:
            remedy = "It is a random variable: make its mean a parameter, and name the column after that."
        elif _holds_numbers(column):
            remedy = f"The parameters are: {', '.join(parameters) or 'none'}."
        else:
            passed.append(quoted(column.header))
            continue
        raise InputError(
            f"the column {quoted(column.header)} matches no parameter. {remedy} "
            f"If it only describes the hot spots, pass it through with --keep {quoted(column.header)}."
        )
    if not passed:
        return []
    return [f"no parameter matches {', '.join(passed)}, passed through as text. Confirm that with --keep."]


def _holds_numbers(column: Column) -> bool:
    """Whether most of its filled cells are numbers."""
    try:
        numbers = column.numbers(None, required=False, faults={})
    except InputError:  # only a number can leave its decimal mark in doubt
        return True
    return 2 * sum(not math.isnan(number) for number in numbers.tolist()) > sum(column.filled())
