"""The kind of variable that gives an initial crack size: these flaws, after this fabrication inspection."""

import functools

from pydantic import Field

from inspect_plan.errors import InputError, located, unknown_name
from inspect_plan.files._schema import Context, Number
from inspect_plan.files._schema_numbers import given_constants
from inspect_plan.files._schema_variables import DistributionSection, VariableSection
from inspect_plan.inspection import Technique
from inspect_plan.probability import FAMILIES, Distribution, names_in

_KIND = "weld_flaws"
_KEYS = ("size", "technique", "coverage", "rate", "length")
_MOST_INSPECTIONS = 20


class StudyVariableSection(VariableSection):
    """A random variable. With distribution = "weld_flaws", the depth of a flaw that inspection missed."""

    distribution: str = Field(description="The family.", examples=[*FAMILIES, _KIND])
    size: DistributionSection | None = Field(None, description="weld_flaws: a flaw's depth as welded, in mm.")
    technique: str | list[str] | None = Field(
        None, description="weld_flaws: the fabrication inspection, from [techniques]; or a list of several."
    )
    coverage: Number | None = Field(
        None, description="weld_flaws: the share of the weld that each inspection covers; 1 by default."
    )
    rate: Number | None = Field(None, description="weld_flaws: flaws per unit length, as welded.")
    length: Number | None = Field(
        None, description="weld_flaws: with rate, the length of weld whose deepest flaw is the variable."
    )

    def build(self, context: Context) -> Distribution:
        if self.distribution not in (*FAMILIES, _KIND):
            raise unknown_name("distribution", self.distribution, (*FAMILIES, _KIND))
        given = sorted(self.model_fields_set - {"distribution", "shared"})
        if self.distribution != _KIND:
            if stray := [key for key in given if key in _KEYS]:
                raise InputError(f"the key '{stray[0]}' belongs to distribution = \"{_KIND}\". Remove it.")
            return super().build(context)
        if stray := [key for key in given if key not in _KEYS]:
            raise InputError(
                f"the key '{stray[0]}' describes the flaws' depth. Move it into size = {{ ... }}."
            )
        return self._flaws(context)

    def _flaws(self, context: Context) -> Distribution:
        if self.size is None:
            raise InputError(
                "the key 'size' is missing. Add size = { distribution = \"exponential\", mean = ... }."
            )
        if (self.rate is None) != (self.length is None):
            raise InputError("'rate' and 'length' give the number of flaws together. Give both, or neither.")
        names = [self.technique] if isinstance(self.technique, str) else self.technique or []
        if self.coverage is not None and not names:
            raise InputError("'coverage' is the share that is inspected. Name the 'technique' too.")
        if len(names) > _MOST_INSPECTIONS:
            raise InputError(f"'technique' lists {len(names)} inspections. The limit is {_MOST_INSPECTIONS}.")
        for name in names:
            if name not in context.techniques:
                raise unknown_name("technique", name, context.techniques)
        with located("size"):
            size = self.size.build(context)
        numbers = given_constants(self, context, "coverage", "rate", "length")
        inspections = tuple(context.techniques[name] for name in names)
        used = names_in([technique.pod for technique in inspections]) or ()
        parameters = tuple((name, value) for name, value in context.parameters.items() if name in used)
        return _missed_flaw(size, inspections, parameters, **numbers)


@functools.lru_cache(maxsize=32)  # a fleet builds its study again for each hot spot
def _missed_flaw(
    size: Distribution,
    inspections: tuple[Technique, ...],
    parameters: tuple[tuple[str, float], ...],
    coverage: float = 1.0,
    rate: float = 1.0,
    length: float | None = None,
) -> Distribution:
    from inspect_plan.quality import WeldFlaws

    flaws = WeldFlaws(size=size, rate=rate)
    for technique in inspections:
        flaws = flaws.after_inspection(technique, coverage=coverage, parameters=dict(parameters))
    return flaws.size if length is None else flaws.largest(length)
