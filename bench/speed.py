"""Whole commands beside R's glm(), as ratios within one run.

Parts: kernel, glm, scale, growth, analyze, families, gpu. With none named, all of them run.
"""

import functools
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from growth_plot import growth_plot
from running import BUILD, ROOT, WORK, Run, Scorecard, run, unlurk

MILLION = 1_000_000
MODEL = "--treatment z --covariates " + ",".join(f"x{j}" for j in range(1, 11))
BINARY, GAUSSIAN = f"{MODEL} --outcome y", f"{MODEL} --outcome g"
AT_ONE = "--c-gamma 1 --c-delta 1"
GRID = "--c-gamma 0:2:11 --c-delta 0:2:11 --band"


def data(rows: int) -> Path:
    path = WORK / f"{rows}.csv"
    if not path.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        with path.with_suffix(".part").open("w") as file:
            subprocess.run([BUILD / "bench/make_data", str(rows)], stdout=file, check=True)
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


@functools.cache
def banded_sweep(threads: int) -> Run:
    return unlurk("sweep", data(MILLION), f"{BINARY} {GRID} --threads {threads}")


def kernel(card: Scorecard) -> None:
    timed = run(BUILD / "bench/bench_kernel").result
    wanted = {"avx512": 4.0, "avx2": 2.5}
    default = [row for row in timed["kernels"] if row["points"] == 11]
    for row in default[1:]:
        times, target = row["times_scalar"], wanted.get(row["set"])
        card.row(
            None if target is None else times >= target,
            f"row kernel, {row['set']}",
            f"{row['ns_per_row']:.0f} ns a row",
            f"{times:.1f} times scalar",
            target or "",
        )
    share = default[1]["share_of_peak"]
    card.row(
        share >= 0.4,
        "row kernel against the FMA peak",
        f"peak {timed['peak_gflops']} Gflop/s",
        f"{share:.0%}",
        "40%",
    )
    for row in timed["kernels"]:
        if row["set"] == default[1]["set"] and row["points"] != 11:
            card.row(
                None,
                f"row kernel, {row['points']} support points",
                f"{row['ns_per_row']:.0f} ns a row",
                f"{row['share_of_peak']:.0%} of peak",
                "",
            )


def faster(card: Scorecard, what: str, seconds: float, other: float, target: float) -> None:
    card.row(
        other / seconds >= target,
        what,
        f"{seconds:.2f} s",
        f"{other / seconds:.1f} times faster",
        f"{target:g}",
    )


def beside_glm(card: Scorecard) -> None:
    glm = glm_seconds(MILLION, 1)
    card.row(None, "one `glm()` of a million rows", f"{glm:.2f} s", "", "")
    fit = checked_fit(MILLION, BINARY)
    faster(card, "`fit`, binary outcome", fit.seconds, glm, 5)
    faster(card, "`fit`, Gaussian outcome", checked_fit(MILLION, GAUSSIAN).seconds, glm, 2)

    sweep = banded_sweep(os.cpu_count())
    gap = sweep.result["points"][60]["estimate"] - fit.result["estimate"]
    require(abs(gap) < 1e-9, "the sweep differs from the fit")
    faster(card, "each point of `sweep --band`, 11 x 11", sweep.seconds / 121, glm, 15)
    card.row(sweep.megabytes <= 400, "its memory", f"{sweep.megabytes:.0f} MB", "", "400 MB")

    grid = f"{BINARY} --c-gamma 0:2:21 --c-delta 0:2:21"
    added = (
        best("sweep", data(1216), f"{grid} --draws 1000000").seconds
        - best("sweep", data(1216), grid).seconds
    )
    faster(card, "what `--draws 1000000` adds, 21 x 21, n = 1216", added, glm, 1)

    boot = best("fit", data(10_000), f"{BINARY} {AT_ONE} --bootstrap 1000", 2)
    ratio = boot.result["boot_std_error"] / boot.result["std_error"]
    require(abs(ratio - 1) < 0.1, "the bootstrap is far from the sandwich")
    faster(
        card,
        "`--bootstrap 1000` against 100 `glm()`, n = 10,000",
        boot.seconds,
        glm_seconds(10_000, 100),
        1,
    )


