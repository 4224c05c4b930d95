"""Time against rows, on logarithmic axes, as SVG."""

import math

STYLES = [("#1b4f8a", "none"), ("#9c2a1f", "6 3"), ("#444444", "2 3")]


def x_of(rows: float) -> float:
    return 64 + (math.log10(rows) - 3) * 100


def y_of(seconds: float) -> float:
    return 250 - (math.log10(seconds) + 3) * 47


def label(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{text}</text>'


def line(points: list[tuple[float, float]], colour: str, dashes: str, width: float) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-dasharray="{dashes}" stroke-width="{width}"/>'


def growth_plot(curves: dict[str, dict[int, float]]) -> str:
    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" width="510" height="295" font-family="sans-serif" font-size="11">',
        '<rect width="510" height="295" fill="#ffffff"/>',
        label(264, 286, "Rows", "middle"),
    ]
    for power in range(-3, 3):
        y = y_of(10.0**power)
        parts += [
            line([(x_of(1e3), y), (x_of(1e7), y)], "#dddddd", "none", 1),
            label(56, y + 4, f"{10.0**power:g} s", "end"),
        ]
    parts += [label(x_of(10**power), 268, f"{10**power:,}", "middle") for power in range(3, 8)]
    for place, (name, times) in enumerate(curves.items()):
        y = 26 + 14 * place
        parts += [
            line([(x_of(n), y_of(t)) for n, t in times.items()], *STYLES[place], 2),
            line([(72, y), (98, y)], *STYLES[place], 2),
            label(104, y + 4, name, "start"),
        ]
    return "\n".join([*parts, "</svg>", ""])
