"""Times the page on Uganda, from the button to the report. Run scripts/web first."""

import json
import runpy
import statistics
import sys
import tempfile
import time
from pathlib import Path

from running import ROOT, Scorecard
from whole_analyses import SHARED, UGANDA

MOST_SECONDS = {"bound": 1, "analyze": 5}


def main() -> int:
    card = Scorecard("in the page", "median of 5, seconds", "at most")
    with tempfile.TemporaryDirectory() as folder:
        page = runpy.run_path(str(ROOT / "tests/ports/chromium.py"))["Browser"](Path(folder))
        page.open(ROOT / "dist/unlurk.html")
        page.drop((SHARED / "data/uganda/imputed_1.csv").resolve())
        page.wait_for("state.columns.length")
        page.value(f"element('more').value = {json.dumps(UGANDA)}")
        for command, most in MOST_SECONDS.items():
            times = []
            for _ in range(5):
                start = time.monotonic()
                page.value(f"element('command').value = '{command}'; analyse()")
                times.append(time.monotonic() - start)
                page.wait_for("!element('result').hidden", 0)
            median = statistics.median(times)
            card.row(median < most, f"`{command}`", f"{median:.2f}", most)
        page.close()
    return 0 if card.all_met else 1


if __name__ == "__main__":
    sys.exit(main())
