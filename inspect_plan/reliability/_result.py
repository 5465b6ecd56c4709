"""The one result type of every method."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from inspect_plan._results import HIDDEN, OPTIONAL, Reportable


@dataclass(frozen=True, kw_only=True, eq=False)
class Sensitivities(Reportable):
    """Derivatives of β, as DataFrames. Their errors are standard errors, missing unless β was sampled.

    Attributes
    ----------
    variables
        `variable`, `location`, `spread`, `location_error`, `spread_error`, with the largest effect of
        the spread first. `location` is dβ per unit shift of the variable in standard normal space, and
        `spread` is dβ per relative change of its standard deviation there. Knowing a variable 10%
        better gains about -0.1 `spread`.
    parameters
        `parameter`, `value`, `derivative` (dβ/dp), `elasticity` (p dβ/dp) and `error` (of the
        derivative), for each parameter and each number of a distribution, such as `R.mean`.
    """

    variables: Any
    parameters: Any


@dataclass(frozen=True, kw_only=True)
class Result(Reportable):
    """A failure probability, and what the method learnt on the way.

    Attributes
    ----------
    method
        The method that gave it.
    pf, beta
        The probability, and the reliability index -Φ⁻¹(pf).
    error
        Standard error of `pf`; None unless sampled.
    calls
        Points at which the model was evaluated, not counting those for `sensitivities`.
    warnings
        Reasons to doubt the number.
    design_point
        The most likely failure point in standard normal space, by variable.
    alpha
        Change of β per unit shift of each variable in standard normal space: positive for a
        resistance, negative for a load.
    iterations, dummy_constraints, active_dummy_constraints, trace
        The effort and the course of the search; None unless there was one.
    life_quantiles
        `p05`, `p50` and `p95` of the time of failure given the records; None where it never comes.
    cut_sets
        For a system, a DataFrame of its minimal cut sets: `events`, and each one's `pf` and `beta`.
    bounds
        Ditlevsen's lower and upper bound on the union of the cut sets, as the method approximates them.
        Sampled ones are widened by three standard errors.
    importance
        Change of the system's β with each event's own β, scaled to unit length. The sampling methods
        take it from crude FORM, where that agrees with them.
    alpha_spread
        For a system, -Σ γ β α² over its events, scaled to unit length: the first-order counterpart
        of `alpha` for the spread of each variable.
    sensitivities
        The derivatives of β, where they were asked for.
    """

    method: str
    pf: float
    beta: float
    error: float | None = None
    calls: int = 0
    warnings: tuple[str, ...] = ()
    design_point: Mapping[str, float] | None = field(default=None, metadata=OPTIONAL)
    alpha: Mapping[str, float] | None = field(default=None, metadata=OPTIONAL)
    iterations: int | None = field(default=None, metadata=OPTIONAL)
    dummy_constraints: int | None = field(default=None, metadata=OPTIONAL)
    active_dummy_constraints: int | None = field(default=None, metadata=OPTIONAL)
    life_quantiles: Mapping[str, float | None] | None = field(default=None, metadata=OPTIONAL)
    cut_sets: Any = field(default=None, compare=False, metadata=OPTIONAL)
    bounds: tuple[float, float] | None = field(default=None, metadata=OPTIONAL)
    importance: Mapping[str, float] | None = field(default=None, metadata=OPTIONAL)
    alpha_spread: Mapping[str, float] | None = field(default=None, metadata=OPTIONAL)
    sensitivities: Sensitivities | None = field(default=None, metadata=OPTIONAL)
    trace: Any = field(default=None, repr=False, compare=False, metadata=HIDDEN)
