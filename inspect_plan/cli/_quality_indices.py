"""The quality calculators for safety indices."""

from typing import Annotated

from typer import Option

from inspect_plan import quality
from inspect_plan._checks import require_finite
from inspect_plan.cli._options import Json, parse_number
from inspect_plan.cli._output import number, print_table, probability
from inspect_plan.cli._quality_shared import distribution_option, parse_distribution, show, show_distributions
from inspect_plan.errors import InputError, located
from inspect_plan.probability import Normal


def target(
    consequence: Annotated[str, Option(metavar="minor|moderate|large", help="Of a failure.")],
    cost_of_safety: Annotated[
        str, Option(metavar="large|normal|small", help="The relative cost of more safety.")
    ] = "normal",
    as_json: Json = False,
) -> None:
    """The target reliability index for one year."""
    _show_index(as_json, "Target for one year", quality.target_beta(consequence, cost_of_safety))


def period(
    beta: Annotated[float, Option(help="The reliability index for the first period.")],
    to_period: Annotated[float, Option("--to", help="The period to convert to.")],
    from_period: Annotated[float, Option("--from", help="The period that --beta refers to.")] = 1.0,
    as_json: Json = False,
) -> None:
    """Beta for another reference period, if periods are independent."""
    converted = quality.convert_beta(beta, from_period=from_period, to_period=to_period)
    _show_index(as_json, f"For a period of {to_period:g}", converted)


def _show_index(as_json: bool, label: str, beta: float) -> None:
    pf = float(Normal(mean=0, std=1).sf(beta))
    show(as_json, {"beta": beta, "pf": pf}, f"{label}: β = {beta:.4g}  (pf = {probability(pf)})")


def cornell(
    mean: Annotated[float, Option(help="The mean of the safety margin.")],
    std: Annotated[float, Option(help="Its standard deviation.")],
    as_json: Json = False,
) -> None:
    """Cornell's index, and its bound on the failure probability."""
    index = quality.cornell_index(mean=mean, std=std)
    line = f"β = {index.beta:.4g}. Whatever the distribution, pf ≤ {probability(index.bound)}"
    show(as_json, index, line)


def weakest_link(
    link: Annotated[str, distribution_option("The strength of one link")],
    count: Annotated[float, Option(help="The number of links, or the member's size over the specimen's.")],
    load: Annotated[
        float | None, Option(help="Also give the probability of failing under this load.")
    ] = None,
    as_json: Json = False,
) -> None:
    """The strength of a chain, and the size effect."""
    one = parse_distribution("--link", link)
    chain = quality.weakest_link(one, count)
    numbers, headline = dict(chain.numbers), f"Median strength of the chain: {number(chain.median)}"
    if load is not None:
        require_finite(load=load)
        numbers["pf"] = float(chain.cdf(load))
        headline = f"Probability that the chain fails under {load:g}: {probability(numbers['pf'])}"
    show_distributions(as_json, numbers, headline, link=one, chain=chain)


def streams(
    stream: Annotated[
        list[str],
        Option(
            metavar="NAME=RATE:P",
            help="Events per unit time, and the chance of an accident in one. Repeatable.",
        ),
    ],
    period: Annotated[float, Option(help="In the rates' unit of time.")] = 1.0,
    as_json: Json = False,
) -> None:
    """The probability of an accident from streams of events."""
    parsed = {}
    for text in stream:
        name, _, numbers = text.partition("=")
        with located(f"--stream {text}"):
            if numbers.count(":") != 1 or name in parsed:
                raise InputError("write NAME=RATE:P, as in fire=0.02:0.1, and give each name once.")
            rate, chance = map(parse_number, numbers.split(":"))
        parsed[name] = rate, chance
    risk = quality.event_streams(parsed, period=period)
    show(as_json, risk, f"Probability of an accident in a period of {period:g}: {probability(risk.pf)}")
    if not as_json:
        print_table(["stream", "share"], risk.shares.items())
