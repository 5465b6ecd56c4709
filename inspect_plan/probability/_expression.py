"""Arithmetic written as text, evaluated on arrays."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from inspect_plan._arrays import Array, as_array
from inspect_plan.errors import InputError
from inspect_plan.probability._kinks import least_of
from inspect_plan.probability._parser import NAME, Parser
from inspect_plan.probability._program import Functions, Program


def _test(compare: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """A comparison that gives 1, 0 or NaN, so that an undefined condition picks neither branch."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b))


#: What each step of a program does. Another back end supplies a table with the same keys.
FUNCTIONS: Functions = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": np.divide,
    "^": lambda base, exponent: as_array(base) ** exponent,
    "negative": operator.neg,
    "<=": _test(operator.le),
    "<": _test(operator.lt),
    ">=": _test(operator.ge),
    ">": _test(operator.gt),
    "==": _test(operator.eq),
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "min": np.minimum,
    "max": np.maximum,
    "gamma": special.gamma,
    "Phi": special.ndtr,
    "Phi_inv": special.ndtri,
    "where": lambda condition, a, b: np.where(np.isnan(condition), np.nan, np.where(condition, a, b)),
}


def check_name(name: str) -> None:
    """Refuse a name for a parameter, variable or event that an expression could not refer to."""
    if name == "pi":
        raise InputError("the name 'pi' is taken by the constant. Choose another.")
    if not re.fullmatch(NAME, name):
        raise InputError(f"'{name}' cannot be a name. Use letters, digits and '_', and no digit first.")


@dataclass(frozen=True)
class Expression:
    """Arithmetic on named values. Call it with a mapping of names to numbers or arrays.

    It knows `+ - * / ^ **`, `pi`, and `exp log log10 sqrt abs sin cos tan min max gamma Phi Phi_inv
    where(condition, a, b)`. Where it is undefined, its value is NaN.
    """

    text: str
    names: frozenset[str] = field(init=False, repr=False, compare=False)
    _program: Program = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        program = Program(Parser(self.text).whole_expression())
        self.__dict__.update(_program=program, names=frozenset(program.names))

    def __call__(self, values: Mapping[str, Any]) -> Array:
        with np.errstate(all="ignore"):
            return as_array(self.evaluate(values, FUNCTIONS))

    def evaluate(self, values: Mapping[str, Any], functions: Functions) -> Any:
        """The value in any back end, whose `functions` have the keys of `FUNCTIONS`."""
        return self._program.run(values, functions, functions is FUNCTIONS)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Comparison:
    """Two expressions and one of `<=`, `<`, `>=`, `>`, `==` between them."""

    text: str
    left: Expression = field(init=False, repr=False, compare=False)
    operator: str = field(init=False, repr=False, compare=False)
    right: Expression = field(init=False, repr=False, compare=False)
    _margin: Program = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        left, sign, right = Parser(self.text).whole_comparison()
        self.__dict__.update(left=Expression(left), operator=sign, right=Expression(right))
        sides = (self.left._program.steps, self.right._program.steps)
        smaller, larger = sides[::-1] if sign in (">", ">=") else sides
        self.__dict__.update(_margin=Program(smaller if larger == (0.0,) else (*smaller, *larger, ("-", 2))))

    def margin(self, values: Mapping[str, Any]) -> Any:
        """The side that is to be the smaller minus the other. Call it with NumPy's warnings off."""
        return self._margin.run(values, FUNCTIONS, True)

    def branches(self) -> list[Callable[[Mapping[str, Any]], Any]]:
        """Margins whose least is `margin`, if it is a union such as `min(a, b) <= 0`; else none."""
        return [partial(program.run, functions=FUNCTIONS, in_numpy=True) for program in self._branches]

    @cached_property
    def _branches(self) -> list[Program]:
        split = least_of(self._margin.steps)
        return [Program(steps) for steps in split] if len(split) > 1 else []

    @property
    def names(self) -> frozenset[str]:
        return self.left.names | self.right.names

    def __str__(self) -> str:
        return self.text
