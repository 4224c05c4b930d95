"""The speed benchmarks' data, and R's glm() as their unit of time."""

import functools
import subprocess
import sys
from pathlib import Path

from running import BUILD, ROOT, WORK, Run, Scorecard, run, unlurk

MILLION = 1_000_000
MODEL = "--treatment z --covariates " + ",".join(f"x{j}" for j in range(1, 11))
BINARY, GAUSSIAN = f"{MODEL} --outcome y", f"{MODEL} --outcome g"
AT_ONE = "--c-gamma 1 --c-delta 1"
FAMILIES = {
    "logit": BINARY,
    "probit": f"{BINARY} --outcome-family probit --treatment-family probit",
    "Gaussian": GAUSSIAN,
    "Poisson": f"{BINARY} --outcome-family poisson",
    "logit, with a dose": f"{BINARY} --treatment g",
}


def data(rows: int, *design: object) -> Path:
    words = [str(word) for word in (rows, *design) if word != "plain"]
    path = WORK / f"{'-'.join(words)}.csv"
    if not path.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        with path.with_suffix(".part").open("w") as file:
            subprocess.run([BUILD / "bench/make_data", *words], stdout=file, check=True)
        path.with_suffix(".part").rename(path)
    return path


def best(command: str, path: object, options: str, trials: int = 3) -> Run:
    runs = [unlurk(command, path, options) for _ in range(trials)]
    return min(runs, key=lambda each: each.seconds)


def require(condition: bool, what: str) -> None:
    if not condition:
        sys.exit(f"wrong answer: {what}")


@functools.cache
def checked_fit(rows: int, options: str) -> Run:
    """A fit that agrees with the reference on a subsample and lies near the truth."""
    fit = unlurk("fit", data(rows), f"{options} {AT_ONE} --check").result
    require(fit["check"]["agrees"], f"{options} disagrees with the reference")
    slack = 0.03 + 4 * fit["std_error"]
    require(abs(fit["estimate"] - 0.5) < slack, f"{options} is far from the truth")
    return best("fit", data(rows), f"{options} {AT_ONE}", 3 if rows <= MILLION else 2)


@functools.cache
def glm_seconds(rows: int, repeats: int) -> float:
    glm = run("Rscript", ROOT / "bench/glm.R", data(rows), repeats).result
    own = unlurk("fit", data(rows), f"{BINARY} --c-gamma 0 --c-delta 0").result
    require(abs(own["estimate"] - glm["estimate"]) < 1e-7, "c = 0 is not glm()")
    return float(glm["seconds"])


def in_units(card: Scorecard, what: str, seconds: float, most: float) -> None:
    """A time in units of one glm() on a million rows."""
    units = seconds / glm_seconds(MILLION, 1)
    card.row(units <= most, what, f"{seconds:.3g} s", f"{units:.2g} `glm()`", f"{most:.2g}")


def in_memory(card: Scorecard, what: str, *runs: Run) -> None:
    megabytes = max(each.megabytes for each in runs)
    card.row(megabytes <= 400, what, f"{megabytes:.0f} MB", "", "400 MB")
