"""An expression with `min`, `max` or `abs` as the least of several smoother ones."""

from typing import NamedTuple

from inspect_plan.probability._parser import Step

Steps = tuple[Step, ...]

_KINKS = frozenset({("min", 2), ("max", 2), ("abs", 1)})
_MOST_STEPS_SPLIT = 2000  # the work grows faster than their square


def least_of(steps: Steps) -> list[Steps]:
    """Programs whose least value is this one's: `R - max(a, b)` gives `R - a` and `R - b`."""
    if len(steps) > _MOST_STEPS_SPLIT or not _KINKS.intersection(steps):
        return [steps]
    stack: list[_Term] = []
    for step in steps:
        count = step[1] if isinstance(step, tuple) else 0
        arguments = [stack.pop() for _ in range(count)][::-1]
        stack.append(_applied(step, arguments))
    return stack[0].least


class _Term(NamedTuple):
    """A part of an expression: whole, as the least of some programs, and as the greatest of some."""

    whole: Steps
    least: list[Steps]
    greatest: list[Steps]

    @property
    def is_kinked(self) -> bool:
        return len(self.least) + len(self.greatest) > 2


def _applied(step: Step, arguments: list[_Term]) -> _Term:
    whole = (*(one for argument in arguments for one in argument.whole), step)
    term = _Term(whole, [whole], [whole])

    def paired(first: list[Steps], second: list[Steps]) -> list[Steps]:
        # Splitting both sides of every sum would double the count at each term.
        return [(*a, *b, step) for a in first for b in second] if 1 in (len(first), len(second)) else [whole]

    def negated(programs: list[Steps]) -> list[Steps]:
        return [(*one, ("negative", 1)) for one in programs]

    match step, arguments:
        case ("min", _), [a, b]:
            return term._replace(least=a.least + b.least)
        case ("max", _), [a, b]:
            return term._replace(greatest=a.greatest + b.greatest)
        case ("abs", _), [a]:
            return term._replace(greatest=a.greatest + negated(a.least))
        case ("negative", _), [a]:
            return _Term(whole, negated(a.greatest), negated(a.least))
        case ("+", _), [a, b]:
            return _Term(whole, paired(a.least, b.least), paired(a.greatest, b.greatest))
        case ("-", _), [a, b]:
            return _Term(whole, paired(a.least, b.greatest), paired(a.greatest, b.least))
        case ("*" | "/", _), [a, b] if a.is_kinked and not b.is_kinked:
            return _scaled(a, b.whole, step, whole)
        case ("*", _), [a, b] if b.is_kinked and not a.is_kinked:
            return _scaled(b, a.whole, step, whole)
    return term


def _scaled(term: _Term, factor: Steps, step: Step, whole: Steps) -> _Term:
    """The term times, or over, a factor. Where that has not the sign that it shows, nothing is split."""
    negative = factor[-1] == ("negative", 1)
    as_shown = (*factor, 0.0, ("<" if negative else ">", 2))

    def scaled(programs: list[Steps]) -> list[Steps]:
        if len(programs) == 1 or len(programs) * len(whole) + sum(map(len, programs)) > _MOST_STEPS_SPLIT:
            return [whole]
        return [(*as_shown, *one, *factor, step, *whole, ("where", 3)) for one in programs]

    least, greatest = (term.greatest, term.least) if negative else (term.least, term.greatest)
    return _Term(whole, scaled(least), scaled(greatest))
