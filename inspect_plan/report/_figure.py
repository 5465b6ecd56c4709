"""Plots as files. They are drawn without pyplot, so that no window or global state is involved."""

import io
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from inspect_plan._atomic import atomic_path
from inspect_plan._format import some_of
from inspect_plan.report._fonts import add_fallbacks, quiet_fonts
from inspect_plan.report._plots._style import SIZE

Draw = Callable[[Axes], object]

_DPI = 150
#: Without these, each file would hold its own date and random names.
_UNDATED = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}, "png": {}}
_SETTINGS: dict[Any, Any] = {"svg.hashsalt": "inspect-plan", "svg.fonttype": "none", "text.usetex": False}


def as_svg(draw: Draw) -> bytes:
    """One panel for a page. Its text stays text, in the viewer's fonts."""
    return _render([draw], "svg")[0]


def write_plot(panels: Sequence[Draw], path: Path) -> tuple[str, ...]:
    """Write the panels, two in a row, to a .png, .svg or .pdf file. Returns any warnings."""
    picture, boxes = _render(panels, path.suffix.lower().removeprefix("."))
    with atomic_path(path) as draft:
        draft.write_bytes(picture)
    if not boxes:
        return ()
    return (
        f"{path} has boxes in place of {some_of(list(boxes))}, which Matplotlib finds in no font. "
        "Write an .svg file, which uses the viewer's fonts.",
    )


def _render(panels: Sequence[Draw], kind: str) -> tuple[bytes, str]:
    """The file's content, and the letters that it cannot show."""
    columns, rows, file = min(len(panels), 2), math.ceil(len(panels) / 2), io.BytesIO()
    with matplotlib.rc_context(_SETTINGS), quiet_fonts():
        figure = Figure(figsize=(SIZE[0] * columns, SIZE[1] * rows), layout="constrained")
        for place, draw in enumerate(panels, 1):
            draw(figure.add_subplot(rows, columns, place))
        boxes = "" if kind == "svg" else add_fallbacks(figure)
        figure.savefig(file, format=kind, dpi=_DPI, metadata=_UNDATED[kind])
    return file.getvalue(), boxes
