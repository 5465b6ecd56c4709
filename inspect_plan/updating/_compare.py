"""Every method side by side, over a swept parameter."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from inspect_plan.errors import InputError, NoAnswerError, unknown_name
from inspect_plan.reliability.first_order import FIRST_ORDER_METHODS, Search
from inspect_plan.updating._study import Study, require_study
from inspect_plan.updating._update import check_options, update

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_SWEEP_POINTS = 2000
_COLUMNS = ("method", "pf", "beta", "error", "calls", "beta_gap", "status", "message")


def sweep_values(start: float, stop: float, step: float) -> list[float]:
    """From `start` to `stop`, which is included if the steps reach it."""
    if not (math.isfinite(stop - start) and math.isfinite(step) and step != 0 and (stop - start) / step >= 0):
        raise InputError(
            f"steps of {step:g} do not lead from {start:g} to {stop:g}. Give FROM:TO:STEP, as in 2:22:2."
        )
    steps = (stop - start) / step + 1e-9
    if steps >= _MOST_SWEEP_POINTS:
        raise InputError(f"the sweep passes the limit of {_MOST_SWEEP_POINTS} points. Take a longer step.")
    values = (start + i * step for i in range(int(steps) + 1))
    return [0.0 if abs(value) < 1e-9 * abs(step) else float(f"{value:.12g}") for value in values]


def compare(
    study: Study,
    sweep: Mapping[str, Iterable[float]] | None = None,
    *,
    methods: Sequence[str] = (*FIRST_ORDER_METHODS, "auto"),
    at: float | None = None,
    tolerance: float = 0.01,
    seed: int = 0,
    formulation: str = "time",
    explosion_factor: float | None = None,
    search: Search | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "DataFrame":
    """`update` by each method, at each value of one parameter.

    Parameters
    ----------
    sweep
        One parameter and its values, as in ``{"t_obs": range(2, 23, 2)}``.
    methods
        The methods to run.
    progress
        Called with the number of values done, and of all.

    The other arguments are those of `update`.

    Returns
    -------
    pandas.DataFrame
        The swept parameter, `method`, `pf`, `beta`, `error`, `calls`, `beta_gap` (β minus that of `auto`:
        above zero is the unsafe side), `status` (`ok`, `warning`, `no_answer` or `bad_input`) and `message`.
        A method that fails gets its status, and the others go on.
    """
    import pandas as pd

    require_study(study)
    methods = [methods] if isinstance(methods, str) else list(methods)
    for method in methods:
        check_options(
            method, 0.0 if at is None else at, tolerance, seed, formulation, explosion_factor, search
        )
    options: dict[str, Any] = {"at": at, "tolerance": tolerance, "seed": seed, "search": search}
    options.update(formulation=formulation, explosion_factor=explosion_factor)
    points, rows = _points(study, sweep), []
    for done, point in enumerate(points, 1):
        answers = _answers(study, point, methods, options)
        exact = answers.get("auto", {}).get("beta", math.nan)
        swept = {f"{name}_parameter" if name in _COLUMNS else name: value for name, value in point.items()}
        for method, answer in answers.items():
            gap = answer.get("beta", math.nan) - exact
            rows.append(
                {**swept, "method": method, **answer, "beta_gap": gap if math.isfinite(gap) else None}
            )
        if progress is not None:
            progress(done, len(points))
    if all(row["status"] == "bad_input" for row in rows):
        raise InputError(rows[0]["message"] if rows else "there is nothing to compare. Name a method.")
    table = pd.DataFrame(rows, columns=[*swept, *_COLUMNS])
    return table.astype(dict.fromkeys(("pf", "beta", "error", "beta_gap"), float) | {"calls": "Int64"})


def _points(study: Study, sweep: Mapping[str, Iterable[float]] | None) -> list[dict[str, float]]:
    if not sweep:
        return [{}]
    if not isinstance(sweep, Mapping) or len(sweep) > 1:
        raise InputError('sweep one parameter at a time, as in {"t_obs": [12, 17.5]}.')
    ((name, values),) = sweep.items()
    if name not in study.parameters:
        raise unknown_name("parameter", name, study.parameters)
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"the values of '{name}' are {values!r}. Give a list of numbers.")
    points = [{name: value} for value, _ in zip(values, range(_MOST_SWEEP_POINTS + 1), strict=False)]
    if not 0 < len(points) <= _MOST_SWEEP_POINTS:
        raise InputError(f"give from 1 to {_MOST_SWEEP_POINTS} values of '{name}'.")
    return points


def _answers(
    study: Study, point: Mapping[str, float], methods: Sequence[str], options: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    try:
        changed = study.with_parameters(**point) if point else study
    except (InputError, NoAnswerError) as error:
        return dict.fromkeys(methods, _refusal(error))
    return {method: _answer(changed, method, options) for method in methods}


def _answer(study: Study, method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    try:
        result = update(study, method, **options)
    except (InputError, NoAnswerError) as error:
        return _refusal(error)
    numbers = {key: getattr(result, key) for key in ("pf", "beta", "error", "calls")}
    return {**numbers, "status": "warning" if result.warnings else "ok", "message": " ".join(result.warnings)}


def _refusal(error: InputError | NoAnswerError) -> dict[str, Any]:
    return {"status": "bad_input" if isinstance(error, InputError) else "no_answer", "message": str(error)}
