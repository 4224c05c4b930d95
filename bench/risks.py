"""How often intervals at a horizon cover the truth, and how often a bound reassures falsely."""

import math
import os
import random
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from typing import Any

from running import WORK, Scorecard, unlurk
from studies import expit

SAMPLES, ROWS, HORIZON, STRENGTH = 1000, 600, 2.0, 1.5
NULL_SAMPLES = 15000  # The Monte Carlo error must be small beside the step from 2.5% to 3.5%.
MODEL = f"--outcome event --time time --treatment z --horizon {HORIZON} --threads 1"
ANALYSES = {
    "standardised": "--covariates x",
    "with a competing event": "--covariates x --competing other",
    "weighted, for the treated": "--balance x --propensity-weights --target att",
}
SCALES = ("difference", "ratio", "restricted_mean")


def hazard(x: float, z: int, time: float) -> float:
    """The cumulative hazard, which is not proportional between the arms."""
    return float(0.25 * math.exp(0.5 * x) * (1.4 * time**0.7 if z else time))


def other_rate(x: float) -> float:
    return 0.15 * math.exp(-0.4 * x)


def propensity(x: float) -> float:
    return expit(0.4 * x - 0.3)


def truth(options: str) -> list[float]:
    """The three effects, by quadrature over x and time."""
    steps, places = 2000, [k / 10 for k in range(-50, 51)]
    weights = [math.exp(-x * x / 2) * (propensity(x) if "att" in options else 1) for x in places]
    risks, lost = [0.0, 0.0], [0.0, 0.0]
    for x, weight in zip(places, weights):
        rate = other_rate(x) if "competing" in options else 0.0
        for z in (0, 1):
            for k in range(steps):
                start, middle, end = (HORIZON * (k + part) / steps for part in (0, 0.5, 1))
                share = math.exp(-hazard(x, z, start)) - math.exp(-hazard(x, z, end))
                share *= math.exp(-rate * middle) * weight / sum(weights)
                risks[z] += share
                lost[z] += share * (HORIZON - middle)
    return [risks[1] - risks[0], risks[1] / risks[0], lost[0] - lost[1]]


def effects_of(seed: int, rows: list[str], options: str) -> list[Any]:
    path = WORK / f"risks-{seed}.csv"
    path.write_text("\n".join(["x,z,time,event,other", *rows]))
    effects = unlurk("bound", path, f"{MODEL} {options}").result["effects"]
    path.unlink()
    return list(effects[: len(SCALES)])


def sound_sample(seed: int, options: str) -> list[Any]:
    draw, rows = random.Random(seed), []
    for _ in range(ROWS):
        x = draw.gauss(0, 1)
        z = int(draw.random() < propensity(x))
        event = (draw.expovariate(1) / hazard(x, z, 1.0)) ** (1 / 0.7 if z else 1)
        other = draw.expovariate(other_rate(x)) if "competing" in options else math.inf
        time = min(event, other, draw.uniform(0, 8))
        rows.append(f"{x},{z},{time},{time == event:d},{time == other:d}")
    return effects_of(seed, rows, options)


def confounded_sample(seed: int, options: str) -> list[Any]:
    """No effect, a rare event, and the confounder that attains the bound."""
    draw, rows = random.Random(seed), []
    for _ in range(5 * ROWS):
        x = draw.gauss(0, 1)
        z = int(draw.random() < propensity(x))
        u = draw.random() < expit(STRENGTH * (z - 1))
        event = draw.expovariate(0.02 * math.exp(0.5 * x + STRENGTH * u))
        time = min(event, draw.uniform(0, 8))
        rows.append(f"{x},{z},{time},{time == event:d},0")
    return effects_of(seed, rows, f"{options} --c-gamma {STRENGTH} --c-delta {STRENGTH}")


def main() -> int:
    WORK.mkdir(parents=True, exist_ok=True)
    card = Scorecard("analysis", "share of samples", *SCALES, "target")
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for name, options in ANALYSES.items():
            samples = list(pool.map(sound_sample, range(SAMPLES), repeat(options)))
            shares = [
                statistics.mean(
                    one[k]["conf_low"] <= true <= one[k]["conf_high"] for one in samples
                )
                for k, true in enumerate(truth(options))
            ]
            met = all(0.93 <= share <= 0.97 for share in shares)
            card.row(met, name, "that cover", *(f"{s:.1%}" for s in shares), "93 to 97%")
            if "competing" in options:
                continue
            samples = list(pool.map(confounded_sample, range(NULL_SAMPLES), repeat(options)))
            shares = [
                statistics.mean(one[0]["bound_conf_low"] > 0 for one in samples),
                statistics.mean(one[1]["bound_conf_low"] > 1 for one in samples),
                statistics.mean(one[2]["bound_conf_high"] < 0 for one in samples),
            ]
            cells = (f"{share:.1%}" for share in shares)
            card.row(max(shares) <= 0.035, name, "that exclude no effect", *cells, "3.5%")
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
