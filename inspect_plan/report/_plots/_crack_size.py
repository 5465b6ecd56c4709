"""Crack size against time."""

import dataclasses
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from inspect_plan._arrays import Array
from inspect_plan._format import number
from inspect_plan.crack_growth import CentreCrack
from inspect_plan.errors import InputError, NoAnswerError, unknown_name
from inspect_plan.report._plots import _style as style
from inspect_plan.updating import Growth, HotSpot, Study, posterior_draws

Dimension = Literal["depth", "length"]

_LEVELS = (0.05, 0.5, 0.95)
_STEPS = 80
_FEWEST_SAMPLES, _MOST_SAMPLES = 100, 200_000
_RECORDS = {
    "measured": ("Measured", "o"),
    "at_least": ("At least", "^"),
    "repaired": ("Repaired", "X"),
    "find": ("Found, not sized", "D"),
    "no_find": ("Nothing found", "v"),
    "survived": ("Survived", "s"),
}


def plot_crack_size(
    study: Study,
    ax: Axes | None = None,
    *,
    dimension: Dimension | None = None,
    samples: int = 4096,
    seed: int = 0,
) -> Axes:
    """The median crack and its 90% band, before and after updating, with the records.

    A failed crack stays at the size at which it failed. A record without a size stands on the time axis.

    Parameters
    ----------
    dimension
        "depth" or "length". By default the length only if every record's technique sees that.
    samples, seed
        The cracks behind each band.
    """
    if not isinstance(study, Study):
        raise style.wrong_result(study, "a Study")
    if dimension not in (None, "depth", "length"):
        raise unknown_name("dimension", str(dimension), ("depth", "length"))
    if not _FEWEST_SAMPLES <= samples <= _MOST_SAMPLES:
        raise InputError(f"samples is {samples}. Give from {_FEWEST_SAMPLES} to {_MOST_SAMPLES:,}.")
    seen = {record.technique.dimension for record in study.records if record.technique}
    dimension = dimension or ("length" if seen == {"length"} else "depth")
    repairs = [record.time for record in study.records if record.result == "repaired"]
    times = np.unique(
        [*np.linspace(0, study.service_life, _STEPS + 1), *repairs, *np.nextafter(repairs, np.inf)]
    )
    fans = [_fan(dataclasses.replace(study, records=()), times, dimension, int(samples), seed)]
    if study.records:
        fans.append(_fan(study, times, dimension, int(samples), seed))

    title = "Crack size before and after updating" if study.records else "Crack size, with no records"
    is_half = dimension == "depth" and isinstance(study.crack.geometry, CentreCrack)
    label = f"Crack {'half-length' if is_half else dimension} (mm)"
    ax = style.axis(ax, title, f"Time in service ({study.calendar.unit})", label)
    looks = (("Before", style.GREY, "--", 0.16), ("After", style.BLUE, "-", 0.35))
    for (low, median, high), (name, colour, line, alpha) in zip(fans, looks, strict=False):
        name = name if study.records else "Prior"
        ax.plot(times, median, color=colour, linestyle=line, linewidth=1.8, label=f"{name}: median")
        ax.fill_between(times, low, high, color=colour, alpha=alpha, lw=0, label=f"{name}: 5% to 95%")
    sizes = [*np.ravel(fans), *_mark_records(ax, study, dimension)]
    if dimension == "depth":
        critical = float(study.crack.realise(study.medians, 1).failure_size[0])
        ax.axhline(critical, color=style.RED, linestyle="-.", linewidth=1.2, label="Critical size")
        sizes.append(critical)
    shown = [size for size in sizes if 0 < size < np.inf] or [1.0]
    style.log_scale(ax, "y", max(min(shown), 1e-6 * max(shown)) / 1.5, max(shown) * 1.5)
    ax.set_xlim(0, study.service_life)
    style.legend(ax)
    return ax


def _fan(study: Study, times: Array, dimension: Dimension, samples: int, seed: int) -> Array:
    hot_spot = HotSpot(study)
    u, weights = posterior_draws(hot_spot, samples if hot_spot.dimension else 1, seed)
    with np.errstate(all="ignore"):
        sizes = hot_spot.realise(u).size_at(times, dimension)
    kept = (weights > 0) & ~np.isnan(sizes).any(axis=1)
    if not kept.any():
        raise NoAnswerError("the crack model is undefined in every sample. Check the geometry and the law.")
    return np.quantile(sizes[kept], _LEVELS, axis=0, weights=weights[kept], method="inverted_cdf")


def _mark_records(ax: Axes, study: Study, dimension: Dimension) -> list[float]:
    """Returns the sizes that were drawn."""
    drawn = []
    for result, (label, marker) in _RECORDS.items():
        sized, unsized = [], []
        for record in (record for record in study.records if record.result == result):
            if record.size and record.technique and record.technique.dimension == dimension:
                sized.append((record.time, record.size))
            else:
                unsized.append((record.time, 0.0))
        for points, transform, face in (
            (sized, ax.transData, style.ORANGE),
            (unsized, ax.get_xaxis_transform(), "white"),
        ):
            if points:
                elsewhere = points is unsized and result in ("measured", "at_least")
                other = "length" if dimension == "depth" else "depth"
                ax.plot(
                    *zip(*points, strict=True),
                    marker,
                    transform=transform,
                    label=f"{label} ({other})" if elsewhere else label,
                    color=style.INK,
                    markerfacecolor=face,
                    markersize=8,
                    clip_on=False,
                    zorder=5,
                )
        drawn += [size for _, size in sized]
    return drawn


def plot_growth(growth: Growth, ax: Axes | None = None) -> Axes:
    """The crack that `grow` gives, with every variable at its median."""
    if not isinstance(growth, Growth):
        raise style.wrong_result(growth, "the result of grow")
    ax = style.axis(ax, "The median crack", f"Time in service ({growth.unit})", "Crack size (mm)")
    curve, is_surface = growth.curve, "half_length" in growth.curve
    ax.plot(curve["time"], curve["size"], color=style.BLUE, label="Depth" if is_surface else "Size")
    if is_surface:
        ax.plot(curve["time"], curve["half_length"], "--", color=style.GREEN, label="Half-length")
    if growth.life is not None:
        label = f"Fails at {number(growth.life)}"
        ax.plot(growth.life, curve["size"].iloc[-1], "X", color=style.RED, markersize=9, label=label)
    if growth.sn_life is not None:
        ax.axvline(
            growth.sn_life, color=style.GREY, linestyle=":", label=f"S-N life {number(growth.sn_life)}"
        )
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    style.legend(ax)
    return ax
