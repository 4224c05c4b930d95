"""How often a table with no effect anywhere shows a result that seems to need a confounder."""

import os
import random
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

from running import WORK, Scorecard, unlurk
from studies import expit

TABLES, ROWS, OUTCOMES = 1000, 600, 10


def errors(seed: int, clusters: int) -> tuple[bool, bool]:
    """Half the outcomes are binary, and all share a person's frailty. With clusters, the treatment
    and every outcome also vary between them."""
    draw, names = random.Random(seed), [f"y{k}" for k in range(OUTCOMES)]
    shocks = [[draw.gauss(0, 0.5) for _ in range(OUTCOMES + 1)] for _ in range(clusters)]
    lines = [",".join(["x,sex,site,z", *names])]
    for row in range(ROWS):
        site = row % max(clusters, 1)
        x, frailty, own = draw.gauss(0, 1), draw.gauss(0, 0.7), [*shocks, [0.0] * 11][site]
        z = draw.random() < expit(0.5 * x + own[-1])
        indexes = [0.4 * x + frailty + shock for shock in own[:-1]]
        values = [f"{index + draw.gauss(0, 1):.5f}" for index in indexes[::2]]
        values += [f"{draw.random() < expit(index):d}" for index in indexes[1::2]]
        lines.append(",".join([f"{x:.5f},{draw.random() < 0.5:d},{site},{z:d}", *values]))
    path = WORK / f"table-{seed}.csv"
    path.write_text("\n".join(lines))
    options = f"--outcomes {','.join(names)} --treatment z --covariates x --by sex --threads 1"
    rows = unlurk("table", path, options + " --cluster site" * (clusters > 0)).result["rows"]
    path.unlink()
    pointwise, joint = (
        any(row[key] for row in rows) for key in ("significance", "joint_significance")
    )
    return pointwise, joint


def main() -> int:
    WORK.mkdir(parents=True, exist_ok=True)
    card = Scorecard("clusters", "any row by itself", "any row jointly", "target")
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for clusters in (0, 12):
            found = list(pool.map(errors, range(TABLES), repeat(clusters)))
            pointwise, joint = (statistics.mean(each) for each in zip(*found))
            card.row(joint <= 0.07, clusters or "none", f"{pointwise:.1%}", f"{joint:.1%}", "7%")
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
