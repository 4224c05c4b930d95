"""Whole analyses and bands. Real studies are skipped if their files are absent."""

from collections.abc import Iterable
from pathlib import Path

from running import ROOT, Run, Scorecard
from yardstick import AT_ONE, BINARY, GAUSSIAN, MILLION, MODEL, best, data, in_units, require

SHARED = ROOT / "../shared"
GRID = "--c-gamma 0:2:21 --c-delta 0:2:21 --band"
DESIGNS = ("plain", "sparse", "skewed")
NHEFS = (
    "--outcome wt82_71 --covariates sex,race,factor(education),factor(exercise),factor(active),"
    "age,age^2,smokeintensity,smokeintensity^2,smokeyrs,smokeyrs^2,wt71,wt71^2 --treatment"
)
DARFUR = (
    "--outcome peacefactor --treatment directlyharmed "
    "--covariates age,farmer_dar,herder_dar,pastvoted,hhsize_darfur,female"
)
LALONDE = "--outcome re78 --treatment treat --covariates age,educ,race,married,nodegree,re74,re75"
UGANDA = "--outcome vote05 --treatment abd --covariates hh_size96,fthr_ed0,mthr_ed0,orphan96"
MROZ = "--outcome lfp --treatment wc --covariates k5,k618,age,hc,inc"
NODES = (
    "--outcome nodes --outcome-family poisson --treatment hormon --covariates age,meno,size,grade"
)
COUNTS = "--outcome y --outcome-family poisson --treatment z --covariates x"
DOSE = "--outcome y --treatment z --covariates x1,b,f --weights w"
RESAMPLED = "--band --bootstrap 1000 --c-gamma 0:1:21 --c-delta"

# The command, the study's name, its file, the options and the target.
REAL = [
    ("analyze", "Uganda", "data/uganda/imputed_1.csv", UGANDA, 0.3),
    ("analyze", "lalonde", "data/lalonde.csv", LALONDE, 0.3),
    ("analyze", "mroz", "data/mroz.dta", MROZ, 0.3),
    ("analyze", "nhefs, quitting", "data/nhefs.csv", f"{NHEFS} qsmk", 0.3),
    ("analyze", "nhefs, a dose", "data/nhefs.csv", f"{NHEFS} smkintensity82_71", 0.3),
    ("analyze", "darfur", "data/darfur.csv", DARFUR, 0.3),
    ("analyze", "darfur with its 486 villages", "data/darfur.csv", f"{DARFUR},village", 0.3),
    ("analyze", "Rotterdam's counts of nodes", "data/rotterdam.csv", NODES, 1),
    ("analyze", "300 steep counts", "reference/sensitivity/slow_counts.csv", COUNTS, 1),
    ("analyze", "counts in the thousands", "slow/large_counts.csv", COUNTS, 1),
    ("analyze", "60 rows with a dose", "slow/dose_60.csv", DOSE, 1),
    (
        "sweep",
        "1000 resamples of Uganda",
        "data/uganda/imputed_1.csv",
        f"{UGANDA} {GRID} --bootstrap 1000",
        1.5,
    ),
    (
        "sweep",
        "1000 resamples of lalonde",
        "data/lalonde.csv",
        f"{LALONDE} {RESAMPLED} 0:6948:21",
        8,
    ),
]
# The command, what it is on, the rows, the options and the target.
LARGE = [
    ("fit", "binary outcome", MILLION, f"{BINARY} {AT_ONE}", 0.2),
    ("bound", "binary outcome", MILLION, BINARY, 0.4),
    ("sweep", "21 x 21 with a band", MILLION, f"{BINARY} {GRID}", 0.7),
    (
        "sweep",
        "1000 resamples of 100,000 rows",
        MILLION // 10,
        f"{BINARY} {GRID} --bootstrap 1000",
        2,
    ),
    ("analyze", "binary outcome", MILLION, BINARY, 1.5),
    ("analyze", "10,000 clusters", MILLION, f"{BINARY} --cluster firm", 3),
    ("analyze", "Gaussian outcome", MILLION, GAUSSIAN, 4),
    ("tip", "Gaussian outcome", MILLION, GAUSSIAN, 3),
    ("analyze", "counts", MILLION, f"{MODEL} --outcome k --outcome-family poisson", 6),
]


def timed(command: str, path: Path, options: str, most: float) -> Run:
    return best(command, path, options, 3 if most < 1 else 1)


def check_against_fit(done: Run, path: Path, options: str) -> None:
    """The interval that is solved on all rows reaches 0 within 1e-3 of the tipping point."""
    strength, unit = done.result["tipping"]["significance"], done.result["unit_strength"]
    if not strength:
        return
    gammas, deltas = (
        ",".join(str((strength + step) * unit[key]) for step in (-1e-3, 1e-3))
        for key in ("c_gamma", "c_delta")
    )
    around = f"{options} --exact --diagonal --c-gamma {gammas} --c-delta {deltas}"
    before, after = best("sweep", path, around, 1).result["points"]
    require(before["conf_low"] > 0 > after["conf_low"], f"the tipping point of {path.name}")


def small_studies(card: Scorecard) -> None:
    for command, name, file, options, most in REAL:
        if (SHARED / file).exists():
            in_units(
                card,
                f"`{command}`, {name}",
                timed(command, SHARED / file, options, most).seconds,
                most,
            )
        else:
            card.row(None, f"`{command}`, {name}", "skipped: no data", "", "")


def listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:.3g}" for value in values)


def large_studies(card: Scorecard) -> None:
    """Each row gives the worst of the designs."""
    for command, name, rows, options, most in LARGE:
        runs = [timed(command, data(rows, design), options, most) for design in DESIGNS]
        if command == "analyze":
            check_against_fit(runs[-1], data(rows, DESIGNS[-1]), options)
        what = f"`{command}`, {name} ({listed(run.seconds for run in runs)} s; {max(run.megabytes for run in runs):.0f} MB)"
        in_units(card, what, max(run.seconds for run in runs), most)


def ten_million(card: Scorecard) -> None:
    small, large = (best("analyze", data(rows), BINARY, 2) for rows in (MILLION, 10 * MILLION))
    times, megabytes = large.seconds / small.seconds, large.megabytes
    card.row(
        times <= 11,
        "`analyze`, ten million rows",
        f"{large.seconds:.1f} s",
        f"{times:.1f} times a million",
        11,
    )
    card.row(megabytes <= 2500, "its memory", f"{megabytes:.0f} MB", "", "2500 MB")
