"""The parameters, variables and correlations that study and problem files begin with."""

from typing import Any

from pydantic import Field, StrictBool, model_validator

from inspect_plan.errors import InputError, located
from inspect_plan.files._schema import Context, Number, Section
from inspect_plan.files._schema_numbers import given_constants
from inspect_plan.probability import FAMILIES, Distribution, check_name, distribution

FORMAT = 1


def _optional(description: str) -> Any:
    return Field(None, description=description)


class DistributionSection(Section):
    """A distribution, by `mean` with `std` or `cov`, or by its own parameters."""

    distribution: str = Field(description="The family.", examples=list(FAMILIES))
    mean: Number | None = _optional("The mean, before any truncation.")
    std: Number | None = _optional("The standard deviation.")
    cov: Number | None = _optional("The coefficient of variation: 0.2 for 20%.")
    median: Number | None = _optional("The median of a lognormal variable.")
    log_mean: Number | None = _optional("The mean of a lognormal variable's natural logarithm.")
    log_std: Number | None = _optional("The standard deviation of a lognormal variable's natural logarithm.")
    location: Number | None = _optional("The location of a Gumbel or shifted Rayleigh variable.")
    scale: Number | None = _optional("The scale of a Rayleigh, Weibull, Gumbel or gamma variable.")
    shape: Number | None = _optional("The shape of a Weibull or gamma variable.")
    alpha: Number | None = _optional("The first shape of a beta variable.")
    beta: Number | None = _optional("The second shape of a beta variable.")
    lower: Number | None = _optional("The least value: truncates, or bounds a uniform or beta variable.")
    upper: Number | None = _optional("The greatest value: truncates, or bounds a uniform or beta variable.")

    def build(self, context: Context) -> Distribution:
        keys = (key for key in DistributionSection.model_fields if key != "distribution")
        return distribution(self.distribution, **given_constants(self, context, *keys))


class VariableSection(DistributionSection):
    """A random variable."""

    shared: StrictBool | Number = Field(
        False, description="true, or a correlation from 0 to 1, ties it across the hot spots of a structure."
    )

    @model_validator(mode="before")
    @classmethod
    def _not_a_number(cls, data: Any) -> Any:
        if isinstance(data, int | float):
            raise InputError("a variable needs a distribution. Move a fixed number to [parameters].")
        return data


class CorrelationSection(Section):
    """The correlation of two variables."""

    between: tuple[str, str] = Field(description="The names of the two variables.")
    rho: Number = Field(description="The correlation of the variables themselves (Nataf model).")


class ModelFile(Section):
    """The keys that study and problem files have in common."""

    title: str = Field("", description="Shown above the results.")
    format: int = Field(FORMAT, strict=True, ge=1, description="The version of the file format.")
    parameters: dict[str, Number] = Field({}, description="Named constants, which --set can override.")
    variables: dict[str, VariableSection] = Field({}, description="The random variables.")
    correlations: list[CorrelationSection] = Field([], description="Correlations between variables.")

    @model_validator(mode="wrap")
    @classmethod
    def _readable_format(cls, data: Any, handler: Any) -> Any:
        version = data.get("format") if isinstance(data, dict) else None
        if isinstance(version, int) and version > FORMAT:
            raise InputError(f"the file has format {version}, and this version reads {FORMAT}. Upgrade it.")
        return handler(data)

    def default_parameters(self) -> dict[str, float]:
        """The parameters as the file gives them, after a check of all names."""
        for table, names in (("parameters", self.parameters), ("variables", self.variables)):
            for name in names:
                with located(table):
                    check_name(name)
                if table == "variables" and name in self.parameters:
                    raise InputError(f"'{name}' is both a variable and a parameter. Rename one of them.")
        values = {}
        for name, number in self.parameters.items():
            try:
                values[name] = Context().constant(number)
            except InputError:
                raise InputError(
                    f"parameters.{name}: {number!r} is not a number. A parameter cannot use other names: "
                    "write the expression where the value is needed."
                ) from None
        return values

    def build_variables(self, context: Context) -> dict[str, Distribution]:
        variables = {}
        for name, section in self.variables.items():
            with located(f"variables.{name}"):
                variables[name] = section.build(context)
        return variables

    def build_shared(self, context: Context) -> dict[str, float]:
        shared = {}
        for name, section in self.variables.items():
            if section.shared is not False:
                with located(f"variables.{name}.shared"):
                    shared[name] = context.constant(section.shared)
        return shared

    def build_correlations(self, context: Context) -> dict[tuple[str, str], float]:
        correlations = {}
        for number, section in enumerate(self.correlations, 1):
            with located(f"correlations[{number}]"):
                if section.between in correlations:
                    raise InputError(f"{' and '.join(section.between)} are paired twice. Keep one entry.")
                correlations[section.between] = context.constant(section.rho)
        return correlations
