"""The risk and the cost of a plan."""

from contextlib import suppress
from typing import TYPE_CHECKING, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter
from scipy import special

from inspect_plan import planning
from inspect_plan._arrays import Array, as_array
from inspect_plan._format import number
from inspect_plan.errors import InputError, NoAnswerError, unknown_name
from inspect_plan.planning import Plan
from inspect_plan.report._plots import _style as style
from inspect_plan.updating import Study

if TYPE_CHECKING:
    from pandas import DataFrame

#: Years whose risk is further below the target than this would flatten those that matter.
_DEPTH = 1e-4
_MOST_MARKERS = 60
_PARTS = {"inspection": (style.SKY, ""), "repair": (style.ORANGE, "///"), "failure": (style.RED, "xxx")}


def plot_plan(
    plan: Plan, ax: Axes | None = None, *, scale: Literal["pf", "beta"] = "pf", without: Plan | None = None
) -> Axes:
    """The annual failure probability, or its β, with the target and the planned inspections.

    Each step is one year, given that no inspection has led to a repair. The band is two standard errors.

    Parameters
    ----------
    without
        The risk of not inspecting, to draw beside it: ``plan(study, schedule=[])``.
    """
    for given in (plan, without or plan):
        if not isinstance(given, Plan):
            raise style.wrong_result(given, "the result of plan")
    if scale not in ("pf", "beta"):
        raise unknown_name("scale", str(scale), ("pf", "beta"))
    period = "year" if plan.unit == "years" else "step"
    label = f"{'Failure probability' if scale == 'pf' else 'Reliability index β'} (per {period})"
    title = f"Risk in each {period} under the plan" + ("" if plan.feasible else ": target NOT held")
    ax = style.axis(ax, title, f"Time in service ({plan.unit})", label)
    annual, error = (plan.curve[key].to_numpy(float) for key in ("annual_pf", "annual_error"))
    edges, target = _edges(plan), plan.target_annual_pf
    idle = np.zeros(0) if without is None else without.curve["annual_pf"].to_numpy(float)
    marks = [*annual[annual > 0], *([target] if target else [])] or [1e-6]
    low, high = max(min(marks), _DEPTH * (target or max(marks))) / 4, min(4 * max(*marks, *idle, 0.0), 1.0)

    def height(pf: Array | float) -> Array:
        shown = np.clip(pf, low / 2, 1 - 1e-6)
        return as_array(shown if scale == "pf" else -special.ndtri(shown))

    if (annual > low).any():
        band: style.Look = {"fill": True, "color": style.BLUE, "alpha": 0.25, "linewidth": 0}
        ax.stairs(height(annual + 2 * error), edges, baseline=height(annual - 2 * error), **band)
        ax.stairs(height(annual), edges, baseline=None, color=style.BLUE, lw=2, label="With the plan")
    else:
        style.remark(
            ax, f"Below {style.power(low)} in every {period}" if annual.any() else "No failure was seen"
        )
    if without is not None and idle.any():
        look: style.Look = {"color": style.GREY, "linestyle": "--", "linewidth": 1.4, "zorder": 0.9}
        ax.stairs(height(idle), _edges(without), baseline=None, label="Without inspections", **look)
    if target:
        text = style.power(float(f"{target:.3g}")) if scale == "pf" else f"{height(target):.2f}"
        ax.axhline(float(height(target)), color=style.RED, linestyle="-.", lw=1.2, label=f"Target {text}")
    _mark_inspections(ax, plan)
    if scale == "pf":
        style.log_scale(ax, "y", low, high)
    else:
        ax.set_ylim(float(height(high)), float(height(low)))
    margin = 0.02 * (edges[-1] - edges[0]) or 1.0
    ax.set_xlim(edges[0] - margin, edges[-1] + margin)
    style.legend(ax)
    return ax


def plot_risk(study: Study, planned: Plan, ax: Axes, *, tolerance: float, seed: int) -> None:
    """The annual risk of a plan, beside that of not inspecting where the two differ."""
    without = None
    if len(planned.inspections):
        with suppress(InputError, NoAnswerError):
            without = planning.plan(study, schedule=[], tolerance=max(tolerance, 0.05), seed=seed)
    plot_plan(planned, ax, without=without)


def _edges(plan: Plan) -> Array:
    return as_array([plan.now, *plan.curve["time"]])


def _mark_inspections(ax: Axes, plan: Plan) -> None:
    for (name, own), marker in zip(
        plan.inspections.groupby("technique", sort=False), style.series(), strict=False
    ):
        along = ax.get_xaxis_transform()
        if len(plan.inspections) <= _MOST_MARKERS:
            ax.vlines(own["time"], 0, 1, transform=along, color=style.GREY, linestyle=":", linewidth=1)
        ax.plot(
            own["time"],
            np.zeros(len(own)),
            marker["marker"],
            transform=along,
            label=f"Inspect: {style.plain(name)}",
            color=style.INK,
            markerfacecolor=style.GREEN,
            markersize=8,
            clip_on=False,
            zorder=5,
        )


def plot_costs(plans: "DataFrame | Plan", ax: Axes | None = None) -> Axes:
    """The expected cost in its three parts, for each strategy of `compare_plans` or for one plan."""
    if isinstance(plans, Plan):
        if plans.costs is None:
            raise InputError("the plan has no costs to plot. Add a [costs] table to the study.")
        rows = [{**vars(plans), **plans.costs}]
    elif {"strategy", *_PARTS} <= set(getattr(plans, "columns", ())):
        rows = plans.to_dict("records")
    else:
        raise style.wrong_result(plans, "the result of compare_plans or plan")
    ax = style.axis(ax, "Expected cost by strategy", "Discounted cost (the study's currency)", "")
    places, left = range(len(rows)), np.zeros(len(rows))
    for part, (colour, hatch) in _PARTS.items():
        widths = np.array([row[part] for row in rows])
        look: style.Look = {"color": colour, "hatch": hatch, "edgecolor": style.INK, "linewidth": 0.5}
        ax.barh(places, widths, 0.6, left, label=part.capitalize(), **look)
        left = left + widths
    errors = np.array([2 * row["cost_error"] for row in rows])
    ax.errorbar(
        left, places, xerr=errors, fmt="none", color=style.INK, capsize=3, label="± 2 standard errors"
    )
    for place, total, error in zip(places, left, errors, strict=True):
        ax.annotate(number(total, 3), (total + error, place), (5, 0), textcoords="offset points", va="center")
    style.rows(
        ax, [style.plain(row["strategy"]) + "\n(not feasible)" * (not row["feasible"]) for row in rows]
    )
    ax.set_xlim(0, 1.2 * max(left + errors, default=0) or 1)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(float(value), 3)))
    ax.locator_params(axis="x", nbins=5)
    ax.grid(False, axis="y")
    style.legend(ax, 4)
    return ax
