"""Paints the engine's figures in matplotlib."""

import io
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from numpy.typing import NDArray

Tree = dict[str, Any]

_POINTS_AN_INCH = 72
_TITLE, _HEADING = 1.12, 1.24  # in sizes of the labels
_MARKERS = {"circle": "o", "square": "s", "diamond": "D"}
_DASHES = {"solid": "-", "dashed": "--", "dotted": ":"}
_ALIGNMENTS = {0.0: "left", 0.5: "center", 1.0: "right"}


def _literal(text: str) -> str:
    """Keeps a user's dollar signs from starting mathematics."""
    return text.replace("$", r"\$")


def _on_axis(values: Any, axis: Tree) -> NDArray[np.float64]:
    numbers = np.array(values, dtype=float)
    if axis["is_log"]:
        numbers = np.exp(numbers.clip(-700, 700))
    return numbers


def _new_axes(figure: Tree) -> Axes:
    width, height, frame = figure["width"], figure["height"], figure["frame"]
    page = plt.figure(figsize=(width / _POINTS_AN_INCH, height / _POINTS_AN_INCH))
    across, up = frame["right"] - frame["left"], frame["bottom"] - frame["top"]
    corner = frame["left"] / width, 1 - frame["bottom"] / height
    return page.add_axes((*corner, across / width, up / height))


def _text_size(figure: Tree, ax: Axes) -> float:
    """Labels shrink with the axes, and so stay as clear of each other as the engine left them."""
    frame, box = figure["frame"], ax.get_window_extent()
    scale = min(
        box.width / (frame["right"] - frame["left"]), box.height / (frame["bottom"] - frame["top"])
    )
    dots = getattr(ax.figure, "dpi", _POINTS_AN_INCH)
    return float(figure["text_size"] * min(1.0, scale * _POINTS_AN_INCH / dots))


def _paint_layer(layer: Tree, figure: Tree, ax: Axes, size: float) -> Artist | None:
    x, y = _on_axis(layer["x"], figure["x"]), _on_axis(layer["y"], figure["y"])
    colour, name = layer["colour"], _literal(layer.get("name", "_"))
    if layer["kind"] == "label":
        side, text = _ALIGNMENTS[layer["anchor"]], _literal(layer["text"])
        return ax.text(x[0], y[0], text, color=colour, size=size, ha=side, va="center")
    if layer["kind"] == "line":
        style = {"ls": _DASHES[layer["dash"]], "lw": layer["width"], "color": colour}
        return ax.plot(x, y, label=name, **style)[0]
    if layer["kind"] == "mark":
        style = {"mfc": colour, "mec": "black", "mew": 0.8, "ms": 0.7 * size, "clip_on": False}
        return ax.plot(x, y, _MARKERS[layer["shape"]], label=name, **style)[0]
    pieces = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x)))
    corners = [side for piece in pieces for side in piece[~np.isnan(piece[:, 0])].T if len(side)]
    return next(iter(ax.fill(*corners, color=colour, lw=0.3)), None)


def _paint_axis(described: Tree, axis: Axis, size: float) -> None:
    ticks = described["ticks"]
    places = _on_axis([tick["at"] for tick in ticks], described)
    axis.set_ticks(places, [_literal(tick["text"]) for tick in ticks], size=size)
    axis.set_ticks([], minor=True)
    axis.set_label_text(_literal(described["title"]), size=_TITLE * size)


def paint(figure: Tree, ax: Axes | None) -> Axes:
    ax = _new_axes(figure) if ax is None else ax
    size, x, y = _text_size(figure, ax), figure["x"], figure["y"]
    ax.set(xscale="log" if x["is_log"] else "linear", yscale="log" if y["is_log"] else "linear")
    ax.set(xlim=_on_axis([x["low"], x["high"]], x), ylim=_on_axis([y["low"], y["high"]], y))
    artists = [_paint_layer(layer, figure, ax, size) for layer in figure["layers"]]
    _paint_axis(x, ax.xaxis, size)
    _paint_axis(y, ax.yaxis, size)
    if "top" in figure:
        _paint_axis(figure["top"], ax.secondary_xaxis("top").xaxis, size)
    frame = figure["frame"]
    middle = (figure["width"] / 2 - frame["left"]) / (frame["right"] - frame["left"])
    ax.set_title(_literal(figure["heading"]), size=_HEADING * size, x=middle)
    if figure["legend"]:
        drop = (figure["legend_top"] - frame["bottom"]) / (frame["bottom"] - frame["top"])
        keys: list[Any] = [artists[entry["layer"]] for entry in figure["legend"]]
        texts = [_literal(entry["text"]) for entry in figure["legend"]]
        place = {"loc": "upper left", "bbox_to_anchor": (0, -drop), "borderaxespad": 0}
        ax.legend(keys, texts, fontsize=size, frameon=False, borderpad=0.2, **place)
    return ax


def as_png(ax: Any) -> bytes:
    """The figure is closed, so that a notebook shows it only once."""
    picture = io.BytesIO()
    plt.close(ax.figure)
    ax.figure.savefig(picture, format="png", dpi=150)
    return picture.getvalue()
