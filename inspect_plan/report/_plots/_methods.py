"""The methods side by side."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from inspect_plan.report._plots import _style as style

if TYPE_CHECKING:
    from pandas import DataFrame

_BETA = "Reliability index β"
_MOST_MARKERS = 30


def plot_methods(table: "DataFrame", ax: Axes | None = None, *, unit: str = "") -> Axes:
    """β by each method of `compare`, against the swept parameter if there is one.

    Parameters
    ----------
    unit
        That of the swept parameter, such as "years".
    """
    if not {"method", "beta"} <= set(getattr(table, "columns", ())):
        raise style.wrong_result(table, "the result of compare")
    if table.columns[0] == "method":
        return _side_by_side(table, ax)
    swept = table.columns[0]
    ax = style.axis(
        ax, "β by each method", style.plain(swept) + f" ({style.plain(unit)})" * bool(unit), _BETA
    )
    looks = style.series()
    for method, own in table.sort_values(swept, kind="stable").groupby("method", sort=False):
        beta = own["beta"].where(np.isfinite(own["beta"]))
        if method == "auto":
            look: style.Look = {"color": style.INK, "linewidth": 2, "marker": ".", "zorder": 1.9}
        else:
            look = {**next(looks), "markerfacecolor": "none", "linewidth": 1.2}
        gaps = f", {beta.isna().sum()} missing" if beta.isna().any() else ""
        ax.plot(own[swept], beta, label=_name(method) + gaps, markevery=len(own) // _MOST_MARKERS + 1, **look)
    style.legend(ax)
    return ax


def _side_by_side(table: "DataFrame", ax: Axes | None) -> Axes:
    ax = style.axis(ax, "β by each method", _BETA, "")
    for place, row in enumerate(table.itertuples()):
        if not np.isfinite(row.beta):
            text = "no answer" if np.isnan(row.beta) else f"pf = {row.pf:g}"
            ax.text(0.02, place, text, transform=ax.get_yaxis_transform(), va="center", color=style.GREY)
            continue
        is_exact = row.method == "auto"
        ax.plot(row.beta, place, "D" if is_exact else "o", color=style.INK if is_exact else style.BLUE)
        ax.annotate(f"{row.beta:.3f}", (row.beta, place), (8, 4), textcoords="offset points")
        if is_exact:
            label = "Bayes' rule: a method to its right errs on the unsafe side"
            ax.axvline(row.beta, color=style.INK, linestyle="--", linewidth=1, label=label)
            if (error := getattr(row, "error", 0.0)) > 0:
                ends = -special.ndtri(np.clip(row.pf + np.array([2, -2]) * error, 0, 1))
                if np.isfinite(ends).all():
                    ax.axvspan(*ends, color=style.GREY, alpha=0.25, lw=0, label="± 2 standard errors")
    style.rows(ax, [style.plain(method) for method in table["method"]])
    low, high = ax.get_xlim()
    ax.set_xlim(low - 0.1 - 0.1 * (high - low), high + 0.1 + 0.15 * (high - low))
    style.legend(ax)
    return ax


def _name(method: str) -> str:
    return "auto (Bayes' rule)" if method == "auto" else style.plain(method)
