"""Fitting Paris' law to a table of crack paths."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from inspect_plan.errors import InputError
from inspect_plan.files.tables import DEFAULT_FORMAT, Source, TableFormat, read_table
from inspect_plan.fitting import GrowthFit, MeasuredPath, fit_paths
from inspect_plan.updating import Study

_MOST_READINGS, _MOST_SPECIMENS = 100_000, 2_000
_SIZES, _MOST_CYCLES = (1e-6, 1e6), 1e15


def fit_growth(
    data: Source,
    study: Study,
    *,
    specimen: str = "specimen",
    cycles: str = "cycles",
    size: str = "size",
    bands: int | None = None,
    validate: bool = False,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    table_format: TableFormat = DEFAULT_FORMAT,
) -> GrowthFit:
    """Fit Paris' law to the crack paths of many specimens, by a hierarchical model in PyMC.

    Parameters
    ----------
    data
        A CSV or Excel file, or a DataFrame, with one row for each reading.
    study
        Gives the geometry, the loading and the threshold of the tests, each at its median. A fixed
        initial size starts the paths that have no reading at 0 cycles.
    specimen, cycles, size
        The columns. A size is the depth, or the half-length of a centre crack.
    bands
        How many bands of the model error span the measured sizes; 0 for no model error. By default
        the likeliest number, up to 24.
    validate
        Also leave each specimen out, and predict the end of its path from the first half.
    seed
        The same seed gives the same result.
    progress
        Called with the steps done and the steps in all, for each stage.
    table_format
        The user's answers to what a table can leave open.

    Returns
    -------
    GrowthFit
        Use it only if it is `trustworthy`.
    """
    paths, notes = read_paths(data, (specimen, cycles, size), table_format)
    fit = fit_paths(paths, study, bands=bands, validate=validate, seed=seed, progress=progress)
    return replace(fit, warnings=(*fit.warnings, *notes))


def read_paths(
    data: Source,
    columns: tuple[str, str, str] = ("specimen", "cycles", "size"),
    table_format: TableFormat = DEFAULT_FORMAT,
) -> tuple[list[MeasuredPath], list[str]]:
    """The paths in order of appearance, and warnings about the rows that were passed over."""
    table = read_table(data, columns, table_format=table_format)
    names, cycles, sizes = (table.column(name) for name in columns)
    if len({names.position, cycles.position, sizes.position}) < len(columns):
        raise InputError("--specimen, --cycles and --size name one column twice. Give three columns.")
    if len(table) > _MOST_READINGS:
        raise InputError(f"{table.name}: more readings than the limit of {_MOST_READINGS:,}. Thin them out.")
    size = sizes.numbers("mm", required=False)
    read = ~np.isnan(size)
    count = np.where(read, cycles.keeping(read).numbers("cycles", required=False), 0.0)
    labels = names.texts()
    names.refuse(read & (np.array(labels) == ""), "names no specimen. Write the name in every row")
    cycles.refuse(~((count >= 0) & (count <= _MOST_CYCLES)), "is no count of cycles. Give 0 or more")
    sizes.refuse((size < _SIZES[0]) | (size > _SIZES[1]), "is no crack size. Leave it empty if none was seen")
    rows: dict[str, dict[tuple[float, float], int]] = {}
    for row in np.flatnonzero(read):
        rows.setdefault(labels[row], {}).setdefault((count[row], size[row]), int(row))
    if len(rows) > _MOST_SPECIMENS:
        raise InputError(f"{table.name}: more specimens than the limit of {_MOST_SPECIMENS:,}. Use a sample.")
    paths = []
    for label, own in rows.items():
        order = [own[key] for key in sorted(own)]
        places = [table.place(row) for row in order]
        paths.append(MeasuredPath(specimen=label, cycles=count[order], sizes=size[order], places=places))
    repeated = read.copy()
    repeated[[row for own in rows.values() for row in own.values()]] = False
    notes = [
        f"Rows that {reason} are passed over: {mask.sum()}, the first at {table.place(int(mask.argmax()))}."
        for reason, mask in (("have no size", ~read), ("repeat another", repeated))
        if mask.any()
    ]
    return paths, notes
