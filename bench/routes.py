"""The coverage of the regression routes' intervals and robust sets, where the effect is 0.5."""

import math
import os
import random
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import Any

from running import WORK, Scorecard, unlurk
from studies import expit

SAMPLES, ROWS, TRUTH = 2000, 2000, 0.5


@dataclass(frozen=True)
class Design:
    name: str
    command: str
    slope: float  # of the confounder in a control, or of each instrument in the treatment
    columns: int = 1  # control exposures, or instruments
    clusters: int = 0
    least: float = 0.935  # that the robust set must cover


DESIGNS = [
    Design("strong controls", "negcontrol", 1.0),
    Design("weak", "negcontrol", 0.3),
    Design("weaker", "negcontrol", 0.2),
    Design("useless", "negcontrol", 0.0),
    Design("four exposures, strong", "negcontrol", 1.0, 4),
    Design("four exposures, weak", "negcontrol", 0.2, 4),
    Design("50 clusters", "negcontrol", 1.0, clusters=50, least=0.92),
    Design("15 clusters", "negcontrol", 1.0, clusters=15, least=0.92),
    Design("one strong instrument", "tsiv", 0.27),
    Design("one weak", "tsiv", 0.035),
    Design("four strong", "tsiv", 0.22, 4),
    Design("four weak", "tsiv", 0.04, 4),
    Design("twenty weak", "tsiv", 0.045, 20),
    Design("four, in 50 clusters", "tsiv", 0.25, 4, 50, 0.91),
    Design("four, in 15 clusters", "tsiv", 0.25, 4, 15, 0.90),
]


def control_row(draw: random.Random, design: Design, shocks: list[float]) -> list[float]:
    """A cluster moves the confounder, the treatment and the outcome."""
    x, u = draw.gauss(0, 1), draw.gauss(0, 1) + 0.5 * shocks[0]
    z = [design.slope * u + 0.5 * x + draw.gauss(0, 1) for _ in range(design.columns)]
    a = float(draw.random() < expit(0.8 * u + 0.3 * z[0] + 0.3 * x + 0.8 * shocks[1]))
    w = design.slope * u + 0.5 * x + (0.7 + 0.6 * a) * draw.gauss(0, 1)
    y = TRUTH * a + u + 0.5 * x + (0.7 + 0.6 * a) * draw.gauss(0, 1) + 0.5 * shocks[2]
    return [x, a, y, w, *z]


def instrument_row(
    draw: random.Random, design: Design, shocks: list[float], file: int
) -> list[float]:
    """The files differ in x, and a cluster moves the instruments, the treatment and the outcome."""
    x, u = draw.gauss(0.5 * file, 1), draw.gauss(0, 1) + 0.3 * shocks[0]
    z = [0.3 * x + draw.gauss(0, 1) + shock for shock in shocks[3:]]
    a = design.slope * sum(z) + 0.5 * x + u + draw.gauss(0, 1)
    y = TRUTH * a + 0.5 * x + u + (0.5 + 0.5 * abs(z[0])) * draw.gauss(0, 1) + 0.3 * shocks[2]
    return [x, a, y, 0.0, *z]


def analyse(seed: int, design: Design) -> Any:
    draw, names = random.Random(seed), ",".join(f"z{j}" for j in range(design.columns))
    shocks = [
        [draw.gauss(0, design.clusters > 0) for _ in range(3 + design.columns)]
        for _ in range(max(design.clusters, 1))
    ]
    paths: list[Path] = []
    for file in range(2 if design.command == "tsiv" else 1):
        lines = [f"site,x,a,y,w,{names}"]
        for row in range(ROWS):
            site = row % len(shocks)
            values = (
                instrument_row(draw, design, shocks[site], file)
                if design.command == "tsiv"
                else control_row(draw, design, shocks[site])
            )
            lines.append(",".join([str(site), *(f"{value:.5f}" for value in values)]))
        paths.append(WORK / f"route-{seed}-{file}.csv")
        paths[-1].write_text("\n".join(lines))
    options = "--outcome y --treatment a --covariates x --route regression --threads 1 " + (
        f"{paths[-1]} --instrument {names}"
        if design.command == "tsiv"
        else f"--nc-exposure {names} --nc-outcome w"
    )
    result = unlurk(design.command, paths[0], options + " --cluster site" * (design.clusters > 0))
    for path in paths:
        path.unlink()
    return result.result["estimates"][0]


def set_covers(entry: Any) -> bool:
    if entry["robust_set"] == "whole_line":
        return True
    is_between: bool = entry["robust_low"] <= TRUTH <= entry["robust_high"]
    return not is_between if entry["robust_set"] == "two_rays" else is_between


def main() -> int:
    WORK.mkdir(parents=True, exist_ok=True)
    card = Scorecard(
        "design", "F", "bias", "interval covers", "set covers", "is unbounded", "wanted"
    )
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for design in DESIGNS:
            found = list(pool.map(analyse, range(SAMPLES), repeat(design), chunksize=20))
            strength = statistics.median(one["strength"] or math.inf for one in found)
            covered = statistics.mean(
                one["robust_set"] is not None and set_covers(one) for one in found
            )
            card.row(
                covered >= design.least,
                design.name,
                f"{strength:.3g}",
                f"{statistics.median(one['estimate'] for one in found) - TRUTH:.2f}",
                f"{statistics.mean(one['conf_low'] <= TRUTH <= one['conf_high'] for one in found):.0%}",
                f"{covered:.1%}",
                f"{statistics.mean(one['robust_set'] != 'interval' for one in found):.0%}",
                f"{design.least:.1%}",
            )
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
