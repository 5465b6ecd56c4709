"""Minimal cut sets of a formula: its prime implicants, so negations are allowed."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri_exp

from inspect_plan._arrays import Array
from inspect_plan.errors import InputError
from inspect_plan.reliability._formula import All, Event, Formula, Not, combine, needed_parts, parts_of

#: The first- and second-order methods run one search for each cut set, and compare each with every other.
MOST_CUT_SETS = 500
#: Sets may be absorbed later, so more are allowed on the way.
_MOST_ON_THE_WAY = 4 * MOST_CUT_SETS
#: Comparisons of two sets before giving up: a few tenths of a second.
_MOST_STEPS = 6_000_000


class Literal(NamedTuple):
    """An event, or with `holds` false its negation."""

    event: str
    holds: bool

    def __str__(self) -> str:
        return self.event if self.holds else f"~{self.event}"


CutSet = tuple[Literal, ...]


class TooManyCutSetsError(InputError):
    """The tree is beyond the methods that work on cut sets."""

    def __init__(self) -> None:
        super().__init__(
            f"the system has too many cut sets: the limit is {MOST_CUT_SETS} minimal cut sets "
            f"({_MOST_ON_THE_WAY} while they are being reduced). Use the method auto, which needs none."
        )


def minimal_cut_sets(formula: Formula, order: Sequence[str] = (), *, effort: float = 1.0) -> list[CutSet]:
    """The smallest intersections that imply the formula, shortest first.

    A formula that never holds has none, and one that always holds has the empty one. The events of a set
    come in the given `order`. `effort` scales the work that may be done before the tree is refused.
    """
    used = formula.names
    names = list(dict.fromkeys([*filter(set(used).__contains__, order), *used]))
    algebra = _Algebra(names, effort * _MOST_STEPS)
    sets = algebra.primes(algebra.sets(formula, holds=True))
    if len(sets) > MOST_CUT_SETS:
        raise TooManyCutSetsError
    places = sorted((_bits(mask) for mask in sets), key=lambda bits: (len(bits), bits))
    return [tuple(Literal(names[bit // 2], bit % 2 == 0) for bit in bits) for bits in places]


def failure_sets(failure: Formula, order: Sequence[str], *, effort: float = 1.0) -> list[CutSet]:
    """The minimal cut sets of failure, which must depend on its events."""
    sets = minimal_cut_sets(failure, order, effort=effort)
    if sets in ([], [()]):
        raise InputError(
            f"failure {'always' if sets else 'never'} holds, whatever its events do, as with "
            f"{'a | ~a' if sets else 'a & ~a'}. Check the formula."
        )
    return sets


def joined(first: Sequence[CutSet], second: Sequence[CutSet]) -> list[CutSet]:
    """The intersection of two unions, as a union without contradictory or absorbed sets."""
    if list(second) == [()]:
        return list(first)
    if len(first) * len(second) > _MOST_ON_THE_WAY:
        raise TooManyCutSetsError
    pairs = {frozenset(one + other): tuple(dict.fromkeys(one + other)) for one in first for other in second}
    possible = [both for both in pairs if len({literal.event for literal in both}) == len(both)]
    return [pairs[both] for both in possible if not any(other < both for other in possible)]


def cut_set_table(sets: Sequence[CutSet], log_probabilities: Array) -> Any:
    """The cut sets as a DataFrame, the likeliest first."""
    import pandas as pd

    order = np.argsort(-log_probabilities.round(4), kind="stable")
    logs = np.minimum(log_probabilities[order], 0.0)
    events = [[str(literal) for literal in sets[place]] for place in order]
    return pd.DataFrame({"events": events, "pf": np.exp(logs), "beta": 0.0 - ndtri_exp(logs)})


def intersection(cut_set: CutSet) -> Formula:
    """The cut set as a formula."""
    return combine(All, (Event(name) if holds else Not(Event(name)) for name, holds in cut_set))


def describe(cut_set: CutSet) -> str:
    """The cut set as a user would write it."""
    return " & ".join(map(str, cut_set))


def _bits(mask: int) -> list[int]:
    bits = []
    while mask:
        lowest = mask & -mask
        bits.append(lowest.bit_length() - 1)
        mask ^= lowest
    return bits


class _Algebra:
    """Unions of intersections. An intersection is an integer: bit 2i for event i, bit 2i + 1 for not i."""

    def __init__(self, names: Sequence[str], steps: float) -> None:
        self._bit = {name: 1 << 2 * place for place, name in enumerate(names)}
        self._holding = sum(self._bit.values())
        self._steps_left = steps

    def sets(self, formula: Formula, *, holds: bool) -> list[int]:
        if isinstance(formula, Event):
            return [self._bit[formula.name] << (not holds)]
        if isinstance(formula, Not):
            return self.sets(formula.part, holds=not holds)
        parts = [self.sets(part, holds=holds) for part in parts_of(formula)]
        needed = needed_parts(formula) if holds else len(parts) - needed_parts(formula) + 1
        if needed == 1:
            return self._minimal(mask for part in parts for mask in part)
        # ways[k] is "k or more of the parts so far"; counts that can no longer reach `needed` are skipped.
        ways: list[list[int]] = [[0]] + [[] for _ in range(needed)]
        for done, part in enumerate(sorted(parts, key=len), start=1):
            for count in range(min(done, needed), max(0, needed - len(parts) + done - 1), -1):
                ways[count] = self._minimal([*ways[count], *self._product(ways[count - 1], part)])
        return ways[needed]

    def primes(self, sets: list[int]) -> list[int]:
        """Close under consensus, one event at a time (Tison's method): a & b | ~a & c also gives b & c."""
        present = 0
        for mask in sets:
            present |= mask
        for place in _bits(present & (present >> 1) & self._holding):
            yes, no = 1 << place, 2 << place
            with_it, without = ([mask ^ bit for mask in sets if mask & bit] for bit in (yes, no))
            sets = self._minimal([*sets, *self._product(with_it, without)])
        return sets

    def _product(self, first: list[int], second: list[int]) -> list[int]:
        self._spend(10 * len(first) * len(second))
        joined = {one | other for one in first for other in second}
        return [mask for mask in joined if not mask & (mask >> 1) & self._holding]

    def _minimal(self, sets: Iterable[int]) -> list[int]:
        kept: list[int] = []
        shorter: list[int] = []
        for mask in sorted(set(sets), key=int.bit_count):
            if kept and mask.bit_count() > kept[-1].bit_count():
                shorter = kept.copy()
            self._spend(10 + len(shorter))
            if all(other & mask != other for other in shorter):
                kept.append(mask)
                if len(kept) > _MOST_ON_THE_WAY:
                    raise TooManyCutSetsError
        return kept

    def _spend(self, steps: int) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise TooManyCutSetsError
