"""Printing. Answers go to standard output; messages and progress go to standard error."""

import json
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from inspect_plan._format import number as number
from inspect_plan._format import probability as probability

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WORDS = re.compile(r"[^-+\d∞]|.*, ")  # text, or a list
_WITHOUT_UNICODE = str.maketrans(
    {"β": "beta", "α": "alpha", "±": "+/-", "×": "x", "≤": "<=", "≥": ">=", "√": "sqrt "}
)


def _printable(text: str, stream: Any) -> str:
    """Users' text cannot steer the terminal, and symbols are spelt out where it lacks them."""
    text = _CONTROL.sub("?", text)
    return text if (stream.encoding or "utf").lower().startswith("utf") else text.translate(_WITHOUT_UNICODE)


def say(*lines: str) -> None:
    """Print lines of the answer."""
    print(_printable("\n".join(lines), sys.stdout))


def note(message: str) -> None:
    """Print a message that is not part of the answer."""
    print(_printable(message, sys.stderr), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    """Print a result's warnings, with or without `--json`."""
    sys.stdout.flush()
    for warning in warnings:
        note(f"Warning: {warning}")


def print_json(result: Any) -> None:
    """Print a result, or a mapping, as one JSON object."""
    from inspect_plan._results import to_plain

    print(json.dumps(result.to_dict() if hasattr(result, "to_dict") else to_plain(result), allow_nan=False))


def print_result(result: Any, as_json: bool, show: Callable[[], None]) -> None:
    """Print a result as JSON or else by `show`, and then its warnings."""
    if as_json:
        print_json(result)
    else:
        show()
    warn(result.warnings)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], title: str = "") -> None:
    """Print rows in columns, never cut short or wrapped. Numbers are aligned to the right."""
    rows = [list(row) for row in rows]
    cells = [[str(header) for header in headers], *([number(value) for value in row] for row in rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    words = [any(_WORDS.match(row[i]) for row in cells[1:]) for i in range(len(headers))]
    cells.insert(1, ["-" * width for width in widths])
    lines = ("  ".join(map(_padded, row, widths, words)) for row in cells)
    say("", *([title] if title else []), *(line.rstrip() for line in lines))


def _width(text: str) -> int:
    """In a terminal, where a Chinese letter takes two columns and an accent of its own none."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))


def _padded(text: str, width: int, left: bool) -> str:
    blanks = " " * (width - _width(text))
    return text + blanks if left else blanks + text


def print_frame(frame: Any, headers: Mapping[str, str] | None = None, title: str = "") -> None:
    """Print a DataFrame: all of it, or under new headers those of the given columns that it has."""
    shown = {name: header for name, header in (headers or {c: c for c in frame}).items() if name in frame}
    print_table(list(shown.values()), frame[list(shown)].itertuples(index=False), title)


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A function of (done, total) that moves a bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
