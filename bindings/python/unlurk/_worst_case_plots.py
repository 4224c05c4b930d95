"""The worst case in matplotlib, with the working law's curves where those share its units."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ._plots import BLUE, GREY, RED, Tree, _axes, _interval, _legend, _literal

EVENTS = (("significance", "-", "not significant"), ("zero", "--", "no effect left"))
BENCHMARK_MARKERS = "^sD"


def _law_name(tree: Tree) -> str | None:
    """None if there is no working law, or its units are others."""
    families = [tree[role].get("family") for role in ("outcome", "treatment")]
    if "tipping" not in tree or "probit" in families or tree["worst_case"]["estimand"]:
        return None
    steps, prior = np.diff(tree["law"]["support"]), tree["law"]["prior"]
    is_even = len(steps) > 1 and np.allclose(steps, steps[0]) and len(set(prior)) == 1
    return "even spread" if is_even else "stated spread"


def _law_line(points: Sequence[Tree], unit: Tree) -> tuple[list[float], list[float]]:
    """Joins the points of neighbouring rays as a hyperbola would, and leaves other gaps open."""
    x: list[float] = []
    y: list[float] = []
    for before, point in zip([None, *points], points, strict=False):
        for line, key in ((x, "c_gamma"), (y, "c_delta")):
            if before is not None and before["ray"] + 1 == point["ray"]:
                line.extend(np.geomspace(before[key], point[key], 9)[1:] / unit[key])
            else:
                line.extend([np.nan, point[key] / unit[key]])
    return x, y


def contours(tree: Tree, ax: Axes | None) -> Axes:
    ax, worst, law = _axes(ax), tree["worst_case"], _law_name(tree)
    right, top = worst["view"]["on_treatment"], worst["view"]["on_outcome"]
    for key, style, name in EVENTS:
        line = [(one["on_treatment"], one["on_outcome"]) for one in worst["contours"][key]]
        if line:
            ax.plot(*zip(*line), style, color=RED, lw=2.2, label=f"worst case: {name}")
        if key == "significance":
            edge = [(0, top), (0, 0), (right, 0)] if worst[key] == 0 else line
            ax.fill(*zip(*edge, (right, top)), color=RED, alpha=0.08, label="can be overturned")
        if law and tree["contours"][key]:
            curve = _law_line(tree["contours"][key], tree["unit_strength"])
            ax.plot(*curve, style, color=BLUE, lw=1, label=f"{law}: {name}")
    if (strength := worst["significance"]) > 0:
        ax.plot(strength, strength, "o", color="black", label=f"worst case, {strength:.3g}")
    shown = [
        one
        for one in worst["benchmarks"][: worst["benchmarks_shown"]]
        if None not in (one["c_gamma"], one["c_delta"])
    ]
    for benchmark, marker in zip(shown, BENCHMARK_MARKERS, strict=False):
        at = [
            np.arange(1, 4) * benchmark[key] / unit for key, unit in worst["unit_strength"].items()
        ]
        label = _literal(f"1× to 3× {benchmark['name']}")
        ax.plot(*at, marker, color="black", mfc="none", label=label)
    x, y = (_literal(tree[role]["name"]) for role in ("treatment", "outcome"))
    ax.set(xlim=(0, right), ylim=(0, top))
    ax.set(xlabel=f"strength of the confounder on {x}", ylabel=f"strength on {y}")
    _legend(ax)
    return ax


def diagonal(tree: Tree, ax: Axes | None) -> Axes:
    ax, worst, law = _axes(ax), tree["worst_case"], _law_name(tree)
    ratio = None if worst["estimand"] else worst["ratio"]
    in_points = worst["is_chance"] and not ratio

    def shown(values: pd.Series) -> pd.Series:  # type: ignore[type-arg]
        return values.map(np.exp) if ratio else values * (100 if in_points else 1)

    bounds, ordinary = pd.DataFrame(worst["diagonal"], dtype=float), worst["ordinary"]
    side = "high" if ordinary["estimate"] < 0 else "low"
    for key, style, name in (
        ("bound_conf_", "-", _interval(tree, "limit")),
        ("bound_", "--", "estimate"),
    ):
        ax.plot(
            bounds.strength,
            shown(bounds[key + side]),
            style,
            color=RED,
            lw=2.2,
            label=f"worst case: {name}",
        )
    if law:
        points = pd.DataFrame(tree["diagonal"]["points"]).drop(columns="status").astype(float)
        band, label = (
            (shown(points.band_low), shown(points.band_high)),
            f"{law}: {_interval(tree, 'band')}",
        )
        ax.plot(points.strength, shown(points.estimate), color=BLUE, label=f"{law}: estimate")
        ax.fill_between(points.strength, *band, color=BLUE, alpha=0.12, label=label)

    # The worst case plunges, so the view goes only so far past no effect.
    low, high = min(0, ordinary["conf_low"]), max(0, ordinary["conf_high"])
    below, above = (0.7, 0.1) if side == "low" else (0.1, 0.7)
    ends = shown(pd.Series([0, low - below * (high - low), high + above * (high - low)]))
    if ratio and ends[2] / ends[1] > 5:
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ends[2] / ends[1] < 1e3 else (1,)))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        ax.yaxis.set_minor_formatter(NullFormatter())
    ax.axhline(ends[0], color=GREY, linewidth=0.8)
    if (strength := worst["significance"]) > 0:
        ax.plot(strength, ends[0], "o", color="black", label=f"worst case, {strength:.3g}")
    scale = ratio or f"difference in {'percentage points' if in_points else 'means'}"
    ax.set(xlim=(0, worst["extent"]), ylim=(ends[1], ends[2]))
    ax.set(
        xlabel="strength of the confounder", ylabel=_literal(f"{scale}, {tree['outcome']['name']}")
    )
    _legend(ax)
    return ax
