"""How often the uniform band, and intervals after imputation, cover the truth."""

import os
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from running import WORK, Scorecard, unlurk
from studies import expit

SAMPLES = 1000
MODEL = "--outcome y --treatment z --covariates x1,x2"
DIAGONAL = "--diagonal --c-gamma 0:2:11 --c-delta 0:2:11"
TIED_EFFECT = 0.5


def lose_values(path: Path, seed: int) -> float:
    """Blanks x1 and y at random, given z and x2, and returns the share blanked."""
    draw = random.Random(seed)
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    for row in rows:
        x2, z = float(row[1]), float(row[2])
        for column, index in ((0, z + x2 - 2.1), (3, -z + 1.5 * x2 - 1.0)):
            if draw.random() < expit(index):
                row[column] = ""
    path.write_text("".join(",".join(row) + "\n" for row in [header, *rows]))
    return sum(row.count("") for row in rows) / (2 * len(rows))


def study_sample(seed: int, truth: list[float]) -> list[float]:
    """Whether the band covers, the share lost, and whether each pooled interval does."""
    path = WORK / f"sample-{seed}.csv"
    options = f"{MODEL} {DIAGONAL} --threads 1 --seed {seed}"
    unlurk("simulate", "beta-u", f"--n 1000 --seed {seed} -o {path}")
    banded = unlurk("sweep", path, f"{options} --band").result["points"]
    lost = lose_values(path, seed)
    ends = "--c-gamma 0,2 --c-delta 0,2 --impute 20"
    pooled = unlurk("sweep", path, f"{options} {ends}").result["points"]
    path.unlink()
    return [
        all(p["band_low"] <= t <= p["band_high"] for p, t in zip(banded, truth)),
        lost,
        pooled[0]["conf_low"] <= truth[0] <= pooled[0]["conf_high"],
        pooled[1]["conf_low"] <= truth[-1] <= pooled[1]["conf_high"],
    ]


def tied_sample(seed: int) -> bool:
    """Whether the pooled interval covers, with eight covariate cells and half of y missing."""
    draw, path = random.Random(seed), WORK / f"tied-{seed}.csv"
    lines = ["x1,x2,z,y"]
    for _ in range(1000):
        x1, x2 = draw.randrange(2), draw.randrange(4)
        z = draw.random() < expit(0.5 * x1 + 0.3 * x2 - 0.7)
        y = draw.random() < expit(TIED_EFFECT * z + 0.6 * x1 - 0.3 * x2)
        lost = draw.random() < expit(0.8 * z - 0.8 * x1)
        lines.append(f"{x1},{x2},{z:d},{'' if lost else int(y)}")
    path.write_text("\n".join(lines))
    pooled = unlurk("bound", path, f"{MODEL} --impute 20 --threads 1 --seed {seed}").result
    path.unlink()
    return bool(pooled["ordinary"]["conf_low"] <= TIED_EFFECT <= pooled["ordinary"]["conf_high"])


def main() -> int:
    WORK.mkdir(parents=True, exist_ok=True)
    large = WORK / "truth.csv"
    unlurk("simulate", "beta-u", f"--n 2000000 --seed 0 -o {large}")
    curve = unlurk("sweep", large, f"{MODEL} {DIAGONAL}").result["points"]
    large.unlink()
    truth = [point["estimate"] for point in curve]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        samples = pool.map(study_sample, range(1, SAMPLES + 1), [truth] * SAMPLES)
        band, lost, at_0, at_2 = (100 * sum(each) / SAMPLES for each in zip(*samples))
        tied = 100 * sum(pool.map(tied_sample, range(1, SAMPLES + 1))) / SAMPLES

    card = Scorecard("95% statement", "covers", "target")
    card.row(93 <= band <= 97, "the band, at all 11 points", f"{band:.1f}%", "93-97%")
    for strength, covered in ((0, at_0), (2, at_2)):
        what = f"the interval at strength {strength}, with {lost:.0f}% imputed"
        card.row(92 <= covered <= 98, what, f"{covered:.1f}%", "92-98%")
    what = "the interval with few covariate values and half of a binary outcome imputed"
    card.row(92 <= tied <= 98, what, f"{tied:.1f}%", "92-98%")
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
