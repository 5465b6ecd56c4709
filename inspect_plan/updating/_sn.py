"""The reliability of a study's S-N model."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from inspect_plan._arrays import Array
from inspect_plan.crack_growth import SNCurve
from inspect_plan.errors import InputError
from inspect_plan.probability import Values, evaluate, names_in
from inspect_plan.reliability.sampling import check_sampling
from inspect_plan.updating._life_curve import LifeCurve, failure_proposal, life_curve
from inspect_plan.updating._study import Study, checked_times, require_study

if TYPE_CHECKING:
    from pandas import DataFrame

_DEVIATIONS_BELOW_THE_MEAN = 2.0  # where a design curve lies
_MOST_TIMES = 1000


def curve_of(study: Study) -> SNCurve:
    """The study's S-N curve, which it must have."""
    require_study(study)
    if study.sn is None:
        raise InputError('the study has no S-N curve. Add an [sn] table with the detail class: curve = "D".')
    return study.sn


class SNModel:
    """Miner's rule in standard normal space: the variables that it uses, then the scatter of log N."""

    def __init__(self, study: Study) -> None:
        self._study, self._curve = study, curve_of(study)
        used = names_in([self._curve, study.crack.loading])
        self._vector = study.vector if used is None else study.vector.subset(used)
        self.dimension = self._vector.dimension + 1

    def lives(self, u: Array) -> Array:
        """The life of each of n points, given as (n, dimension)."""
        values: Values = {**self._study.parameters, **self._vector.from_standard(u[:, :-1])}
        log_gain = evaluate(self._curve.log_std, values) * (_DEVIATIONS_BELOW_THE_MEAN + u[:, -1])
        bearable = evaluate(self._curve.miner_sum, values) * 10**log_gain
        return self._curve.life(self._study.crack.loading, values, bearable)

    def reliability(self, times: Array, seed: int) -> LifeCurve:
        """β at these times."""
        return life_curve(self.lives, failure_proposal(self.lives, self.dimension, times, seed), times, seed)


def sn_reliability(study: Study, times: Iterable[float] | None = None, *, seed: int = 0) -> "DataFrame":
    """The reliability of the study's S-N model against time. The records play no part.

    Parameters
    ----------
    study
        With an S-N curve. Its scatter, Miner's sum at failure and the loading's variables are random.
    times
        By default 20 even steps to the end of service.
    seed
        The same seed gives the same curve.

    Returns
    -------
    DataFrame
        `time`, the probability `pf` of failure by then, its `beta`, and the standard error `beta_error`.
    """
    import pandas as pd

    check_sampling(seed=seed)
    model = SNModel(study)
    when = np.linspace(0, study.service_life, 21)[1:] if times is None else checked_times(times)
    if not (0 < len(when) <= _MOST_TIMES and when.all()):
        raise InputError(f"times must be a list of 1 to {_MOST_TIMES:,} finite times above zero.")
    curve = model.reliability(when, seed)
    return pd.DataFrame({"time": when, "pf": curve.pf, "beta": curve.beta, "beta_error": curve.error})
