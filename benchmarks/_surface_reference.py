"""A surface crack grown by `solve_ivp`, from Newman and Raju's equations as published, for any angle.

It shares no code with the package: the benchmark times it, and the tests take it as the truth.
"""

import math
from collections.abc import Callable

from scipy.integrate import solve_ivp


def newman_raju(a: float, c: float, thickness: float, width: float, angle: float) -> tuple[float, float]:
    """Y for membrane stress and for bending."""
    r, sin, cos = a / thickness, math.sin(angle), math.cos(angle)
    if a <= c:
        x = a / c
        m = (1.13 - 0.09 * x, -0.54 + 0.89 / (0.2 + x), 0.5 - 1 / (0.65 + x) + 14 * (1 - x) ** 24)
        g = 1 + (0.1 + 0.35 * r**2) * (1 - sin) ** 2
        f = (x**2 * cos**2 + sin**2) ** 0.25
        h1 = 1 - 0.34 * r - 0.11 * x * r
        h2 = 1 + (-1.22 - 0.12 * x) * r + (0.55 - 1.05 * x**0.75 + 0.47 * x**1.5) * r**2
    else:
        x = c / a
        m = (math.sqrt(x) * (1 + 0.04 * x), 0.2 * x**4, -0.11 * x**4)
        g = 1 + (0.1 + 0.35 * x * r**2) * (1 - sin) ** 2
        f = (x**2 * sin**2 + cos**2) ** 0.25
        h1 = 1 + (-0.04 - 0.41 * x) * r + (0.55 - 1.93 * x**0.75 + 1.38 * x**1.5) * r**2
        h2 = 1 + (-2.11 + 0.77 * x) * r + (0.55 - 0.72 * x**0.75 + 0.14 * x**1.5) * r**2
    finite_width = abs(math.cos(math.pi * c / width * math.sqrt(r))) ** -0.5
    y = (m[0] + m[1] * r**2 + m[2] * r**4) * g * f * finite_width / math.sqrt(1 + 1.464 * x**1.65)
    return y, y * (h1 + (h2 - h1) * sin ** (0.2 + x + 0.6 * r))


def grow_by_ode(
    rate: Callable[[float], float],
    *,
    depth: float,
    aspect: float,
    critical: float,
    thickness: float,
    width: float,
    tolerance: float,
    bending: float = 0.0,
    magnification: Callable[[float], tuple[float, float]] = lambda z: (1.0, 1.0),
) -> tuple[float, float]:
    """The life and the final half-length. `rate` takes Y·√(πa), and `magnification` a depth in mm.

    The variable is ln a, in which `solve_ivp` needs the fewest steps.
    """

    def slopes(log_a: float, state: list[float]) -> tuple[float, float]:
        a, c, rates = math.exp(log_a), math.exp(state[1]), []
        for angle, z in ((math.pi / 2, a), (0.0, min(a, 0.15))):
            (membrane, bent), (mk_membrane, mk_bent) = (
                newman_raju(a, c, thickness, width, angle),
                magnification(z),
            )
            y = (1 - bending) * membrane * mk_membrane + bending * bent * mk_bent
            rates.append(rate(y * math.sqrt(math.pi * a)))
        return a / rates[0], a / c * rates[1] / rates[0]

    span, start = (math.log(depth), math.log(critical)), [0.0, math.log(depth / aspect)]
    life, log_c = solve_ivp(slopes, span, start, rtol=tolerance, atol=tolerance).y[:, -1]
    return life, math.exp(log_c)
