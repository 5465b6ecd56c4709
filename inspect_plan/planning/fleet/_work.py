"""Assessing many hot spots: each only once, wherever the runner puts it, and counted for the progress."""

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from inspect_plan.planning.fleet._member import Spot
from inspect_plan.planning.fleet._outcome import Outcome
from inspect_plan.planning.fleet._runner import Runner
from inspect_plan.planning.fleet._store import Store, digest


class Work:
    """The runner, the store if there is one, and the count of finished hot spots.

    Attributes
    ----------
    reused
        The names of those whose results came from the store.
    """

    def __init__(
        self, runner: Runner, store: Store | None, total: int, progress: Callable[[int, int], None] | None
    ) -> None:
        self.runner, self.store = runner, store
        self.reused: set[str] = set()
        self._finished: set[str] = set()
        self._total, self._progress, self._lock = total, progress, threading.Lock()

    def finish(self, names: Iterable[str], *, reused: bool = False) -> None:
        """Count these hot spots as done. A structure that is refined finishes its own again."""
        with self._lock:
            for name in names:
                self._finished.add(name)
                (self.reused.add if reused else self.reused.discard)(name)
            if self._progress is not None:
                self._progress(len(self._finished), self._total)

    def assess(self, function: Callable[..., Outcome], jobs: Sequence[tuple[Any, ...]]) -> list[Outcome]:
        """The outcomes of jobs whose first argument is a `Spot`."""
        spots: list[Spot] = [job[0] for job in jobs]
        keys, outcomes = [], {}
        if self.store is not None:
            keys = [digest(function.__name__, job) for job in jobs]
            stored = {index: self.store.get(key) for index, key in enumerate(keys)}
            outcomes = {index: Outcome(*plain) for index, plain in stored.items() if plain is not None}
            self.finish((spots[index].id for index in outcomes), reused=True)
        missing = [index for index in range(len(jobs)) if index not in outcomes]
        for index, outcome in zip(
            missing, self.runner.map(function, [jobs[i] for i in missing]), strict=True
        ):
            outcomes[index] = outcome
            if self.store is not None:
                self.store.put(keys[index], outcome)
            self.finish([spots[index].id])
        return [outcomes[index] for index in range(len(jobs))]
