"""Holds a port to Linux's ways with files: files.py LINUX_PROGRAM PROGRAM SAMPLES."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "release"))
from guard import differences  # noqa: E402
from program import report  # noqa: E402

STUDY = "--outcome guéri --treatment z --treated 治療 --covariates âge,体重 --level 0.9 --json"
TABLE = "données/étude 研究.csv"


def bound(program, *words, given=b""):
    words = [program, "bound", *words, *STUDY.split()]
    return subprocess.run(words, input=given, capture_output=True)


def against(expected, done, what):
    if done.returncode != 0:
        yield f"{what}: {done.stderr.decode()}"
        return
    found = json.loads(done.stdout)
    for key in ("outcome", "treatment", "effects", "worst_case"):
        yield from differences(expected[key], found[key], (what, "json", key))


def faults_of(linux, program):
    expected = json.loads(bound(linux, TABLE).stdout)
    for path in Path("données").iterdir():
        yield from against(expected, bound(program, str(path)), path.name)
    # Windows takes this byte for the end of a text.
    packed = Path(f"{TABLE}.gz").read_bytes()
    yield None if b"\x1a" in packed else "the sample has no Ctrl-Z"
    yield from against(expected, bound(program, "-", given=packed), "standard input")

    for what in ("a report", "a report over the last"):
        yield from against(expected, bound(program, TABLE, "-o", "résultats 結果/один"), what)
    page = Path("résultats 結果/один/report.html").read_bytes()
    is_whole = "guéri".encode() in page and b"\r" not in page
    yield None if is_whole else "the report's text has changed"

    written = next(Path("résultats 結果/один").glob("*.csv"))
    shutil.copy(TABLE, written)
    done = bound(program, str(written), "-o", "données/../résultats 結果/один")
    is_kept = written.read_bytes() == Path(TABLE).read_bytes()
    yield None if is_kept and b"would overwrite" in done.stderr else "a report overwrote its data"
    done = bound(program, "données/無い.csv")
    yield None if "無い.csv".encode() in done.stderr else f"a name is garbled: {done.stderr}"


def main(linux, program, samples):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(samples, Path(folder, "données"))
        os.chdir(folder)
        compared = list(faults_of(linux, program))
    return report([fault for fault in compared if fault], len(compared))


if __name__ == "__main__":
    sys.exit(main(*map(os.path.abspath, sys.argv[1:])))
