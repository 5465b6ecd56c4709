"""Everything that went into a run, so that it can be checked and repeated."""

import base64
import dataclasses
import hashlib
import platform
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
from charset_normalizer import from_bytes

from inspect_plan._version import __version__
from inspect_plan.errors import InputError
from inspect_plan.probability import Distribution, Expression, evaluate
from inspect_plan.report._html._page import Block, File, Table, Text, cell
from inspect_plan.updating import Study

#: A longer file is named with its checksum alone, or embedded but not shown.
_MOST_BYTES_EMBEDDED, _MOST_BYTES_SHOWN = 5_000_000, 100_000
_MOST_NUMBERS = 60
_ALL_DIGITS = 12
_UNITS = {"initial_size": "mm", "critical_size": "mm", "toughness": "MPa·√mm", "max_stress": "MPa"}


def describe(value: Any) -> str:
    """A part of a model in one line, with all the digits that were typed."""
    if isinstance(value, Expression | str):
        return str(value)
    if isinstance(value, float):
        return f"{value:.{_ALL_DIGITS}g}"
    if isinstance(value, np.ndarray | list | tuple):
        if isinstance(value, np.ndarray) and value.size > _MOST_NUMBERS:
            checksum = hashlib.sha256(value.tobytes()).hexdigest()[:12]
            return f"{value.size:,} numbers from {value.min():.6g} to {value.max():.6g} (SHA-256 {checksum}…)"
        return f"[{', '.join(map(describe, value.tolist() if isinstance(value, np.ndarray) else value))}]"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {describe(item)}" for key, item in value.items())
    if dataclasses.is_dataclass(value) and not isinstance(value, Distribution):
        return f"{type(value).__name__}({describe(_parts(value))})"
    if hasattr(value, "__qualname__"):
        return f"the function {value.__qualname__}"
    return re.sub(r" at 0x[0-9a-fA-F]+", "", str(value))


def _parts(value: Any) -> dict[str, Any]:
    parts = {item.name: getattr(value, item.name) for item in dataclasses.fields(value) if item.init}
    return {
        name: part
        for name, part in parts.items()
        if part is not None and not (isinstance(part, tuple) and not part) and not name.startswith("_")
    }


def study_tables(study: Study, files: Sequence[File] = ()) -> list[Block]:
    """The study as it was computed, after overrides and added logs. The first file is its own."""
    variables = [
        [
            name,
            describe(variable),
            *(cell(float(size)) for size in variable.from_standard(np.array([-1.6448536, 0, 1.6448536]))),
            cell(study.shared.get(name)),
        ]
        for name, variable in study.variables.items()
    ]
    techniques = [*study.techniques.values(), *(r.technique for r in study.records if r.technique)]
    return [
        _parameters(study, files),
        Table("Variables", ["Name", "Distribution", "5%", "Median", "95%", "Shared"], variables),
        Table(
            "Correlations",
            ["Between", "And", "ρ"],
            [[*pair, cell(rho, digits=_ALL_DIGITS)] for pair, rho in study.correlations.items()],
        ),
        Table("Model, in mm and MPa", ["Part", "Value"], _model(study)),
        Table(
            "Techniques",
            ["Name", "Sees", "POD", "Sizing error", "False calls", "Cost"],
            [
                [
                    one.name,
                    one.dimension,
                    describe(one.pod or "finds every crack"),
                    describe(one.sizing or "-"),
                    *(cell(value, digits=_ALL_DIGITS) for value in (one.false_call, one.cost)),
                ]
                for one in {id(one): one for one in techniques}.values()
            ],
        ),
        _records(study),
    ]


def _parameters(study: Study, files: Sequence[File]) -> Table:
    written = {}
    with suppress(IndexError, tomllib.TOMLDecodeError):
        written = tomllib.loads(files[0].text).get("parameters", {})

    def remark(name: str, value: float) -> str:
        own = written.get(name, value)  # a number, or an expression such as "1/12"
        with suppress(InputError):
            if evaluate(own, {}) == value:
                return ""
        return f"Overridden: the file has {describe(own)}"

    rows = [
        [name, cell(value, digits=_ALL_DIGITS), remark(name, value)]
        for name, value in study.parameters.items()
    ]
    return Table("Parameters", ["Name", "Value", ""], rows)


def _model(study: Study) -> list[list[str]]:
    parts = {
        f"service life ({study.calendar.unit})": study.service_life,
        "start of service": study.calendar.start,
        **{
            name + (f" ({_UNITS[name]})" if name in _UNITS else ""): v
            for name, v in _parts(study.crack).items()
        },
        "size after a repair (mm)": study.repair_size,
        "S-N curve": study.sn,
        "plan": study.plan and _parts(study.plan),
        "costs": study.costs and _parts(study.costs),
    }
    return [[name.replace("_", " "), describe(part)] for name, part in parts.items() if part is not None]


def _records(study: Study) -> Table:
    dates = ["Date"] if study.calendar.date_of(0.0) else []
    rows = [
        [
            cell(record.time, digits=6),
            *(str(study.calendar.date_of(record.time)) for _ in dates),
            record.technique.name if record.technique else "-",
            record.result,
            cell(record.size, digits=_ALL_DIGITS),
            record.source,
        ]
        for record in study.records
    ]
    headers = [f"Time ({study.calendar.unit})", *dates, "Technique", "Result", "Size (mm)", "From"]
    return Table("Records", headers, rows)


def read_files(paths: Iterable[Path]) -> list[File]:
    """Each file once, with its checksum."""
    files = []
    for path in dict.fromkeys(paths):
        try:
            with path.open("rb") as file:
                checksum, size = hashlib.file_digest(file, "sha256").hexdigest(), file.tell()
            data = path.read_bytes() if size <= _MOST_BYTES_EMBEDDED else b""
        except OSError as error:
            raise InputError(
                f"cannot read {path} for the report: {error.strerror}. Check its name."
            ) from None
        text = _decoded(data) if size <= _MOST_BYTES_SHOWN else ""
        files.append(
            File(path=path, size=size, sha256=checksum, data=base64.b64encode(data).decode(), text=text)
        )
    return files


def _decoded(data: bytes) -> str:
    """Empty for what is not text, such as a workbook."""
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8-sig")
    return (
        ""
        if data.startswith(b"PK")
        else str(from_bytes(data, cp_isolation=["utf_16", "cp1252"]).best() or "")
    )


def repetition(command: str, options: Mapping[str, Any], files: Sequence[File]) -> list[Block]:
    """The command, the options, the versions and the files."""
    versions = {"inspect-plan": __version__, "Python": platform.python_version()}
    versions |= {name: metadata.version(name) for name in ("NumPy", "SciPy")}
    rows = [
        [name.replace("_", " "), describe(value)]
        for name, value in options.items()
        if value is not None and value != {}
    ]
    rows.append(["versions", ", ".join(" ".join(pair) for pair in versions.items())])
    return [
        Text("The same inputs, options and versions give the same numbers."),
        *([Text(command, is_code=True)] if command else []),
        Table("", ["Option", "Value"], rows),
        *files,
    ]
