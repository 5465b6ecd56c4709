"""The tables that a study names."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from inspect_plan.files._loading_files import names_a_table
from inspect_plan.files._schema import Context
from inspect_plan.files._toml import read_toml


def table_keys(document: Any) -> Iterator[tuple[Any, str]]:
    """Each section and key of a valid study that holds the path of a table."""
    for loading in (document["loading"], *document["loading"].get("periods", ())):
        if "file" in loading:
            yield loading, "file"
        if names_a_table(loading.get("transfer")):
            yield loading, "transfer"


def study_files(path: Path) -> list[Path]:
    """A study file that has been loaded, and the tables that it names."""
    context = Context(folder=(path.resolve() if path.is_symlink() else path).parent)
    return [path, *dict.fromkeys(context.path(section[key]) for section, key in table_keys(read_toml(path)))]
