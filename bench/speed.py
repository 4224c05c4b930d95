"""Whole commands beside R's glm(), as ratios within one run.

Parts: kernel, glm, small, large, levels, cox, horizon, table, routes, scale, growth, families. With
none named, all of them run.
"""

import sys
from collections.abc import Callable

from growth_plot import growth_plot
from running import BUILD, ROOT, WORK, Scorecard, run, unlurk
from whole_analyses import large_studies, small_studies, ten_million
from yardstick import (
    AT_ONE,
    BINARY,
    FAMILIES,
    GAUSSIAN,
    MILLION,
    MODEL,
    best,
    checked_fit,
    data,
    glm_seconds,
    in_memory,
    in_units,
    require,
)

GRID = "--c-gamma 0:2:21 --c-delta 0:2:21"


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
    card.row(None, "one `glm()`", f"{glm_seconds(MILLION, 1):.2f} s", "", "")
    in_units(card, "`fit`, Gaussian outcome", checked_fit(MILLION, GAUSSIAN).seconds, 1 / 2)
    sweep, exact = (
        unlurk("sweep", data(MILLION // 10), f"{BINARY} {GRID} --band {how}")
        for how in ("", "--exact")
    )
    for got, wanted in zip(sweep.result["points"], exact.result["points"]):
        gap = got["estimate"] - wanted["estimate"]
        require(abs(gap) < 0.01 * wanted["std_error"], "the sweep is badly interpolated")
    in_units(card, "`sweep --band --exact`, 21 x 21, n = 100,000", exact.seconds, 5)

    added = (
        best("sweep", data(1216), f"{BINARY} {GRID} --draws 1000000").seconds
        - best("sweep", data(1216), f"{BINARY} {GRID}").seconds
    )
    in_units(card, "what `--draws 1000000` adds, 21 x 21, n = 1216", added, 1)

    boot = best("fit", data(100_000), f"{BINARY} {AT_ONE} --bootstrap 200", 2)
    ratio = boot.result["boot_std_error"] / boot.result["std_error"]
    require(abs(ratio - 1) < 0.2, "the bootstrap is far from the sandwich")
    in_units(card, "`fit --bootstrap 200`, n = 100,000", boot.seconds, 0.8)


def levels(card: Scorecard) -> None:
    for command, at in (("bound", ""), ("fit", AT_ONE)):
        few, many = (
            best(command, data(MILLION, "levels", count), f"{MODEL},unit --outcome y {at}", 2)
            for count in (10_000, 100_000)
        )
        estimate = few.result.get("ordinary", few.result)["estimate"]
        require(abs(estimate - 0.53) < 0.07, f"{command} with levels is far from the truth")
        in_units(card, f"`{command}` with 10,000 levels", few.seconds, 1)
        times = many.seconds / few.seconds
        card.row(times <= 2, "with 100,000", f"{many.seconds:.2f} s", f"{times:.1f} times that", 2)
        in_memory(card, "the memory with 10,000", few)
        card.row(many.megabytes <= 800, "with 100,000", f"{many.megabytes:.0f} MB", "", "800 MB")


def cox(card: Scorecard) -> None:
    small, large = (
        best("bound", data(rows, "survival"), f"{BINARY} --time g")
        for rows in (MILLION // 10, MILLION)
    )
    coxph = run("Rscript", ROOT / "bench/coxph.R", data(MILLION, "survival")).result
    require(abs(large.result["ordinary"]["estimate"] - coxph["estimate"]) < 1e-6, "not coxph()")
    faster(card, "`bound --time` against `coxph()`", large.seconds, coxph["seconds"], 4)
    times = large.seconds / small.seconds
    card.row(
        times <= 12, "a tenth of the rows", f"{small.seconds:.2f} s", f"1 / {times:.1f}", "1 / 12"
    )


def horizon(card: Scorecard) -> None:
    options = f"{BINARY.replace('--covariates', '--balance')} --time g --horizon 1825"
    small, large = (
        best("bound", data(rows, "survival"), f"{options} --propensity-weights")
        for rows in (MILLION // 10, MILLION)
    )
    require(max(abs(one["after"]) for one in large.result["balance"]) < 0.01, "no balance")
    in_units(card, "`bound` with propensity weights and a horizon", large.seconds, 2)
    card.row(large.megabytes <= 500, "its memory", f"{large.megabytes:.0f} MB", "", "500 MB")
    times = large.seconds / small.seconds
    card.row(
        times <= 12, "a tenth of the rows", f"{small.seconds:.2f} s", f"1 / {times:.1f}", "1 / 12"
    )


def table(card: Scorecard) -> None:
    outcomes = ",".join(f"y{k}" for k in range(1, 21))
    options = f"{BINARY.replace('--outcome y', f'--outcomes {outcomes}')} --by site"
    run = best("table", data(MILLION, "outcomes"), options, trials=2)
    require(sum(row["reason"] is None for row in run.result["rows"]) == 220, "rows have no fit")
    in_units(card, "`table`: 20 outcomes, overall and in 10 groups", run.seconds, 4)
    card.row(run.megabytes <= 1000, "its memory", f"{run.megabytes:.0f} MB", "", "1000 MB")


def routes(card: Scorecard) -> None:
    model = MODEL.replace("--treatment z", "--outcome y --treatment a")
    pairs, survey = "--nc-exposure z1,z2 --nc-outcome w1,w2", "--weights weight --cluster firm"
    whole, half = data(MILLION, "controls"), data(MILLION // 2, "controls")
    jobs = {
        "`negcontrol`, one pair": ("negcontrol", whole, "--nc-exposure z1 --nc-outcome w1"),
        "two pairs": ("negcontrol", whole, pairs),
        "with weights and clusters": ("negcontrol", whole, f"{pairs} {survey}"),
        "an odds ratio": ("negcontrol", whole, f"{pairs} --outcome event --outcome-family logit"),
        "`tsiv`, four instruments": ("tsiv", half, f"{half} --instrument z1,z2,w1,w2"),
        "with its weights and clusters": (
            "tsiv",
            half,
            f"{half} --instrument z1,z2,w1,w2 {survey}",
        ),
    }
    for what, (command, path, options) in jobs.items():
        done = best(command, path, f"{model} {options}")
        if "w2" in options and command == "negcontrol":
            require(abs(done.result["estimates"][0]["estimate"] - 0.5) < 0.05, what)
        in_units(card, what, done.seconds, 1)
        card.row(done.megabytes <= 500, "its memory", f"{done.megabytes:.0f} MB", "", "500 MB")


def scale(card: Scorecard) -> None:
    one, two = (
        unlurk(
            "sweep",
            data(MILLION),
            f"{BINARY} --c-gamma 0:2:4 --c-delta 0:2:4 --exact --threads {n}",
        )
        for n in (1, 2)
    )
    require(one.result == two.result, "threads change the result")
    faster(card, "a 4 x 4 sweep on two threads against one", two.seconds, one.seconds, 1.7)
    ten_million(card)


def growth(card: Scorecard) -> None:
    sizes = [10**power for power in range(3, 8)]
    repeats = {n: min(100, MILLION // n) for n in sizes[:-1]}
    curves = {
        "unlurk analyze": {n: best("analyze", data(n), BINARY, 2).seconds for n in sizes},
        "unlurk fit": {n: checked_fit(n, BINARY).seconds for n in sizes},
        "glm(), data in memory": {n: glm_seconds(n, k) / k for n, k in repeats.items()},
    }
    path = WORK / "time-against-rows.svg"
    path.write_text(growth_plot(curves))
    card.row(None, "time against rows", path.relative_to(ROOT), "", "")


def families(card: Scorecard) -> None:
    for name, model in FAMILIES.items():
        cpu, reference = (
            unlurk("fit", data(1216), f"{model} {AT_ONE} --backend {which}")
            for which in ("cpu", "reference")
        )
        require(abs(cpu.result["estimate"] - reference.result["estimate"]) < 1e-7, name)
        seconds = f"cpu {cpu.seconds:.2f} s", f"reference {reference.seconds:.2f} s"
        card.row(None, f"`fit`, {name}, n = 1216", *seconds, "")


PARTS: dict[str, Callable[[Scorecard], None]] = {
    "kernel": kernel,
    "glm": beside_glm,
    "small": small_studies,
    "large": large_studies,
    "levels": levels,
    "cox": cox,
    "horizon": horizon,
    "table": table,
    "routes": routes,
    "scale": scale,
    "growth": growth,
    "families": families,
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
