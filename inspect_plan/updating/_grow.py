"""The median crack, grown without regard to the records."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from inspect_plan._results import HIDDEN, Reportable
from inspect_plan.crack_growth import SurfaceCrack
from inspect_plan.errors import NoAnswerError
from inspect_plan.updating._study import Study, require_study

if TYPE_CHECKING:
    from pandas import DataFrame

_CURVE_STEPS = 25  # of time, and as many of size


@dataclass(frozen=True, kw_only=True, eq=False)
class Growth(Reportable):
    """The crack with every variable at its median.

    Attributes
    ----------
    life
        When it fails; None if it never does.
    sn_life
        When Miner's sum reaches 1 on the study's S-N curve; None without a curve, or if it never does.
    curve
        A DataFrame of `time`, `size` and the geometry factor `y`, and for a surface crack `half_length`
        and `y_surface`. It ends at failure, or else at the end of service.
    """

    life: float | None
    sn_life: float | None
    curve: "DataFrame" = field(repr=False)
    warnings: tuple[str, ...] = ()
    unit: str = field(default="years", metadata=HIDDEN)


def grow(study: Study) -> Growth:
    """Crack size against time, with every variable at its median."""
    import pandas as pd

    require_study(study)
    cracks = study.crack.realise(study.medians, 1)
    life = float(cracks.life[0])
    if math.isnan(life):
        raise NoAnswerError(
            "the crack model is undefined at the medians. Check the geometry and the growth law."
        )
    end = life if math.isfinite(life) else study.service_life
    # Even steps in time miss the last, fast part of the growth; even steps in size miss the first.
    marks = np.geomspace(cracks.initial_size[0], cracks.failure_size[0], _CURVE_STEPS + 1)[1:-1]
    by_size = [time for size in marks if 0 < (time := float(cracks.time_to(size)[0])) < end]
    times = np.unique([*np.linspace(0, end, _CURVE_STEPS + 1), *by_size])
    sizes = cracks.size_at(times)
    if 0 < life < math.inf:
        sizes[:, -1] = cracks.failure_size
    cracked = np.where(sizes > 0, sizes, cracks.initial_size)
    curve = {"time": times, "size": sizes, "y": cracks.geometry_factor(cracked)}
    if isinstance(study.crack.geometry, SurfaceCrack):
        curve.update(
            half_length=cracks.size_at(times, "length") / 2,
            y_surface=cracks.geometry_factor(cracked, "length"),
        )
    sn_life = (
        math.inf
        if study.sn is None
        else float(np.ravel(study.sn.life(study.crack.loading, study.medians))[0])
    )
    return Growth(
        life=life if math.isfinite(life) else None,
        sn_life=sn_life if math.isfinite(sn_life) else None,
        curve=pd.DataFrame({name: np.ravel(column) for name, column in curve.items()}),
        warnings=tuple(message for message, mask in cracks.out_of_range(end).items() if mask.any()),
        unit=study.calendar.unit,
    )
