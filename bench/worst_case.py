"""How often the worst case's lower limits hold the truth, under the confounder that attains it."""

import sys

from running import Scorecard, unlurk

SAMPLES, ROWS, LEAST, MOST = 2000, 2000, 0.965, 0.99


def main() -> int:
    study = unlurk("simulate", "worst-u", f"--n {ROWS} --replicates {SAMPLES}")
    card = Scorecard("lower 95% limit of", "at or below 0", "failed", "target")
    for limit in study.result["lower_limits"]:
        share = limit["coverage"]
        met = LEAST <= share <= MOST and limit["failed"] == 0
        card.row(
            met, limit["quantity"], f"{share:.1%}", limit["failed"], f"{LEAST:.1%} to {MOST:.0%}"
        )
    mean, coverage = study.result["mean"], study.result["coverage"]
    print(f"\nThe evenly spread estimate has mean {mean:.2f}, and covers 0 in {coverage:.1%}.")
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