def scale(card: Scorecard) -> None:
    one, two = banded_sweep(1), banded_sweep(2)
    require(one.result == two.result, "threads change the result")
    faster(card, "that sweep on two threads against one", two.seconds, one.seconds, 1.7)
    small, large = checked_fit(MILLION, BINARY), checked_fit(10 * MILLION, BINARY)
    for what, a, b in (
        ("s", small.seconds, large.seconds),
        ("MB", small.megabytes, large.megabytes),
    ):
        card.row(
            b / a <= 11,
            "`fit` of ten million rows",
            f"{b:.1f} {what}",
            f"{b / a:.1f} times a million",
            "11",
        )


def growth(card: Scorecard) -> None:
    sizes = [10**power for power in range(3, 8)]
    repeats = {n: min(100, MILLION // n) for n in sizes[:-1]}
    curves = {
        "unlurk fit, binary outcome": {n: checked_fit(n, BINARY).seconds for n in sizes},
        "unlurk fit, Gaussian outcome": {n: checked_fit(n, GAUSSIAN).seconds for n in sizes[:-1]},
        "glm(), data in memory": {n: glm_seconds(n, k) / k for n, k in repeats.items()},
    }
    path = WORK / "time-against-rows.svg"
    path.write_text(growth_plot(curves))
    card.row(None, "time against rows", path.relative_to(ROOT), "", "")


def analyze(card: Scorecard) -> None:
    files = sorted((ROOT / "../shared/data/uganda").glob("imputed_*.csv"))
    if not files:
        card.row(None, "`analyze -o`, five Uganda files", "skipped: no data", "", "")
        return
    model = "--outcome vote05 --treatment abd --covariates hh_size96,fthr_ed0,mthr_ed0,orphan96"
    options = f"{' '.join(map(str, files[1:]))} {model} -o {WORK / 'report'}"
    done = best("analyze", files[0], options)
    require(abs(done.result["tipping"]["zero"] - 2.2742) < 1e-4, "Uganda")
    card.row(
        done.seconds < 2, "`analyze -o`, five Uganda files", f"{done.seconds:.2f} s", "", "2 s"
    )


FAMILIES = {
    "logit": BINARY,
    "probit": f"{BINARY} --outcome-family probit --treatment-family probit",
    "Gaussian": GAUSSIAN,
    "Poisson": f"{BINARY} --outcome-family poisson",
    "logit, with a dose": f"{BINARY} --treatment g",
}


def compare_backends(card: Scorecard, backend: str, rows: int, command: str, at: str) -> None:
    for name, model in FAMILIES.items():
        cpu, other = (
            unlurk(command, data(rows), f"{model} {at} --backend {which}")
            for which in ("cpu", backend)
        )
        a, b = (each.result.get("points", [each.result])[-1] for each in (cpu, other))
        require(abs(a["estimate"] - b["estimate"]) < 1e-7, f"{name} on {backend}")
        card.row(
            None,
            f"`{command}`, {name}, n = {rows}",
            f"cpu {cpu.seconds:.2f} s",
            f"{backend} {other.seconds:.2f} s",
            "",
        )


def families(card: Scorecard) -> None:
    compare_backends(card, "reference", 1216, "fit", AT_ONE)


def gpu(card: Scorecard) -> None:
    cuda = run(BUILD / "unlurk", "backends", "--json").result["backends"][1]
    card.row(None, "cuda", cuda["detail"], "", "")
    if cuda["available"]:
        compare_backends(card, "cuda", 100_000, "sweep", "--c-gamma 0:1:4 --c-delta 0:1:4")


PARTS: dict[str, Callable[[Scorecard], None]] = {
    "kernel": kernel,
    "glm": beside_glm,
    "scale": scale,
    "growth": growth,
    "analyze": analyze,
    "families": families,
    "gpu": gpu,
}


def main(names: list[str]) -> int:
    if not set(names) <= set(PARTS):
        sys.exit(__doc__)
    card = Scorecard("work", "measured", "ratio", "target")
    for name in names or PARTS:
        PARTS[name](card)
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
