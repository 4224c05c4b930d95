"""Sun's two-sample simulation, with 1000 samples a cell."""

import math
import sys
from typing import Any

from running import Scorecard, unlurk

REPLICATES = 1000

# Bias/SD/coverage of an independent implementation: tsiv, ts2sls, er, ipw, dr, tr and dr_eff.
OTHER = {
    ("tsiv", 2500): "0.79/0.13/0.00 0.00/0.06/0.95 0.00/0.06/0.95 0.03/0.42/0.92 "
    "0.01/0.10/0.93 0.01/0.10/0.93 0.01/0.07/0.95",
    ("tsiv", 5000): "0.79/0.09/0.00 0.00/0.04/0.95 0.00/0.04/0.95 0.02/0.15/0.92 "
    "0.01/0.27/0.94 0.01/0.27/0.94 0.00/0.05/0.95",
    ("tsiv-2", 2500): "0.79/0.13/0.00 0.33/0.11/0.12 0.21/0.09/0.34 0.03/0.42/0.92 "
    "0.02/0.12/0.92 0.03/0.14/0.91 0.02/0.12/0.94",
    ("tsiv-2", 5000): "0.79/0.09/0.00 0.33/0.08/0.00 0.21/0.06/0.06 0.02/0.15/0.92 "
    "0.01/0.09/0.93 0.02/0.10/0.91 0.00/0.08/0.95",
    ("tsiv-3", 2500): "0.79/0.13/0.00 0.00/0.06/0.95 0.00/0.06/0.95 -7.06/294/0.93 "
    "0.00/0.10/0.91 0.00/0.10/0.92 0.00/0.06/0.95",
    ("tsiv-3", 5000): "0.79/0.09/0.00 0.00/0.04/0.95 0.00/0.04/0.95 1.99/9.77/0.51 "
    "0.00/0.08/0.91 0.00/0.08/0.94 0.00/0.04/0.95",
    ("tsiv-4", 2500): "0.84/0.13/0.00 0.29/0.10/0.19 0.12/0.08/0.65 -0.06/0.42/0.82 "
    "-0.08/0.10/0.78 0.01/0.12/0.92 -0.03/0.09/0.90",
    ("tsiv-4", 5000): "0.84/0.09/0.00 0.29/0.07/0.01 0.12/0.05/0.36 -0.07/0.12/0.80 "
    "-0.08/0.07/0.73 0.01/0.09/0.93 -0.03/0.06/0.90",
    ("tsiv-5", 2500): "0.84/0.13/0.00 0.29/0.10/0.19 0.12/0.08/0.65 0.45/1.45/0.81 "
    "-0.03/0.09/0.91 -0.03/0.09/0.91 -0.01/0.07/0.95",
    ("tsiv-5", 5000): "0.84/0.09/0.00 0.29/0.07/0.01 0.12/0.05/0.36 0.50/0.77/0.40 "
    "-0.03/0.07/0.90 -0.03/0.07/0.90 -0.01/0.05/0.95",
}

# Where one wild sample rules that implementation's mean: its bias and SD without that sample.
TAMED = {
    ("tsiv", 2500, "ipw"): (0.04, 0.21),
    ("tsiv-2", 2500, "ipw"): (0.04, 0.21),
    ("tsiv", 5000, "dr"): (0.0, 0.07),
    ("tsiv", 5000, "tr"): (0.0, 0.07),
}

# Where there is no stable mean, and no median to compare with, coverage alone is judged.
UNSTABLE = {("tsiv-4", 2500, "ipw")} | {
    (d, n, "ipw") for d in ("tsiv-3", "tsiv-5") for n in (2500, 5000)
}


def is_within_error(got: float, other: float, spread: float) -> bool:
    """Three Monte Carlo errors of a difference, and the other figure's rounding."""
    return abs(got - other) <= 3 * spread * math.sqrt(2 / REPLICATES) + 0.005


def matches(row: dict[str, Any], other: str) -> bool:
    bias, sd, coverage = map(float, other.split("/"))
    cell = (row["design"], row["n"], row["estimator"])
    share = (coverage + row["coverage"]) / 2
    if not is_within_error(row["coverage"], coverage, math.sqrt(share * (1 - share))):
        return False
    if cell in UNSTABLE:
        return True
    if cell in TAMED:
        bias, sd = TAMED[cell]
        return is_within_error(row["median"] - row["truth"], bias, sd)
    return (
        is_within_error(row["mean"] - row["truth"], bias, sd)
        and abs(row["sd"] - sd) <= 0.15 * sd + 0.005
    )


def main() -> int:
    card = Scorecard("design", "n", "estimator", "other", "unlurk", "median bias")
    for (design, n), figures in OTHER.items():
        study = unlurk("simulate", design, f"--n {n} --replicates {REPLICATES}").result
        for row, other in zip(study["estimates"], figures.split(), strict=True):
            own = f"{row['mean'] - row['truth']:.2f}/{row['sd']:.2f}/{row['coverage']:.2f}"
            median = f"{row['median'] - row['truth']:.2f}"
            card.row(matches(row, other), design, n, row["estimator"], other, own, median)
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
