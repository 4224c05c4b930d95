"""How often a study whose model is right gets a warning."""

import itertools
import random
import re
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import studies
from running import Scorecard

STUDIES_OF_A_FAMILY, ONE_IN_ANALYZE = 200, 10
MOST_WARNED, MOST_BY_THE_FLEXIBLE_FIT = 0.10, 0.05
COVARIATES: dict[str, Callable[[random.Random], float]] = {
    "normal": lambda draw: draw.gauss(0, 1),
    "even": lambda draw: draw.uniform(-1.7, 1.7),
    "skewed": lambda draw: draw.gammavariate(4, 0.5) - 2,
    "yes": lambda draw: int(draw.random() < 0.3),
    "score": lambda draw: (draw.randrange(7) - 3) / 2,
    "count": lambda draw: studies.poisson(draw, 1) - 1,
}


@dataclass(frozen=True)
class Design:
    on_treatment: dict[str, float]
    on_outcome: dict[str, float]
    effect: float
    sampling: str


def sound_row(draw: random.Random, family: tuple[str, str], design: Design) -> studies.Row:
    x = {name: COVARIATES[name](draw) for name in design.on_outcome}
    group = draw.randrange(4)
    z_index, y_index = (
        0.15 * group + sum(slopes[name] * x[name] for name in x)
        for slopes in (design.on_treatment, design.on_outcome)
    )
    z = studies.treatment(draw, family[1], z_index - 0.4)
    others = {"group": "abcd"[group], "w": draw.uniform(0.5, 2), "site": draw.randrange(50), "z": z}
    return x | others | studies.outcome(draw, family[0], y_index + design.effect * z)


def warnings_of(family: tuple[str, str], seed: int) -> list[str]:
    draw = random.Random(f"{family}{seed}")
    names = draw.sample(sorted(COVARIATES), draw.randint(2, len(COVARIATES)))
    on_treatment, on_outcome = (
        {name: draw.choice((-1, 1)) * draw.uniform(0.15, most) for name in names}
        for most in (0.6, 0.4)
    )
    sampling = draw.choice(("", "", "--weights w", "--cluster site", "--variance hc1"))
    design = Design(on_treatment, on_outcome, draw.choice((0, 0.15, 0.4)), sampling)
    rows = [sound_row(draw, family, design) for _ in range(draw.choice((400, 1000, 2500, 6000)))]
    options = f"--covariates {','.join(names)},group {studies.OUTCOMES[family[0]]} {sampling}"
    is_whole = seed % ONE_IN_ANALYZE == 0
    return list(studies.analyse(rows, options, "analyze" if is_whole else "bound")["warnings"])


def main() -> int:
    card = Scorecard("outcome", "treatment", "studies", "any warning", "of the flexible fit")
    every: list[list[str]] = []

    def add_row(names: tuple[str, str], found: list[list[str]], has_target: bool) -> None:
        warned = sum(map(bool, found)) / len(found)
        misfit = sum("curve or a product" in "".join(one) for one in found) / len(found)
        met = warned < MOST_WARNED and misfit < MOST_BY_THE_FLEXIBLE_FIT
        card.row(met if has_target else None, *names, len(found), f"{warned:.1%}", f"{misfit:.1%}")

    for family in itertools.product(studies.OUTCOMES, studies.TREATMENTS):
        seeds = range(STUDIES_OF_A_FAMILY)
        found = studies.on_all_cores(warnings_of, [family] * len(seeds), seeds)
        add_row(family, found, has_target=False)
        every += found
    add_row(("all", "all"), every, has_target=True)
    kinds = Counter(re.sub(r"-?\d[\d.]*", "#", text)[:70] for one in every for text in one)
    print("", *(f"{count:5} {kind}" for kind, count in kinds.most_common()), sep="\n")
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
