"""The benchmarks need peers and a quiet machine, so only their list is tested here."""

import ast
from importlib.util import find_spec
from pathlib import Path

from benchmarks.__main__ import NAMES


def _functions(name):
    tree = ast.parse(Path(find_spec(f"benchmarks.{name}").origin).read_text())
    return {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}


def test_every_listed_benchmark_measures_something():
    assert "growth" in NAMES
    assert [name for name in NAMES if "measure" not in _functions(name)] == []
