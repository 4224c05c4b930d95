"""The simulation of Shi, Miao, Nelson and Tchetgen Tchetgen: 4000 samples of 2000 rows."""

import math
import sys

from running import Scorecard, unlurk

REPLICATES = 4000

# Bias and variance, both times 1000, of an independent implementation on the authors' samples.
ALL_RIGHT = {
    "gest": (-0.45, 0.45),
    "ipw": (-0.34, 0.48),
    "or": (-0.05, 0.14),
    "mle": (-0.49, 0.10),
    "mr": (-0.47, 0.50),
}
WRONG_EXPOSURE = {"gest": (-0.25, 0.45), "ipw": (-1.16, 0.49)}
SCENARIOS = {
    "negcontrol": ALL_RIGHT,
    "negcontrol-2": ALL_RIGHT
    | {"ipw": (-7.63, 0.51), "or": (-7.49, 0.16), "mle": (-7.66, 0.13), "mr": (-0.45, 0.48)},
    "negcontrol-3": {
        "gest": (-0.51, 0.50),
        "ipw": (-0.34, 0.48),
        "or": (-0.31, 0.57),
        "mr": (-0.47, 0.50),
    },
    "negcontrol-4": ALL_RIGHT | WRONG_EXPOSURE | {"mr": (-0.49, 0.51)},
    "negcontrol-5": WRONG_EXPOSURE
    | {"or": (-2.80, 0.14), "mle": (-2.15, 0.10), "mr": (0.70, 0.51)},
}


def main() -> int:
    card = Scorecard("design", "estimator", "other", "unlurk", "coverage", "failed")
    for design, figures in SCENARIOS.items():
        options = f"--n 2000 --replicates {REPLICATES} --estimators {','.join(figures)}"
        for row in unlurk("simulate", design, options).result["estimates"]:
            other_bias, other_variance = figures[row["estimator"]]
            bias, variance = 1000 * (row["mean"] - row["truth"]), 1000 * row["sd"] ** 2
            # Three Monte Carlo errors of a difference, and the other figure's rounding.
            bias_error = 1000 * row["sd"] * math.sqrt(2 / REPLICATES)
            variance_error = variance * math.sqrt(4 / REPLICATES)
            met = (
                abs(bias - other_bias) <= 3 * bias_error + 0.005
                and abs(variance - other_variance) <= 3 * variance_error + 0.005
                and (design != "negcontrol" or 0.93 <= row["coverage"] <= 0.97)
            )
            card.row(
                met,
                design,
                row["estimator"],
                f"{other_bias:.2f} / {other_variance:.2f}",
                f"{bias:.2f} / {variance:.2f}",
                f"{row['coverage']:.1%}",
                row["failed"],
            )
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
