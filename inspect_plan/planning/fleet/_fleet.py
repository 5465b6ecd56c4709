"""`update` and `plan` for every row of a register."""

import dataclasses
import functools
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from inspect_plan._checks import require_count, require_non_negative
from inspect_plan.errors import InputError
from inspect_plan.planning.fleet._campaigns import Terms
from inspect_plan.planning.fleet._member import Spot
from inspect_plan.planning.fleet._outcome import Outcome
from inspect_plan.planning.fleet._result import Fleet
from inspect_plan.planning.fleet._runner import runner
from inspect_plan.planning.fleet._store import Store
from inspect_plan.planning.fleet._structure import Solved, solve, solve_apart
from inspect_plan.planning.fleet._tables import (
    Cells,
    campaign_rows,
    fault_row,
    frames,
    hot_spot_row,
    structure_row,
)
from inspect_plan.planning.fleet._work import Work
from inspect_plan.reliability.sampling import check_sampling
from inspect_plan.updating import Study

_MOST_IN_A_STRUCTURE = 20_000
_BATCH = 64  # hot spots of no structure whose studies are built at a time


@dataclass(frozen=True, kw_only=True)
class Row:
    """One row of a register.

    Attributes
    ----------
    id, structure
        The structure is "" if it has none.
    build
        Gives its study and the time at which the fleet's plans start, or raises `InputError`. It is called
        when the row's turn comes, so that the studies of a large fleet are never in memory together.
    kept
        Descriptive cells, by column.
    """

    id: str
    structure: str
    build: Callable[[], tuple[Study, float]]
    kept: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `fleet` that are not tables."""

    fails_at: int = 1
    campaign_cost: float | None = None
    campaign_limit: int | None = None
    tolerance: float = 0.01
    seed: int = 0
    workers: int | None = None
    scheduler: str | None = None
    resume: str | os.PathLike[str] | None = None
    progress: Callable[[int, int], None] | None = None

    def __post_init__(self) -> None:
        check_sampling(tolerance=self.tolerance, seed=self.seed)
        limit = 1 if self.campaign_limit is None else self.campaign_limit
        require_count(1, _MOST_IN_A_STRUCTURE, fails_at=self.fails_at, campaign_limit=limit)
        require_non_negative(campaign_cost=self.campaign_cost or 0.0)
        vars(self).update(fails_at=int(self.fails_at), campaign_limit=self.campaign_limit and int(limit))

    @property
    def ask_for_campaigns(self) -> bool:
        return self.campaign_cost is not None or self.campaign_limit is not None


class _Part(NamedTuple):
    """The results of some rows: the hot spots by the index of their row."""

    hot_spots: dict[int, Cells]
    structures: list[Cells]
    campaigns: list[Cells]
    warnings: list[str]


def assess_fleet(rows: Sequence[Row], settings: Settings) -> Fleet:
    """The results of rows. Only those whose `build` fails may share a name."""
    groups = list(_groups(rows))
    store = None if settings.resume is None else Store(settings.resume)
    whole = _Part({}, [], [], [])
    with runner(settings.workers, settings.scheduler) as somewhere:
        work = Work(somewhere, store, len({row.id for row in rows}), settings.progress)
        for part in somewhere.oversee(functools.partial(_part, settings, work), groups):
            whole.hot_spots.update(part.hot_spots)
            whole.structures.extend(part.structures)
            whole.campaigns.extend(part.campaigns)
            whole.warnings.extend(part.warnings)
    if settings.ask_for_campaigns and not all(row.structure for row in rows):
        whole.warnings.append("Hot spots without a structure join no campaign. Fill the column 'structure'.")
    hot_spots = [whole.hot_spots[i] | {"structure": row.structure, **row.kept} for i, row in enumerate(rows)]
    return Fleet(
        **frames(hot_spots, whole.structures, whole.campaigns),
        errors=(),
        warnings=tuple(whole.warnings),
        reused=frozenset(work.reused),
    )


def _groups(rows: Sequence[Row]) -> Iterator[dict[int, Row]]:
    """Each structure, and the other rows in batches."""
    structures: dict[str, list[int]] = {}
    for index, row in enumerate(rows):
        structures.setdefault(row.structure, []).append(index)
    for name, indices in structures.items():
        if name and len(indices) > _MOST_IN_A_STRUCTURE:
            raise InputError(
                f"the structure '{name}' passes the limit of {_MOST_IN_A_STRUCTURE:,} hot spots. Split it."
            )
        size = len(indices) if name else _BATCH
        for first in range(0, len(indices), size):
            yield {index: rows[index] for index in indices[first : first + size]}


def _spot(row: Row, settings: Settings) -> Spot:
    study, now = row.build()
    spot = Spot(
        id=row.id,
        # Without its builder, a study needs none of its files.
        study=study if study.origin is None else dataclasses.replace(study, origin=None),
        now=max(now, study.last_record),
        tolerance=settings.tolerance,
        seed=settings.seed,
    )
    spot.check(tied=bool(row.structure))
    return spot


def _part(settings: Settings, work: Work, rows: Mapping[int, Row]) -> _Part:
    name, part = next(iter(rows.values())).structure, _Part({}, [], [], [])
    built: dict[int, Spot] = {}
    for index, row in rows.items():
        try:
            built[index] = _spot(row, settings)
        except InputError as error:
            part.hot_spots[index] = fault_row(row.id, Outcome.of_error(error))
    spots = sorted(built.values(), key=lambda spot: spot.id)
    terms = _terms(name, spots, settings, part.warnings) if name else None
    if not spots:
        solved = Solved({})
    else:
        solved = solve(spots, settings.fails_at, terms, work) if name else solve_apart(spots, work)
    work.finish(row.id for row in rows.values() if row.id not in work.reused)
    faults = len(part.hot_spots) + sum(bool(outcome.fault) for outcome in solved.outcomes.values())
    doubt = "Other hot spots of its structure have no answer, and their records could change this one's."
    for index, spot in built.items():
        part.hot_spots[index] = hot_spot_row(
            spot, solved, [doubt] if name and faults and spot.factors else []
        )
    if name:
        part.structures.append(
            structure_row(name, len(rows), faults, spots, solved, settings.fails_at, terms)
        )
    if solved.programme is not None and terms is not None:
        part.campaigns.extend(campaign_rows(name, spots, solved.programme, terms))
    return part


def _terms(name: str, spots: Sequence[Spot], settings: Settings, warnings: list[str]) -> Terms | None:
    """None if nothing asks for campaigns, or if the structure cannot have any."""
    cost = max((spot.study.costs.campaign for spot in spots if spot.study.costs), default=0.0)
    if not (cost or settings.ask_for_campaigns):
        return None
    planned = [spot for spot in spots if spot.timeline is not None]
    if len({spot.study.calendar for spot in planned}) > 1:
        warnings.append(
            f"'{name}' has no campaigns, since its studies differ in service.start or service.unit."
        )
        return None
    if any(survey.technique.cost is None for spot in planned for survey in spot.surveys):
        warnings.append(f"In '{name}' a planned technique has no cost, so its inspections count as free.")
    cost = cost if settings.campaign_cost is None else float(settings.campaign_cost)
    return Terms(cost=cost, limit=settings.campaign_limit)
