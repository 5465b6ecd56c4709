"""The parts of a page. They hold plain text, which the template escapes."""

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any, Literal, NamedTuple

import jinja2

from inspect_plan._atomic import atomic_path
from inspect_plan._format import number
from inspect_plan._version import __version__
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.report._figure import Draw, as_svg

#: Control characters, and the marks that reverse the text around them.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class Card(NamedTuple):
    """One figure of the decision."""

    label: str
    value: str
    detail: str = ""
    is_alarming: bool = False


class Alert(NamedTuple):
    level: Literal["Error", "No answer", "Not feasible", "Overdue", "Warning"]
    text: str


@dataclass(frozen=True)
class Cell:
    """A cell whose column is aligned to the right, and sorted by `key`; None comes last."""

    text: str
    key: float | None = None


@dataclass(frozen=True)
class Text:
    text: str
    is_code: bool = False


@dataclass(frozen=True)
class Table:
    """`controls` makes it sort and filter, and `notes` go under each row. Without rows it is left out."""

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]  # text, or a Cell
    controls: bool = False
    notes: Sequence[str] = ()

    @property
    def numeric(self) -> list[bool]:
        return [isinstance(value, Cell) for value in self.rows[0]]


@dataclass(frozen=True)
class Picture:
    """Without `svg`, the caption says why there is none."""

    title: str
    caption: str
    svg: str = ""


@dataclass(frozen=True)
class Pictures:
    pictures: Sequence[Picture]


@dataclass(frozen=True, kw_only=True)
class File:
    """An input file: `data` in base 64 if it is small enough to embed, and `text` if it can be shown."""

    path: Path
    size: int
    sha256: str
    data: str
    text: str


Block = Text | Table | Pictures | File


def cell(value: Any, text: str | None = None, digits: int = 4) -> Cell:
    """A number, or a dash for a missing one."""
    if number(value) == "-":
        return Cell("-")
    return Cell(number(float(value), digits) if text is None else text, min(max(float(value), -1e308), 1e308))


def picture(title: str, caption: str, draw: Draw) -> Picture:
    """A plot, or the reason why it cannot be drawn."""
    try:
        return Picture(title, caption, base64.b64encode(as_svg(draw)).decode())
    except (InputError, NoAnswerError) as error:
        return Picture(title, f"Not drawn: {error}")


def write_page(
    path: Path,
    *,
    title: str,
    kind: str,
    cards: Sequence[Card],
    alerts: Iterable[Alert],
    sections: dict[str, Sequence[Block]],
) -> None:
    """Write the page, as a whole or not at all. Empty sections are left out."""
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    folder = resources.files(__package__) / "templates"
    page, style, script = (
        (folder / name).read_text(encoding="utf-8") for name in ("page.html.j2", "page.css", "table.js")
    )
    html = environment.from_string(page).render(
        title=title,
        kind=kind,
        cards=cards,
        alerts=sorted(dict.fromkeys(alerts), key=lambda alert: alert.level == "Warning"),
        sections={name: blocks for name, blocks in sections.items() if blocks},
        version=__version__,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with atomic_path(path) as draft:
        draft.write_text(_UNPRINTABLE.sub("\ufffd", html), encoding="utf-8", newline="\n")
