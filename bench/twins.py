"""Null studies whose hidden confounder is a covariate's twin, where no multiple should reassure."""

import itertools
import math
import random
import statistics
import sys
from collections.abc import Callable

import studies
from running import Scorecard

ROWS, SAMPLES, STRENGTH = 30000, 3, 0.5
FACTOR = {"a": -0.45, "b": 0.6, "c": 3.2}


def rare(draw: random.Random) -> float:
    return ((draw.random() < 0.05) - 0.05) / math.sqrt(0.05 * 0.95)


# Each has a mean near 0 and a standard deviation near 1.
SHAPES: dict[str, Callable[[random.Random], float]] = {
    "two values, even": lambda draw: draw.choice((-1, 1)),
    "two values, 5%": rare,
    "factor": lambda draw: draw.choices(list(FACTOR.values()), (0.75, 0.18, 0.07))[0],
    "count": lambda draw: studies.poisson(draw, 1) - 1,
    "normal": lambda draw: draw.gauss(0, 1),
    "exponential": lambda draw: draw.expovariate(1) - 1,
    "lognormal": lambda draw: (draw.lognormvariate(0, 0.7) - 1.28) / 1.02,
}
MOST_SKEWED = "lognormal"


def multiple(shape: str, family: tuple[str, str], seed: int) -> float:
    draw, rows = random.Random(f"{shape}{family}{seed}"), []
    names = {value: name for name, value in FACTOR.items()} if shape == "factor" else {}
    for _ in range(ROWS):
        seen, hidden = SHAPES[shape](draw), SHAPES[shape](draw)
        index = STRENGTH * (seen + hidden)
        z = studies.treatment(draw, family[1], index)
        rows.append({"x": names.get(seen, seen), "z": z} | studies.outcome(draw, family[0], index))
    found = studies.analyse(rows, f"--covariates x {studies.OUTCOMES[family[0]]}")
    return float(found["worst_case"]["benchmarks"][0]["multiple"])


def main() -> int:
    card = Scorecard("twin", "treatment", *studies.OUTCOMES, "largest")
    for shape, treatment in itertools.product(SHAPES, studies.TREATMENTS):
        cells = [
            studies.on_all_cores(
                multiple, [shape] * SAMPLES, [(outcome, treatment)] * SAMPLES, range(SAMPLES)
            )
            for outcome in studies.OUTCOMES
        ]
        largest = max(map(max, cells))
        medians = (f"{statistics.median(cell):.2f}" for cell in cells)
        met = None if shape == MOST_SKEWED else largest <= 1.5
        card.row(met, shape, treatment, *medians, f"{largest:.2f}")
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
