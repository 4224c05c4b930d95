"""The simulations of Zhang and Tchetgen Tchetgen, with 1000 replicates a cell."""

import sys
import time
from dataclasses import dataclass

from running import Scorecard, unlurk


@dataclass(frozen=True)
class Figures:
    mean: float
    sd: float | None = None
    coverage: float | None = None

    def matched_by(self, got: "Figures") -> bool:
        assert got.sd is not None and got.coverage is not None
        return (
            abs(got.mean - self.mean) <= 0.02 + 0.12 * (self.sd or got.sd)
            and (self.sd is None or abs(got.sd / self.sd - 1) <= 0.2)
            and (self.coverage is None or abs(got.coverage - self.coverage) <= 5)
        )

    def __str__(self) -> str:
        sd = "" if self.sd is None else f" ({self.sd:.2f})"
        coverage = "" if self.coverage is None else f" {self.coverage:.0f}%"
        return f"{self.mean:.2f}{sd}{coverage}"


F = Figures
FAIR, TRUE = "--u-support 0,1", "--u-support 0,1 --u-prior 0.8,0.2"

# Design, n, options, the paper's figures, and those of an independent implementation.
CELLS: list[tuple[str, int, str, Figures | None, Figures]] = [
    ("binary-u", 1000, f"{FAIR} --alpha inf", F(0.95, 0.28, 7), F(0.94, 0.28, 7)),
    ("binary-u", 1000, f"{TRUE} --alpha inf", F(2.00, 0.24, 95), F(2.06, 0.24, 94)),
    ("binary-u", 1000, f"{FAIR} --alpha 0", F(1.99, 0.53, 93), F(2.00, 0.54, 90)),
    ("binary-u", 1000, f"{TRUE} --alpha 0", F(2.03, 0.49, 94), F(2.01, 0.49, 94)),
    ("binary-u", 1000, f"{FAIR} --alpha 0.01", None, F(1.54, 0.38, 77)),
    *(
        (design, n, f"--u-support {ends}:{m} --alpha 0.1", F(paper, sd), F(own, own_sd))
        for design, n, ends, sd, own_sd, by_points in [
            (
                "beta-u",
                1000,
                "0:1",
                0.22,
                0.22,
                {3: (1.81, 1.81), 5: (1.87, 1.88), 6: (1.91, 1.88), 11: (1.92, 1.93)},
            ),
            ("dependent-beta", 500, "0:1", 0.38, 0.37, {6: (1.93, 1.91), 11: (1.94, 1.95)}),
            ("dependent-normal", 500, "-0.4:0.4", 0.33, 0.32, {9: (1.91, 1.94), 17: (1.93, 1.93)}),
        ]
        for m, (paper, own) in by_points.items()
    ),
    ("gaussian-y", 500, f"{FAIR} --alpha 0", F(2.0), F(1.98, 0.10, 93)),
]


def main() -> int:
    start = time.perf_counter()
    card = Scorecard("design", "n", "working law", "paper", "other", "unlurk", "no root")
    for design, n, law, paper, other in CELLS:
        # The cell that the paper lacks is far from 95%, where a coverage is least certain.
        replicates = 1000 if paper else 10_000
        study = unlurk("simulate", design, f"--n {n} --replicates {replicates} {law}").result
        got = F(study["mean"], study["sd"], 100 * study["coverage"])
        met = other.matched_by(got) or (paper is not None and paper.matched_by(got))
        failed = f"{study['failed']} of {replicates}"
        card.row(met, design, n, f"`{law}`", paper or "", other, got, failed)
    print(f"\n{time.perf_counter() - start:.0f} s in all.")
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
