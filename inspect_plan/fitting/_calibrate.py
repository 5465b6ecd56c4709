"""Tuning a crack model until its reliability follows that of the S-N model."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan._checks import require_finite, require_positive
from inspect_plan._results import HIDDEN, Reportable
from inspect_plan.errors import InputError, NoAnswerError, unknown_name
from inspect_plan.fitting._calibrate_search import Knob, QuantileMatch, crack_lives
from inspect_plan.reliability.sampling import Draws, Mixture, check_sampling, combine
from inspect_plan.updating import CrackSpace, Lives, SNModel, Study, failure_proposal, life_curve

if TYPE_CHECKING:
    from pandas import DataFrame

Bounds = tuple[float, float]

_TIMES = 7
_MOST_TUNED = 6
_MOST_ROUNDS = 4
_SETTLED = 0.15  # a change of ln(life) that the last proposal still serves
_PROBES, _PROBE_WIDTH = 128, 1.5
_FAR_MOVED = 100.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration(Reportable):
    """A crack model beside the S-N model that it was tuned to.

    Attributes
    ----------
    parameters, initial
        The tuned parameters, and their values before.
    gap
        The largest difference in β between the two models, from samples that played no part in the tuning.
    max_gap, within
        The gap that was asked for, and whether it is held.
    curve
        At each `time`: `sn_beta` and `crack_beta` with their standard errors `sn_error` and `crack_error`,
        and the `gap`, which is above zero where the crack model is the less cautious.
    warnings
        Reasons for doubt.
    study
        The study with the tuned parameters.
    """

    parameters: dict[str, float]
    initial: dict[str, float]
    gap: float
    max_gap: float
    within: bool
    curve: "DataFrame"
    warnings: tuple[str, ...] = ()
    study: Study = field(repr=False, metadata=HIDDEN)


def calibrate(
    study: Study,
    tune: str | Iterable[str] | Mapping[str, Bounds | None] = (),
    *,
    start: float | None = None,
    max_gap: float = 0.1,
    seed: int = 0,
) -> Calibration:
    """Tune parameters until the crack model's β(t) follows the S-N model's. The records play no part.

    Parameters
    ----------
    study
        With an S-N curve.
    tune
        Names of parameters, or for each name its bounds (low, high). Without bounds, one that starts above
        zero stays above zero. With no names, the two models are only compared.
    start
        The curves are matched from this time to the end of service; by default over the second half.
    max_gap
        The difference in β that is acceptable.
    seed
        The same seed gives the same result.

    Returns
    -------
    Calibration
        Also when the gap stays larger: look at `within`.

    Raises
    ------
    InputError
        Without an S-N curve, or if a parameter has no effect on the crack's life or one on the S-N model.
    """
    import pandas as pd

    check_sampling(seed=seed)
    require_positive(**{"the largest gap": max_gap})
    sn_model, times, knobs = SNModel(study), _times(study, start), _knobs(study, tune)
    if CrackSpace(study).dimension == 0:
        raise InputError(
            "the crack model has nothing random, so no β. Make its initial size or C a variable."
        )
    for knob in knobs:
        if (fault := _fault(study, knob)) is not None:
            raise InputError(f"'{knob.name}' {fault}. {_suggestion(study)}")
    target = sn_model.reliability(times, seed)
    if not np.isfinite(target.beta).all():
        raise NoAnswerError(
            "the S-N model is certain to fail, or certain not to, at some of these times. "
            "Check the stress ranges (MPa), the rate of cycles and sn.log_std."
        )
    parameters, proposal = _tuned(study, knobs, times, target.beta, seed)
    tuned = study.with_parameters(**parameters)
    reached = life_curve(partial(crack_lives, tuned), proposal, times, seed + 1)
    gaps = reached.beta - target.beta
    gap = float(np.abs(gaps).max())
    warnings = [*_doubts(knobs, parameters), *_out_of_range(tuned, proposal, seed)]
    if gap > max_gap:
        warnings.insert(0, _wide_gap(study, knobs, times, gaps))
    return Calibration(
        parameters=parameters,
        initial={knob.name: knob.start for knob in knobs},
        gap=gap,
        max_gap=max_gap,
        within=gap <= max_gap,
        curve=pd.DataFrame(
            {
                "time": times,
                "sn_beta": target.beta,
                "sn_error": target.error,
                "crack_beta": reached.beta,
                "crack_error": reached.error,
                "gap": gaps,
            }
        ),
        warnings=tuple(warnings),
        study=tuned,
    )


def _times(study: Study, start: float | None) -> Array:
    require_finite(start=start or 0.0)
    if start is not None and not 0 < start < study.service_life:
        raise InputError(
            f"the match starts at {start:g}. Give a time above 0 and before the end of service, "
            f"{study.service_life:g} {study.calendar.unit}."
        )
    return np.linspace(start or study.service_life / 2, study.service_life, _TIMES)


def _knob(study: Study, name: str, bounds: Bounds | None = None) -> Knob:
    if name in study.variables:
        raise InputError(
            f"'{name}' is a random variable. Tune one of its numbers: add {name}_mean to [parameters], "
            f'and write mean = "{name}_mean" in the variable.'
        )
    if name not in study.parameters:
        raise unknown_name("parameter", name, study.parameters)
    if bounds is not None and np.shape(bounds) != (2,):
        raise InputError(f"the bounds of '{name}' are {bounds!r}. Give a pair (low, high), or None.")
    value = study.parameters[name]
    low, high = bounds or (0.0 if value > 0 else -math.inf, math.inf)
    return Knob(name=name, start=value, low=low, high=high)


def _knobs(study: Study, tune: str | Iterable[str] | Mapping[str, Bounds | None]) -> list[Knob]:
    if not isinstance(tune, Iterable):
        raise InputError(f"tune is {tune!r}. Give the names of one or more parameters.")
    bounds = tune if isinstance(tune, Mapping) else dict.fromkeys([tune] if isinstance(tune, str) else tune)
    if len(bounds) > _MOST_TUNED:
        raise InputError(f"one curve cannot settle {len(bounds)} parameters. Tune at most {_MOST_TUNED}.")
    return [_knob(study, name, limits) for name, limits in bounds.items()]


def _fault(study: Study, knob: Knob) -> str | None:
    """Why this parameter cannot be tuned, if it cannot."""
    other, sn_model = knob.nudged(study), SNModel(study)

    def differ(dimension: int, before: Lives, after: Lives) -> bool:
        u = _PROBE_WIDTH * np.random.default_rng(0).standard_normal((_PROBES, dimension))
        return not np.allclose(before(u), after(u), rtol=1e-7, atol=0, equal_nan=True)

    if differ(sn_model.dimension, sn_model.lives, SNModel(other).lives):
        return "changes the S-N model, which is the target and must stay as it is"
    if not differ(CrackSpace(study).dimension, partial(crack_lives, study), partial(crack_lives, other)):
        return f"has no effect on the crack's life near its value of {knob.start:g}"
    return None


def _suggestion(study: Study, tuned: Iterable[str] = ()) -> str:
    names = []
    for name in sorted(set(study.parameters) - set(tuned)):
        try:
            if _fault(study, _knob(study, name)) is None:
                names.append(name)
        except InputError:  # it is valid at one value only
            continue
    if names:
        return f"These parameters can be tuned: {', '.join(names)}."
    return "Put a number of the crack model in [parameters], such as the mean or the scatter of ln C."


def _tuned(
    study: Study, knobs: list[Knob], times: Array, betas: Array, seed: int
) -> tuple[dict[str, float], Mixture]:
    """The parameters, and a proposal for the failures with them. Each is improved with the other in turn."""
    dimension = CrackSpace(study).dimension
    if not knobs:
        return {}, failure_proposal(partial(crack_lives, study), dimension, times, seed)
    prior = Mixture.prior(dimension)
    proposal, positions = combine([prior, prior.widened(2.0)]), np.zeros(len(knobs))
    for fitted in range(_MOST_ROUNDS):
        match, before = QuantileMatch(study, knobs, times, betas, proposal, seed), positions
        positions = match.solve(before)
        values = {knob.name: knob.rounded(x) for knob, x in zip(knobs, positions, strict=True)}
        if fitted and np.abs(match.lag(positions) - match.lag(before)).max() < _SETTLED:
            break
        lives = partial(crack_lives, study.with_parameters(**values))
        proposal = failure_proposal(lives, dimension, times, seed)
    return values, proposal


def _doubts(knobs: list[Knob], values: Mapping[str, float]) -> Iterable[str]:
    for knob in knobs:
        value = values[knob.name]
        if any(abs(knob.position(value) - knob.position(end)) < 0.01 for end in (knob.low, knob.high)):
            yield f"'{knob.name}' ended at a bound, {value:g}. Widen the bounds if that is plausible."
        elif knob.start > 0 and not 1 / _FAR_MOVED < abs(value) / knob.start < _FAR_MOVED:
            yield f"'{knob.name}' went from {knob.start:g} to {value:g}. Check that this is plausible."


def _out_of_range(study: Study, proposal: Mixture, seed: int) -> Iterable[str]:
    """The formulas that were used outside their range by at least 1% of the cracks that fail in service."""
    u, log_weight = Draws(proposal, replicates=1, seed=seed).take(4 * _PROBES)
    cracks = study.crack.realise(CrackSpace(study).values(u[0]), u.shape[1])
    weight = np.exp(log_weight[0]) * (cracks.life <= study.service_life)
    for message, mask in cracks.out_of_range(study.service_life).items():
        if (outside := (weight * mask).sum()) > 0.01 * weight.sum():
            yield f"In about {outside / weight.sum():.0%} of the failures: {message}"


def _wide_gap(study: Study, knobs: list[Knob], times: Array, gaps: Array) -> str:
    worst = np.argmax(np.abs(gaps))
    side = "above the S-N model's, on the unsafe side" if gaps[worst] > 0 else "below the S-N model's"
    amount = f"{abs(gaps[worst]):.2f}" if np.isfinite(gaps[worst]) else "far"
    advice = "One parameter can set the level of β(t); its slope needs another, such as a scatter. "
    return (
        f"At {times[worst]:g} {study.calendar.unit} the crack model's β is {amount} {side}. "
        f"{advice if len(knobs) == 1 and gaps.min() < 0 < gaps.max() else ''}"
        f"{_suggestion(study, (knob.name for knob in knobs))}"
    )
