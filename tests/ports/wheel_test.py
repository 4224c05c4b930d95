"""The wheel for Windows, under a comma locale: wheel_test.py SAMPLES."""

import json
import locale
import os
import sys
import tempfile
import warnings
from pathlib import Path

import pandas as pd
import unlurk

RELEASE = Path(__file__).parents[1] / "release"
sys.path.insert(0, str(RELEASE))
from guard import differences  # noqa: E402
from program import report  # noqa: E402

STUDY = dict(outcome="guéri", treatment="z", treated="治療", covariates=["âge", "体重"], level=0.9)


def against_the_record():
    recorded = json.loads((RELEASE / "0.2.0" / "engine.json").read_text())["results"]
    unlurk.simulate("beta-u", n=600).to_csv("study.csv", index=False)
    for command, more in (("analyze", " --grid-size 3 --draws 2000"), ("tip", " --max 1 --far 1")):
        call = f"{command} study.csv --outcome y --treatment z --covariates x1,x2{more}"
        words = call.split()[2:]
        options = {name[2:].replace("-", "_"): one for name, one in zip(words[::2], words[1::2])}
        found = getattr(unlurk, command)("study.csv", **options).to_dict()
        path = ("0.2.0", "engine", "results", call, "json")
        kept = {key: one for key, one in recorded[call]["json"].items() if key != "command"}
        yield from differences(kept, found, path)


def with_any_file(samples):
    expected = unlurk.bound(pd.read_csv(samples / "étude 研究.csv"), **STUDY)
    effects = expected["effects"]
    for path in samples.iterdir():
        found = unlurk.bound(path, **STUDY, output="résultats 結果")
        yield None if str(found) == str(expected) else f"{path.suffix} gives {found}"
        written = json.loads(Path("résultats 結果/result.json").read_text("utf-8"))
        yield from differences(effects, written["effects"], (path.suffix,))


def with_a_file_open(samples):
    """As Excel would hold it."""
    before = {path: path.read_bytes() for path in Path("résultats 結果").iterdir()}
    with open("résultats 結果/effects.csv"):
        try:
            unlurk.bound(samples / "étude 研究.csv", **STUDY, null=2, output="résultats 結果")
        except unlurk.UnlurkError as fault:
            yield None if "another program" in str(fault) else str(fault)
    after = {path: path.read_bytes() for path in Path("résultats 結果").iterdir()}
    yield None if before == after else "a report was replaced in part"


def main(samples):
    warnings.simplefilter("ignore", unlurk.UnlurkWarning)
    sys.stdout.reconfigure(encoding="utf-8")
    locale.setlocale(locale.LC_ALL, "German_Germany.1252")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        compared = [*against_the_record(), *with_any_file(samples), *with_a_file_open(samples)]
        os.chdir(samples)
    compared.append(None if locale.str(0.5) == "0,5" else "the locale is not the caller's")
    return report([fault for fault in compared if fault], len(compared))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
