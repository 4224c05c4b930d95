"""Runs lists of calls through the program, in a folder of their own."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]


class Program:
    def __init__(self, path: str) -> None:
        self._path = Path(path).resolve()
        self._scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self._scratch.name)
        (self.folder / "data").symlink_to(TESTS / "data")

    def run(self, line: str) -> subprocess.CompletedProcess[str]:
        """Exit status 1 passes, since a fit with no root is a result too."""
        words = [str(self._path), *line.split()]
        done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True)
        if done.returncode != 0 and not (done.returncode == 1 and done.stdout):
            raise RuntimeError(f"unlurk {line}: exit {done.returncode}: {done.stderr}")
        return done

    def calls(self) -> Iterator[str]:
        """The calls that print a result. Those that write a sample are run on the way."""
        for line in (TESTS / "release" / "calls.txt").read_text().splitlines():
            if " -o " in line and not line.startswith("#"):
                self.run(line)
            elif not line.startswith("#"):
                yield line

    def has_report(self, command: str) -> bool:
        return "--output DIR" in self.run(f"{command} --help").stdout


def report(faults: list[str], checked: int) -> int:
    print(*faults[:50], f"{checked} checked, {len(faults)} faults", sep="\n")
    return 1 if faults or not checked else 0
