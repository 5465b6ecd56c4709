"""The loading that gives a detail its design life on the S-N curve."""

import dataclasses
import math

from inspect_plan._checks import require_positive
from inspect_plan.crack_growth import Loading, LoadingPeriods, SteadyLoading
from inspect_plan.errors import InputError
from inspect_plan.probability import Expression, Quantity, as_quantity, evaluate
from inspect_plan.updating._sn import curve_of
from inspect_plan.updating._study import Study

_WIDEST_LOG_FACTOR = 25.0


def _product(factor: float, quantity: Quantity) -> Quantity:
    parsed = as_quantity(quantity)
    if isinstance(parsed, Expression):
        return f"{factor!r} * ({parsed})"
    return (lambda values: factor * evaluate(parsed, values)) if callable(parsed) else factor * parsed


def _scaled(loading: Loading, factor: float) -> Loading:
    def scale(steady: SteadyLoading) -> SteadyLoading:
        return steady.with_numbers(factor=_product(factor, steady.factor))

    if isinstance(loading, LoadingPeriods):
        return dataclasses.replace(loading, loadings=tuple(map(scale, loading.loadings)))
    return scale(loading)


def load_scale(study: Study, design_life: float) -> float:
    """The factor on all stress ranges at which Miner's sum on the design curve is 1 after `design_life`.

    Every variable is at its median, as in `grow`.
    """
    from scipy.optimize import brentq

    curve = curve_of(study)
    require_positive(**{"the design life": design_life})
    own = float(evaluate(curve.factor, study.medians))

    def excess(log_factor: float) -> float:
        scaled = dataclasses.replace(curve, factor=own * math.exp(log_factor))
        damage = scaled.damage(study.crack.loading, study.medians, design_life).item()
        return math.log(min(max(damage, 1e-300), 1e300))

    if not excess(-_WIDEST_LOG_FACTOR) < 0 < excess(_WIDEST_LOG_FACTOR):
        raise InputError(
            f"no scale of the loading gives a life of {design_life:g} {study.calendar.unit}. "
            "Give the loading stress ranges and a rate of cycles above zero."
        )
    return math.exp(brentq(excess, -_WIDEST_LOG_FACTOR, _WIDEST_LOG_FACTOR, xtol=1e-13))


def with_design_life(study: Study, design_life: float) -> Study:
    """A copy of the study with all stress ranges multiplied by `load_scale`."""
    loading = _scaled(study.crack.loading, load_scale(study, design_life))
    return dataclasses.replace(study, crack=dataclasses.replace(study.crack, loading=loading))
