"""The failure probability of a hot spot, given its records."""

import dataclasses
import datetime
import functools
import math

from inspect_plan._checks import require_non_negative, require_positive
from inspect_plan.errors import InputError, unknown_name
from inspect_plan.reliability import Result
from inspect_plan.reliability.first_order import FIRST_ORDER_METHODS, Search
from inspect_plan.reliability.sampling import SAMPLING_METHODS, check_sampling
from inspect_plan.updating._hot_spot import HotSpot
from inspect_plan.updating._study import Study

METHODS = (*SAMPLING_METHODS, *FIRST_ORDER_METHODS)
FORMULATIONS = ("time", "event", "stress")


def update(
    study: Study,
    method: str = "auto",
    *,
    at: float | None = None,
    tolerance: float = 0.01,
    seed: int = 0,
    samples: int | None = None,
    formulation: str = "time",
    explosion_factor: float | None = None,
    search: Search | None = None,
    sensitivities: bool = False,
) -> Result:
    """P(the hot spot has failed by a time | its records).

    Parameters
    ----------
    study
        The hot spot and its records.
    method
        `auto` follows Bayes' rule and gives a standard error, and so do `monte_carlo` and `subset`.
        `crude_form`, `form`, `sorm` and `weighted_sorm` approximate at design points.
    at
        The time; by default the end of service.
    tolerance
        Sampling stops when the standard error is this share of min(pf, 1 - pf).
    seed
        The same seed gives the same digits.
    samples
        Draw this many, whatever the tolerance.
    formulation
        The space in which a search compares: `time`, `event` (sizes) or `stress`.
    explosion_factor
        Makes a point inadmissible where `at` passes this share of the time at which the crack explodes.
    search
        The optimiser, and the strategies around it.
    sensitivities
        Also find the derivatives of β by each variable and parameter.

    Raises
    ------
    InputError
        If an argument or the study is wrong.
    NoAnswerError
        If the method gives no trustworthy number.
    """
    if sensitivities:
        from inspect_plan.updating._sensitivity import update_with_sensitivities

        solve = functools.partial(
            update,
            method=method,
            at=at,
            tolerance=tolerance,
            seed=seed,
            samples=samples,
            formulation=formulation,
            explosion_factor=explosion_factor,
            search=search,
        )
        return update_with_sensitivities(study, solve, at, tolerance, seed)
    hot_spot = HotSpot(study)
    at = study.service_life if at is None else at
    check_options(method, at, tolerance, seed, formulation, explosion_factor, search)
    if study.records and at <= study.last_record and not _repaired_at(study, at):
        warning = f"The record at {study.last_record:g} shows that the hot spot had not failed by {at:g}."
        error = 0.0 if method in SAMPLING_METHODS else None
        return Result(method=method, pf=0.0, beta=math.inf, error=error, warnings=(warning,))
    if method in SAMPLING_METHODS:
        from inspect_plan.updating._bayes import sample_update

        result = sample_update(hot_spot, at, method=method, tolerance=tolerance, seed=seed, samples=samples)
    else:
        from inspect_plan.updating._events import approximate_update

        result = approximate_update(
            hot_spot,
            at,
            method=method,
            formulation=formulation,
            explosion_factor=explosion_factor,
            search=search or Search(),
        )
    return dataclasses.replace(result, warnings=(*study.warnings, *result.warnings))


def _repaired_at(study: Study, time: float) -> bool:
    """Whether a new crack starts just then, which might be critical from the start."""
    return time == study.last_record and study.records[-1].result == "repaired"


def check_options(
    method: str,
    at: float,
    tolerance: float,
    seed: int,
    formulation: str,
    explosion_factor: float | None,
    search: Search | None,
) -> None:
    """Refuse an option that is out of range, also one that this method would not use."""
    if method not in METHODS:
        raise unknown_name("method", str(method), METHODS)
    if formulation not in FORMULATIONS:
        raise unknown_name("formulation", str(formulation), FORMULATIONS)
    if isinstance(at, datetime.date):
        raise InputError(f"'at' is the date {at}. Give its time in service: study.calendar.time_of(date).")
    require_non_negative(**{"'at'": at})
    check_sampling(tolerance=tolerance, seed=seed)
    if explosion_factor is not None:
        require_positive(**{"the explosion factor": explosion_factor})
    if not isinstance(search, Search | None):
        raise InputError(f"search is {search!r}. Give a Search, such as Search(check=False).")
