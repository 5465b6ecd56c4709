"""The name of a file to write, checked before the work is done."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from inspect_plan.errors import InputError

HTML = (".html", ".htm")
PICTURES = (".png", ".svg", ".pdf")


def check_name(path: Path, suffixes: Sequence[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse another suffix, a missing folder, and a file that the run reads."""
    if path.suffix.lower() not in suffixes:
        listed = " or ".join(filter(None, [", ".join(suffixes[:-1]), suffixes[-1]]))
        raise InputError(f"cannot tell what to write to {path}. End its name with {listed}.")
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write {path}: its folder does not exist. Make it first.")
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    if os.path.realpath(path) in map(os.path.realpath, inputs):
        raise InputError(f"{path} is an input of this run, and would be overwritten. Choose another name.")
