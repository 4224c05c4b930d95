"""The time and memory of negcontrol, mnar and tsiv, from start to finish: [NHANES FILE]."""

import sys
from pathlib import Path

from running import BUILD, WORK, Run, Scorecard, run

ROLES = "--outcome y --treatment a"
OPTIONS = {
    "negcontrol": f"{ROLES} --nc-exposure z --nc-outcome w --link logit "
    "--covariates x1,x2,x3,x4,x5,x6,x7,x8,x7:x8",
    "mnar": f"{ROLES} --covariates x1,x2",
    "tsiv": f"{ROLES} --instrument z --covariates x1,x2",
}
NHANES = "--outcome lead --treatment smoker --covariates age,female,income"


def median_run(command: str, files: list[Path], options: str, repeats: int) -> Run:
    words = [BUILD / "unlurk", command, *files, *options.split(), "--json"]
    runs = sorted((run(*words) for _ in range(repeats)), key=lambda one: one.seconds)
    return runs[repeats // 2]


def on_sample(command: str, rows: int) -> Run:
    design = "mnar-c" if command == "mnar" else command
    files = [WORK / f"{design}-{rows}-{part}.csv" for part in range(2 if command == "tsiv" else 1)]
    outputs = [word for file in files for word in ("-o", file)]
    run(BUILD / "unlurk", "simulate", design, "--n", rows, *outputs)
    return median_run(command, files, OPTIONS[command], 1 if rows >= 1_000_000 else 5)


def main(arguments: list[str]) -> int:
    WORK.mkdir(parents=True, exist_ok=True)
    limits = Scorecard("job", "seconds", "limit")
    jobs = [
        ("negcontrol, 2000 rows", on_sample("negcontrol", 2000), 0.1),
        ("mnar, 3000 rows, 200 resamples", on_sample("mnar", 3000), 2.0),
        ("tsiv, 300,000 rows", on_sample("tsiv", 300_000), 2.0),
    ]
    if arguments:
        nhanes = median_run("mnar", [Path(arguments[0])], NHANES, 5)
        jobs.append(("mnar, NHANES, 200 resamples", nhanes, 2.0))
    for job, done, limit in jobs:
        limits.row(done.seconds < limit, job, f"{done.seconds:.3f}", limit)

    growth = Scorecard("command", "rows", "seconds", "MB", "time ratio", "memory ratio")
    for command, rows in (("negcontrol", 100_000), ("mnar", 100_000), ("tsiv", 300_000)):
        small, large = on_sample(command, rows), on_sample(command, 10 * rows)
        time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
        growth.row(
            time <= 13 and memory <= 11,
            command,
            f"{rows:,} to {10 * rows:,}",
            f"{small.seconds:.2f} to {large.seconds:.2f}",
            f"{small.megabytes:.0f} to {large.megabytes:.0f}",
            f"{time:.1f}",
            f"{memory:.1f}",
        )
    return 0 if limits.all_met and growth.all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
