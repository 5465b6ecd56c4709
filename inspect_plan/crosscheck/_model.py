"""A study as a PyMC model."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from inspect_plan.crosscheck._graph import Graph, coordinate_names
from inspect_plan.crosscheck._tensors import constant
from inspect_plan.errors import InputError
from inspect_plan.updating import Study, checked_times, require_study

FREE = "standard_normal"
_MOST_TIMES = 1000


def pymc_model(study: Study, *, times: Iterable[float] | None = None) -> Any:
    """The posterior of a study as a `pm.Model`, to sample or to extend.

    Parameters
    ----------
    study
        The hot spot and its records.
    times
        The service times at which the model gives the crack's size. By default 26, evenly over the
        service life, and those of the records.

    Returns
    -------
    pymc.Model
        Its one free variable is `standard_normal`. Each variable of the study, `life` and `size` are
        deterministics. The potentials `records` and `survival` hold what the inspections saw.
    """
    when = size_times(study, times)
    if not coordinate_names(study):
        raise InputError(
            "the study has no random variable to sample. Give some of its numbers a distribution."
        )
    model, graph = build_model(study)
    with model:
        model.add_coord("time", when)
        for name, x in graph.outputs(when).items():
            pm.Deterministic(name, x[..., 0], dims="time" if name == "size" else None)
    return model


def build_model(study: Study, softness: Sequence[float] | None = None) -> tuple[Any, Graph]:
    """The model without its deterministics.

    Survival is a wall, at which gradient samplers diverge. With a `softness` for each of the graph's
    margins, the density falls off smoothly behind it, and the draws in front of it are still exact.
    """
    with pm.Model(coords={"coordinate": coordinate_names(study)}) as model:
        u = pm.Normal(FREE, dims="coordinate", shape=len(model.coords["coordinate"]))
        graph = Graph(study, u[:, None], constant([0.0]))
        undefined = pt.isnan(graph.life + graph.log_likelihood)
        pm.Potential("records", pt.switch(undefined, constant(-math.inf), graph.log_likelihood).sum())
        if softness is None:
            walls = [pt.switch(margin > 0, 0, constant(-math.inf)) for margin in graph.margins]
        else:
            pairs = zip(graph.margins, softness, strict=True)
            walls = [-0.5 * pt.sqr(pt.minimum(margin, 0) / width) for margin, width in pairs]
        pm.Potential("survival", sum(walls, constant([0.0])).sum())
    return model, graph


def size_times(study: Study, times: Iterable[float] | None) -> list[float]:
    """The times at which sizes are reported, ascending. Also refuses what is not a study."""
    require_study(study)
    if times is None:
        recorded = sorted({record.time for record in study.records})
        times = [*np.linspace(0, study.service_life, 26), *recorded[-100:]]
    when = np.unique(checked_times(times))
    if not 0 < len(when) <= _MOST_TIMES:
        raise InputError(f"there are {len(when)} times. Give from 1 to {_MOST_TIMES} times in service.")
    return [float(time) for time in when]
