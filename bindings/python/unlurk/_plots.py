"""The figures of results, in matplotlib."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

Tree = dict[str, Any]
Interval = tuple[str, float | None, float | None, float | None]  # label, middle, low, high

BLUE, RED, GREY = "#1b4f8a", "#9c2a1f", "#777777"
MOST_IN_LEGEND = 10
STRENGTHS = {
    "c_gamma": "c_gamma: effect on the treatment",
    "c_delta": "c_delta: effect on the outcome",
    "c_interaction": "c_interaction",
}


def _literal(text: str) -> str:
    """Keeps a user's dollar signs from starting mathematics."""
    return text.replace("$", r"\$")


def _axes(ax: Axes | None, height: float = 4.8) -> Axes:
    if ax is None:
        ax = plt.figure(figsize=(6.4, height), layout="constrained").add_subplot()
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def as_png(ax: Any) -> bytes:
    """The figure is closed, so that a notebook shows it only once."""
    picture = io.BytesIO()
    plt.close(ax.figure)
    ax.figure.savefig(picture, format="png", dpi=150)
    return picture.getvalue()


def _effect(tree: Tree) -> str:
    outcome, treatment = (_literal(tree[role]["name"]) for role in ("outcome", "treatment"))
    scale = f" ({tree['effect']})" if "effect" in tree else ""
    return f"effect of {treatment} on {outcome}{scale}"


def _interval(tree: Tree, kind: str = "interval") -> str:
    return f"{100 * tree['level']:g}% {kind}"


def _forest(
    rows: Sequence[Interval], label: str, ax: Axes | None, lead: str = "", line: float = 0.0
) -> Axes:
    ax = _axes(ax, 1.2 + 0.4 * len(rows))
    for place, (name, middle, low, high) in enumerate(rows):
        colour = RED if name == lead else BLUE
        if middle is not None:
            ax.plot(middle, place, "o", color=colour)
        if low is not None and high is not None:
            ax.plot([low, high], [place, place], color=colour)
    names = [name + (" (no estimate)" if middle is None else "") for name, middle, *_ in rows]
    ax.axvline(line, color=GREY, linewidth=0.8)
    ax.set_yticks(range(len(rows)), [_literal(name) for name in names])
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel=label)
    return ax


def one_estimate(tree: Tree, ax: Axes | None) -> Axes:
    strength = f"c_gamma = {tree['c_gamma']:g}\nc_delta = {tree['c_delta']:g}"
    rows = [(strength, tree["estimate"], tree["conf_low"], tree["conf_high"])]
    if "boot_conf_low" in tree:
        rows.append(("bootstrap", tree["estimate"], tree["boot_conf_low"], tree["boot_conf_high"]))
    return _forest(rows, f"{_effect(tree)}, with {_interval(tree)}", ax)


def _robust_pieces(row: Tree, left: float, right: float) -> list[tuple[float, float]]:
    if row["robust_set"] == "whole_line":
        return [(left, right)]
    low, high = row["robust_low"], row["robust_high"]
    if row["robust_set"] == "interval":
        return [(low, high)]
    return [(min(left, low), low), (high, max(right, high))]


def estimators(tree: Tree, ax: Axes | None) -> Axes:
    """Where there is a set that is robust to a weak instrument, it stands in for the interval."""
    entries, lead = tree["estimates"], tree["headline"]
    rows: list[Interval] = [
        (row["estimator"], row["estimate"], row["conf_low"], row["conf_high"])
        if row.get("robust_set") is None
        else (row["estimator"], row["estimate"], None, None)
        for row in entries
    ]
    ax = _forest(rows, f"{_effect(tree)}, with {_interval(tree)}", ax, lead=lead)
    robust = [(place, row) for place, row in enumerate(entries) if row.get("robust_set")]
    if not robust:
        return ax
    limits = [(row["robust_low"], row["robust_high"]) for _, row in robust]
    ax.update_datalim([(end, 0) for pair in limits for end in pair if end is not None])
    ax.autoscale_view(scaley=False)
    left, right = ax.set_xlim(ax.get_xlim())
    for place, row in robust:
        for piece in _robust_pieces(row, left, right):
            ax.plot(piece, [place, place], color=RED if row["estimator"] == lead else BLUE, lw=3)
    ax.set_xlabel(f"{_effect(tree)}; thick: {_interval(tree, 'set')}, robust to a weak instrument")
    return ax


