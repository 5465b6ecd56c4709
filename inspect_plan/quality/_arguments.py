"""Arguments that are distributions."""

from inspect_plan.errors import located
from inspect_plan.probability import Distribution, as_distribution


def checked_distribution(name: str, variable: object) -> Distribution:
    """The argument as a distribution, or an error that names it."""
    with located(f"'{name}'"):
        return as_distribution(variable)
