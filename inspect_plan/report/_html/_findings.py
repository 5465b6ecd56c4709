"""The calculations behind the report of one hot spot."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from inspect_plan._results import HIDDEN, Reportable
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.planning import Plan, has_costs, plan
from inspect_plan.reliability import Result
from inspect_plan.report import words
from inspect_plan.updating import Study, compare, update

if TYPE_CHECKING:
    from pandas import DataFrame

    from inspect_plan.crosscheck import CrossCheck

_T = TypeVar("_T")


@dataclass(frozen=True, kw_only=True, eq=False)
class Report(Reportable):
    """What a report says. A part that was not asked for, or that failed, is None.

    Attributes
    ----------
    update, plan, compare, check
        The results of the functions of those names.
    sweep
        `compare` over the swept parameter.
    errors
        Bad input that kept a part from being computed.
    failures
        Why the decision cannot be trusted: no answer, a target that is not held, a check that does not agree.
    warnings
        Reasons for doubt, from `update`, `plan` and `check`.
    """

    update: Result | None
    plan: Plan | None
    compare: "DataFrame | None"
    sweep: "DataFrame | None"
    check: "CrossCheck | None" = field(repr=False)
    errors: tuple[str, ...]
    failures: tuple[str, ...]
    warnings: tuple[str, ...]
    is_planned: bool = field(repr=False, metadata=HIDDEN)


def find(
    study: Study,
    method: str,
    options: Mapping[str, Any],
    planning: Mapping[str, Any],
    sweep: Mapping[str, Any] | None,
    check: bool,
) -> Report:
    """Run every part, whatever becomes of the others. `options` are the keywords of `update`."""
    errors: list[str] = []
    failures: list[str] = []

    def attempt(part: str, compute: Callable[[], _T]) -> _T | None:
        try:
            return compute()
        except (InputError, NoAnswerError) as error:
            (errors if isinstance(error, InputError) else failures).append(f"{part}: {error}")
            return None

    # First, and not as an attempt: a slip in the sweep should not wait for all the rest.
    swept = compare(study, sweep, **options) if sweep else None
    sampling = {key: options[key] for key in ("tolerance", "seed")}
    result = attempt(f"update by {method}", lambda: update(study, method, **options))
    strategy = planning["strategy"] or ("threshold" if planning["schedule"] is not None else _strategy(study))
    planned = checked = None
    if strategy:
        planned = attempt("plan", lambda: plan(study, strategy, schedule=planning["schedule"], **sampling))
    if planned and not planned.feasible:
        failures.append(f"{words.lost(study, planned)} {words.remedy(planned)}")
    methods = attempt("compare", lambda: compare(study, **options))
    if check:
        from inspect_plan import crosscheck

        checked = attempt("check", functools.partial(crosscheck.check, study, at=options["at"], **sampling))
    if checked and not checked.agrees:
        failures.append(words.VERDICTS[checked.verdict])
    doubts = [text for part in (result, planned, checked) if part for text in part.warnings]
    return Report(
        update=result,
        plan=planned,
        compare=methods,
        sweep=swept,
        check=checked,
        errors=tuple(errors),
        failures=tuple(failures),
        warnings=tuple(dict.fromkeys(doubts)),
        is_planned=bool(strategy),
    )


def _strategy(study: Study) -> str | None:
    if study.plan and study.plan.target:
        return "threshold"
    return "optimal" if has_costs(study) else None
