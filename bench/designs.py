"""How often the ordinary interval covers, with few clusters and with imputation beside an exposure."""

import itertools
import random
import statistics
import sys

import studies
from running import Scorecard

SAMPLES, PEOPLE_A_CLUSTER = 1000, 40
LEAST, MOST = 0.92, 0.98


def covers_zero(found: dict[str, float]) -> bool:
    return found["conf_low"] <= 0 <= found["conf_high"]


def clustered(clusters: int, family: str, is_by_cluster: bool, seed: int) -> bool:
    """Each cluster has its own level of the outcome, and its own share treated."""
    draw, rows = random.Random(f"{clusters}{family}{is_by_cluster}{seed}"), []
    for site in range(clusters):
        uptake, level = draw.gauss(0, 0.7), draw.gauss(0, 0.4)
        for _ in range(PEOPLE_A_CLUSTER):
            x = draw.gauss(0, 1)
            z = site % 2 if is_by_cluster else studies.treatment(draw, "", uptake + 0.5 * x)
            row: studies.Row = {"site": site, "x": x, "z": z}
            rows.append(row | studies.outcome(draw, family, level + 0.4 * x))
    options = f"--covariates x --cluster site {studies.OUTCOMES[family]}"
    return covers_zero(studies.analyse(rows, options)["ordinary"])


def imputed(seed: int) -> tuple[float, bool]:
    """A strong confounder is missing for 40% of the rows, more often among the treated."""
    draw, rows = random.Random(seed), []
    for _ in range(1500):
        x, years = draw.gauss(0, 1), draw.lognormvariate(0, 1)
        z = studies.treatment(draw, "", x)
        y = studies.poisson(draw, 0.5 * years * 2.0**x)
        rows.append(
            {"x": "" if draw.random() < 0.3 + 0.2 * z else x, "z": z, "y": y, "years": years}
        )
    options = f"--covariates x {studies.OUTCOMES['count']} --impute 20 --seed {seed}"
    found = studies.analyse(rows, options)["ordinary"]
    return found["estimate"], covers_zero(found)


def main() -> int:
    card = Scorecard("clusters", "the treatment varies", *studies.OUTCOMES)
    for clusters, is_by_cluster in itertools.product((8, 15), (False, True)):
        shares = [
            statistics.mean(
                studies.on_all_cores(
                    clustered,
                    *([one] * SAMPLES for one in (clusters, family, is_by_cluster)),
                    range(SAMPLES),
                )
            )
            for family in studies.OUTCOMES
        ]
        how = "between them" if is_by_cluster else "within them"
        card.row(None, clusters, how, *(f"{share:.1%}" for share in shares))
    estimates, covered = zip(*studies.on_all_cores(imputed, range(SAMPLES // 2)))
    share, card = statistics.mean(covered), Scorecard("imputed rates", "mean", "SD", "covers 0")
    moments = (f"{moment(estimates):.3f}" for moment in (statistics.mean, statistics.stdev))
    card.row(LEAST <= share <= MOST, f"{len(covered)} samples", *moments, f"{share:.1%}")
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
