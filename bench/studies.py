"""Simulated studies of every family, for the benchmarks that judge the worst case."""

import math
import os
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from running import WORK, unlurk

Row = dict[str, object]
_Found = TypeVar("_Found")

OUTCOMES = {
    "binary": "",
    "continuous": "",
    "count": "--outcome-family poisson --exposure years",
    "survival": "--time years",
}
TREATMENTS = ("two-valued", "dose")


def expit(index: float) -> float:
    return 1 / (1 + math.exp(-index))


def poisson(draw: random.Random, mean: float) -> int:
    count, waited = 0, draw.expovariate(1)
    while waited < mean:
        count, waited = count + 1, waited + draw.expovariate(1)
    return count


def treatment(draw: random.Random, kind: str, index: float) -> float:
    return index + draw.gauss(0, 1) if kind == "dose" else int(draw.random() < expit(index))


def outcome(draw: random.Random, kind: str, index: float) -> Row:
    """The columns y and years."""
    years = draw.uniform(0.5, 3)
    if kind == "survival":
        event = draw.expovariate(0.25 * math.exp(index))
        return {"y": int(event < years), "years": min(event, years)}
    if kind == "count":
        return {"y": poisson(draw, 0.5 * years * math.exp(index)), "years": years}
    y = int(draw.random() < expit(index - 0.5)) if kind == "binary" else index + draw.gauss(0, 1)
    return {"y": y, "years": years}


def analyse(rows: Sequence[Mapping[str, object]], options: str, command: str = "bound") -> Any:
    WORK.mkdir(parents=True, exist_ok=True)
    path = WORK / f"study-{os.getpid()}.csv"
    lines = [rows[0].keys(), *(map(str, row.values()) for row in rows)]
    path.write_text("".join(",".join(line) + "\n" for line in lines))
    try:
        return unlurk(command, path, f"--outcome y --treatment z --threads 1 {options}").result
    finally:
        path.unlink()


def on_all_cores(work: Callable[..., _Found], *arguments: Iterable[Any]) -> list[_Found]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, *arguments))
