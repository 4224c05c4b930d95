"""The bias and coverage of aijpw, and how often the warnings fire: 500 samples of 3000 rows."""

import sys

from running import Scorecard, unlurk

# The greatest bias, and the least and greatest coverage. In the others an assumption fails.
TARGETS = {
    "mnar-a": (0.04, 0.89, 1.0),
    "mnar-b": (0.03, 0.92, 0.98),
    "mnar-c": (0.015, 0.92, 0.98),
    "mnar-d": (0.005, 0.92, 0.98),
}

# The check to watch, and the least and greatest share of samples in which it should warn.
WARNINGS = {
    "mnar-a": ("strength", 0.0, 0.01),
    "mnar-b": ("strength", 0.10, 0.20),
    "mnar-c": ("strength", 0.0, 0.01),
    "mnar-d": ("low_rank_misfit", 0.0, 0.01),
    "mnar-weak": ("strength", 0.99, 1.0),
    "mnar-d-wrong": ("low_rank_misfit", 0.99, 1.0),
}


def main() -> int:
    card = Scorecard("design", "bias", "SD", "coverage", "complete-case bias", "check", "warned")
    for design, (check, fewest, most) in WARNINGS.items():
        study = unlurk("simulate", design, "--n 3000 --replicates 500").result
        rows = {row["estimator"]: row for row in study["estimates"]}
        headline, warned = rows["aijpw"], study["warned"][check]
        bias = headline["mean"] - study["truth"]
        met = fewest <= warned <= most and headline["failed"] == 0
        if design in TARGETS:
            greatest_bias, least, greatest = TARGETS[design]
            met &= abs(bias) <= greatest_bias and least <= headline["coverage"] <= greatest
        card.row(
            met,
            design,
            f"{bias:.3f}",
            f"{headline['sd']:.3f}",
            f"{headline['coverage']:.1%}",
            f"{rows['complete-case']['mean'] - study['truth']:.3f}",
            check,
            f"{warned:.1%}",
        )
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
