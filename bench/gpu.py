"""Whole commands on a GPU beside the cpu back end, on both sides of the size at which auto changes.

Each must give the cpu back end's estimates. A launch at the larger sizes has hundreds of thousands
of rows x problems.
"""

import os
import re
import sys
from typing import Any

from running import BUILD, Scorecard, run, unlurk
from yardstick import AT_ONE, BINARY, FAMILIES, GAUSSIAN, data

AUTO_THRESHOLD = 10_000_000  # rows x problems for each thread
MOST_ROWS = 20_000_000

# A command, its options, and the problems that auto takes it for.
WORK = [
    ("fit", AT_ONE, 1),
    ("analyze", "", 200),
    ("fit", f"{AT_ONE} --bootstrap 200", 201),
]
MODELS = {"binary": BINARY, "Gaussian": GAUSSIAN}
# In standard errors: the promise of a point that may be interpolated, and of one that is solved.
TOLERANCE = {"analyze": 1e-2, "fit": 1e-4, "sweep": 1e-4}


def largest_gap(got: Any, wanted: Any) -> float:
    pairs = list(zip(got.get("points", [got]), wanted.get("points", [wanted]), strict=True))
    if any(a["status"] != b["status"] for a, b in pairs):
        return float("inf")
    return max(
        float(abs(a[key] - b[key]) / b["std_error"])
        for a, b in pairs
        if b["status"] == "ok"
        for key in ("estimate", "std_error")
    )


def compare(card: Scorecard, gflops: float, name: str, rows: int, command: str, line: str) -> None:
    cpu, cuda, auto = (
        unlurk(command, data(rows), f"{line} --backend {which}")
        for which in ("cpu", "cuda", "auto")
    )
    operations = run(BUILD / "bench/bench_operations", command, data(rows), *line.split()).result
    gap = largest_gap(cuda.result, cpu.result)
    card.row(
        gap <= TOLERANCE[command],
        f"`{command}`{' with a bootstrap' * ('bootstrap' in line)}, {name}",
        rows,
        f"{cpu.seconds:.2f}",
        f"{cuda.seconds:.2f}",
        auto.result["backend"],
        f"{operations / cuda.seconds / gflops / 1e9:.2%}" if gflops else "unknown",
        f"{gap:.0e}",
    )


def main() -> int:
    cuda = run(BUILD / "unlurk", "backends", "--json").result["backends"][1]
    print(f"\ncuda: {cuda['detail']}")
    if not cuda["available"]:
        return 1
    peak = re.search(r"(\d+) Gflop/s", cuda["detail"])
    gflops = float(peak[1]) if peak else 0.0
    # One thread puts the threshold of `fit` within reach; the others use every core.
    cores = len(os.sched_getaffinity(0))
    card = Scorecard("work", "rows", "cpu, s", "cuda, s", "auto takes", "of the peak", "gap, in SE")
    for command, options, problems in WORK:
        threads = cores if AUTO_THRESHOLD * cores * 2 <= MOST_ROWS * problems else 1
        threshold = AUTO_THRESHOLD * threads // problems
        for rows in (threshold // 2, threshold * 2):
            for name, model in MODELS.items():
                line = f"{model} {options} --threads {threads}"
                compare(card, gflops, f"{name}, {threads} threads", rows, command, line)
    for name, model in FAMILIES.items():
        compare(card, gflops, name, 300_000, "sweep", f"{model} --c-gamma 0.5,1 --c-delta 0.5,1")
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
