"""Paris' law of a population of specimens, from their crack paths."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from inspect_plan._checks import require_count
from inspect_plan._format import some_of
from inspect_plan._results import HIDDEN, OPTIONAL, Reportable
from inspect_plan.crack_growth import ModelError, Paris
from inspect_plan.errors import InputError, NoAnswerError
from inspect_plan.fitting._growth_likelihood import Hyper, Linearised
from inspect_plan.fitting._growth_modes import Modes, find_modes, likeliest_modes
from inspect_plan.fitting._growth_paths import MeasuredPath, Rig, from_initial_size
from inspect_plan.fitting._growth_population import Population, Scatter
from inspect_plan.fitting._growth_validation import Validation, check_lengths, cross_validate
from inspect_plan.probability import names_in
from inspect_plan.reliability.sampling import check_sampling
from inspect_plan.updating import Study, require_study

if TYPE_CHECKING:
    import pandas as pd

_MOST_BANDS = 30
_LEAST_SPECIMENS, _ADVISED_SPECIMENS = 3, 10
_OUTLIER = 5.0  # reading errors
_LARGEST_EXPONENT_ERROR = 0.5


@dataclass(frozen=True, kw_only=True)
class GrowthFit(Reportable):
    """Paris' law for the next specimen of a population, in mm per cycle and MPa·√mm.

    Attributes
    ----------
    ln_C, m, correlation
        Two normal variables, each with `mean`, `std`, and the `error` of that mean. The `std` holds the
        scatter of specimens and what the data leave unknown.
    model_error
        How all cracks depart from the law, and how far each wanders; None if no bands were asked for.
    reading_error
        The standard deviation of a reading, in mm.
    count, readings
        The specimens and readings that were used.
    r_hat, ess, divergences, trustworthy
        The worst R-hat and the least effective sample size of the chains, and the verdict on them.
    toml
        The law as the tables of a study file.
    specimens
        For each `specimen`, its `readings` and its most likely `ln_C` and `m`.
    validation
        The prediction of left-out specimens, if it was asked for.
    study
        The given study with the fitted law in place of its own.
    inference_data
        The draws, for ArviZ. Their `level` is the logarithm of the growth rate at a typical ΔK.
    """

    ln_C: Scatter
    m: Scatter
    correlation: float
    model_error: ModelError | None
    reading_error: float
    count: int
    readings: int
    r_hat: float
    ess: float
    divergences: int
    trustworthy: bool
    toml: str
    warnings: tuple[str, ...]
    specimens: "pd.DataFrame" = field(repr=False, compare=False)
    validation: Validation | None = field(metadata=OPTIONAL)
    study: Study = field(repr=False, metadata=HIDDEN)
    inference_data: Any = field(repr=False, compare=False, metadata=HIDDEN)


def fit_paths(
    paths: Sequence[MeasuredPath],
    study: Study,
    *,
    bands: int | None = None,
    validate: bool = False,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> GrowthFit:
    """`inspect_plan.fit_growth`, for paths that have been read."""
    check_sampling(seed=seed)
    require_study(study)
    require_count(0, _MOST_BANDS, **{"--bands": bands or 0})
    paths, notes = from_initial_size(paths, study)
    single = [path.specimen for path in paths if np.ptp(path.cycles) == 0]
    paths = [path for path in paths if np.ptp(path.cycles) > 0]
    if (growing := sum(path.sizes[-1] > path.sizes[0] for path in paths)) < _LEAST_SPECIMENS:
        raise InputError(
            f"the crack grows between two readings in {growing} of the specimens, and their scatter needs "
            f"at least {_LEAST_SPECIMENS}. Give one row for each reading, with the specimen's name in each."
        )
    if validate:
        check_lengths(paths)
    modes = (
        likeliest_modes(study, paths) if bands is None else find_modes(Rig(study, paths, int(bands)), paths)
    )
    rig, data = modes.rig, modes.linearised

    import pandas as pd

    from inspect_plan.fitting._growth_sampling import sample_population

    def refit(others: Linearised, specimen: str) -> Hyper:
        found = sample_population(others, modes.hyper, seed=seed)
        if faults := found.diagnostics.faults:
            raise NoAnswerError(
                f"without specimen '{specimen}' the fit cannot be trusted. {faults[0]} "
                "Try another --seed, or more specimens."
            )
        return found.draws

    posterior = sample_population(data, modes.hyper, seed=seed, progress=progress)
    chains, validation = posterior.diagnostics, None
    population = Population.of(posterior.draws, modes, data.terms(posterior.draws))
    if validate and not chains.faults:
        advance = progress or (lambda done, total: None)
        validation = cross_validate(paths, modes, posterior.draws, refit=refit, seed=seed, progress=advance)
    warnings = [*chains.faults, *notes, *_data_doubts(paths, modes, population), *_study_doubts(study, rig)]
    if single:
        warnings.append(f"Specimens read at only one count of cycles are left out: {some_of(single)}.")
    specimens = pd.DataFrame(
        {
            "specimen": [path.specimen for path in paths],
            "readings": [len(path.sizes) - path.known_start for path in paths],
            "ln_C": modes.level - rig.pivot * modes.m,
            "m": modes.m,
        }
    )
    return GrowthFit(
        ln_C=population.ln_C,
        m=population.m,
        correlation=population.correlation,
        model_error=population.model_error,
        reading_error=population.reading_error,
        count=len(paths),
        readings=int(specimens["readings"].sum()),
        r_hat=chains.r_hat,
        ess=chains.ess,
        divergences=chains.divergences,
        trustworthy=not chains.faults,
        toml=population.toml(study),
        warnings=tuple(warnings),
        specimens=specimens,
        validation=validation,
        study=population.applied_to(study),
        inference_data=posterior.inference_data,
    )


def _data_doubts(paths: Sequence[MeasuredPath], modes: Modes, population: Population) -> Iterator[str]:
    if len(paths) < _ADVISED_SPECIMENS:
        yield f"{len(paths)} specimens say little about the scatter, so the priors of the fit weigh in."
    if population.m.error > _LARGEST_EXPONENT_ERROR:
        yield (
            f"The data hardly fix m ({population.m.mean:.1f} ± {population.m.error:.1f}). "
            "Use the law only at the stress and the sizes of the tests."
        )
    places = [place for path in paths for place in path.places]
    distance = np.abs(modes.residuals) / population.reading_error
    if far := [places[i] for i in np.argsort(-distance) if distance[i] > _OUTLIER]:
        listed = some_of(far, separator="; ")
        yield f"Some readings lie far from their specimen's curve. Check them for slips: {listed}."


def _study_doubts(study: Study, rig: Rig) -> Iterator[str]:
    crack = study.crack
    if random := sorted((names_in([crack.geometry, crack.loading]) or set()) & study.variables.keys()):
        yield (
            f"The fit holds {', '.join(random)} at the median. Whatever scatter they had in the tests is "
            "now part of the scatter of C."
        )
    if not isinstance(crack.law, Paris):
        yield "The study's growth law is not Paris', which is the one that was fitted."
    initial, critical = rig.study_range
    if initial < rig.smallest / 2 or critical > 2 * rig.largest:
        yield (
            f"The data run from {rig.smallest:g} to {rig.largest:g} mm, and the study from {initial:.4g} to "
            f"{critical:.4g} mm. Check the unit of the sizes; outside their range the law is extrapolated."
        )
    if rig.largest > 1.1 * critical:
        yield (
            f"The data reach {rig.largest:g} mm, beyond the study's critical size of {critical:.4g} mm. "
            "Check that they are in mm, and half-lengths for a centre crack."
        )
