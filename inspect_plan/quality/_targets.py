"""Target reliability indices, and the period that an index refers to."""

import math

from scipy import special

from inspect_plan._checks import require_between, require_positive
from inspect_plan.errors import InputError, unknown_name

#: Φ(-37) is about the smallest probability that a float holds.
LARGEST_BETA = 37.0

# One-year targets for ultimate limit states (Rychlik 2013, lecture notes), by cost of safety.
_TARGETS = {
    "large": {"minor": 3.1, "moderate": 3.3, "large": 3.7},
    "normal": {"minor": 3.7, "moderate": 4.2, "large": 4.4},
    "small": {"minor": 4.2, "moderate": 4.4, "large": 4.7},
}


def target_beta(consequence: str, cost_of_safety: str = "normal") -> float:
    """The target reliability index for one year.

    Parameters
    ----------
    consequence
        Of a failure: "minor", "moderate" or "large".
    cost_of_safety
        The relative cost of making the structure safer: "large", "normal" or "small".
    """
    row = _TARGETS.get(str(cost_of_safety).lower())
    if row is None:
        raise unknown_name("cost_of_safety", str(cost_of_safety), _TARGETS)
    if str(consequence).lower() not in row:
        raise unknown_name("consequence", str(consequence), row)
    return row[consequence.lower()]


def convert_beta(beta: float, *, from_period: float = 1.0, to_period: float) -> float:
    """The index for another reference period, if failures in different periods are independent.

    Where they are dependent, as under a common resistance, the index for a longer period is too low
    and the index for a shorter period too high. Fatigue is such a case: use `plan` for it.
    """
    require_between(-LARGEST_BETA, LARGEST_BETA, beta=beta)
    require_positive(from_period=from_period, to_period=to_period)
    converted = float(special.ndtri_exp(float(special.log_ndtr(beta)) * (to_period / from_period)))
    if not math.isfinite(converted):
        raise InputError("'from_period' and 'to_period' are too far apart. Give both in the same unit.")
    return converted