def simulation(tree: Tree, summaries: Sequence[Tree], ax: Axes | None) -> Axes:
    rows: list[Interval] = []
    for row in summaries:
        name, mean, sd = row.get("estimator", "estimate"), row["mean"], row["sd"]
        rows.append((name, mean, None, None) if sd is None else (name, mean, mean - sd, mean + sd))
    label = f"mean and SD on {tree['design']}; the line is the truth"
    return _forest(rows, label, ax, line=tree["truth"])


def missing(tree: Tree, ax: Axes | None) -> Axes:
    columns = tree["columns"]
    ax = _axes(ax, min(1.2 + 0.25 * len(columns), 40.0))
    ax.barh(range(len(columns)), [one["missing"] / tree["rows"] for one in columns], color=BLUE)
    ax.set_yticks(range(len(columns)), [_literal(one["name"]) for one in columns])
    ax.set(xlim=(0, 1), ylim=(len(columns) - 0.5, -0.5), xlabel="missing")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    return ax


def _curve(tree: Tree, points: pd.DataFrame, along: str, ax: Axes) -> None:
    x = points[along]
    if "band_low" in points:
        band = _interval(tree, "band")
        ax.fill_between(x, points.band_low, points.band_high, color=BLUE, alpha=0.1, label=band)
    interval = _interval(tree)
    ax.fill_between(x, points.conf_low, points.conf_high, color=BLUE, alpha=0.2, label=interval)
    ax.plot(x, points.estimate, ".-", color=BLUE, label="estimate")


def _finish_curves(tree: Tree, label: str, ax: Axes, legend: bool = True) -> Axes:
    ax.axhline(0.0, color=GREY, linewidth=0.8)
    ax.set(xlabel=label, ylabel=_effect(tree))
    if legend:
        ax.legend(frameon=False)
    return ax


def _grid(points: pd.DataFrame, key: str, x: str, y: str) -> tuple[Any, Any, Any]:
    table = points.drop_duplicates([x, y]).pivot(index=y, columns=x, values=key)
    return table.columns, table.index, table.to_numpy()


def _surface(tree: Tree, points: pd.DataFrame, x: str, y: str, ax: Axes) -> None:
    ax.set(xlabel=STRENGTHS[x], ylabel=STRENGTHS[y], title=_effect(tree))
    if points.estimate.nunique() > 1:
        lines = ax.contour(*_grid(points, "estimate", x, y), colors=GREY, linewidths=0.7)
        ax.clabel(lines, fontsize="small")
    lost = points[points.estimate.isna()]
    if len(lost):
        ax.plot(lost[x], lost[y], "x", color=GREY, markersize=3, label="no estimate")


def _legend(ax: Axes) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def sweep(tree: Tree, points: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = _axes(ax)
    varying = [key for key in STRENGTHS if points[key].nunique() > 1] or ["c_gamma"]
    along = max(varying, key=lambda key: points[key].nunique())
    others = [key for key in varying if key != along]
    if points[along].is_unique or not others:
        _curve(tree, points.sort_values(along), along, ax)
        paired = f", paired with {' and '.join(others)}" if others else ""
        return _finish_curves(tree, STRENGTHS[along] + paired, ax)
    if len(others) == 1 and points[others[0]].nunique() > 2:
        x, y = varying
        _surface(tree, points, x, y, ax)
        edges = [
            key for key in ("conf_low", "conf_high") if points[key].min() < 0 < points[key].max()
        ]
        for edge in edges:
            ax.contour(*_grid(points, edge, x, y), levels=[0], colors=RED, linestyles="--")
        if edges:
            ax.plot([], [], "--", color=RED, label="interval reaches 0")
        _legend(ax)
        return ax
    curves = points.sort_values(along).groupby(others)
    for _, curve in curves:
        name = ", ".join(f"{key} = {curve[key].iloc[0]:g}" for key in others)
        colour = ax.plot(curve[along], curve.estimate, ".-", label=name)[0].get_color()
        ax.fill_between(curve[along], curve.conf_low, curve.conf_high, color=colour, alpha=0.15)
    return _finish_curves(tree, STRENGTHS[along], ax, legend=curves.ngroups <= MOST_IN_LEGEND)
