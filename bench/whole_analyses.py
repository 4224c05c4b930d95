"""`analyze` on real and simulated studies. Real ones are skipped if their files are absent."""

from pathlib import Path

from running import ROOT, Scorecard
from yardstick import BINARY, GAUSSIAN, MILLION, best, data, in_memory, in_units, require

SHARED = ROOT / "../shared"
NHEFS = (
    "--outcome wt82_71 --covariates sex,race,factor(education),factor(exercise),factor(active),"
    "age,age^2,smokeintensity,smokeintensity^2,smokeyrs,smokeyrs^2,wt71,wt71^2 --treatment"
)
DARFUR = (
    "--outcome peacefactor --treatment directlyharmed "
    "--covariates age,farmer_dar,herder_dar,pastvoted,hhsize_darfur,female"
)
COUNTS = "--outcome y --outcome-family poisson --treatment z --covariates"
# Each study's name, file, model and target.
REAL = [
    (
        "lalonde",
        "data/lalonde.csv",
        "--outcome re78 --treatment treat --covariates age,educ,race,married,nodegree,re74,re75",
        1,
    ),
    ("nhefs, quitting", "data/nhefs.csv", f"{NHEFS} qsmk", 1),
    ("nhefs, a dose", "data/nhefs.csv", f"{NHEFS} smkintensity82_71", 1),
    ("darfur", "data/darfur.csv", DARFUR, 1),
    ("darfur with its 486 villages", "data/darfur.csv", f"{DARFUR},village", 2),
    ("mroz", "data/mroz.dta", "--outcome lfp --treatment wc --covariates k5,k618,age,hc,inc", 1),
    ("300 steep counts", "reference/sensitivity/slow_counts.csv", f"{COUNTS} x", 1),
]


def time_analysis(card: Scorecard, name: str, path: Path, model: str, most: float) -> None:
    done = best("analyze", path, model, 2 if most <= 2 else 1)
    require(done.result["interpolation_error"] < 0.01, f"{name} is badly interpolated")
    in_units(card, f"`analyze`, {name}", done.seconds, most)
    if done.result["n"] == MILLION:
        in_memory(card, "its memory", done)


def small_studies(card: Scorecard) -> None:
    for name, file, model, most in REAL:
        if (SHARED / file).exists():
            time_analysis(card, name, SHARED / file, model, most)
        else:
            card.row(None, f"`analyze`, {name}", "skipped: no data", "", "")
    time_analysis(card, "1100 rows, an effect of two sigmas", data(1100, "steep"), GAUSSIAN, 1)


def large_studies(card: Scorecard) -> None:
    time_analysis(card, "binary outcome", data(MILLION), BINARY, 10)
    time_analysis(card, "Gaussian outcome", data(MILLION), GAUSSIAN, 20)
    model = f"{COUNTS} " + ",".join(f"x{j}" for j in range(1, 34))
    time_analysis(card, "6000 overdispersed counts", data(6000, "counts"), model, 4)
