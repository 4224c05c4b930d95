"""Runs the built programs, and prints what the benchmarks find."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
WORK = BUILD / "bench" / "data"


@dataclass(frozen=True)
class Run:
    result: Any
    seconds: float
    megabytes: float


def run(*command: object) -> Run:
    """Runs a command that prints JSON or nothing, and measures all of it."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if process.returncode != 0:
            raise RuntimeError(f"{command} failed: {err.read().decode()}")
        return Run(json.loads(out.read() or "null"), seconds, usage.ru_maxrss / 1000)


def unlurk(command: str, subject: object, options: str = "") -> Run:
    return run(BUILD / "unlurk", command, subject, *options.split(), "--json")


class Scorecard:
    """A Markdown table whose rows each meet their target or not."""

    def __init__(self, *headings: str) -> None:
        self.all_met = True
        print("\n|", " | ".join(headings), "| |")
        print("|---" * (len(headings) + 1) + "|", flush=True)

    def row(self, met: bool | None, *cells: object) -> None:
        self.all_met &= met is not False
        verdict = "" if met is None else "met" if met else "**missed**"
        print("|", " | ".join(map(str, cells)), f"| {verdict} |", flush=True)
