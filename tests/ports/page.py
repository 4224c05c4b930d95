"""Uses the page as a person would, and holds it to the program: page.py PROGRAM PAGE SAMPLES."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from chromium import Browser

sys.path.insert(0, str(Path(__file__).parents[1] / "release"))
from guard import differences  # noqa: E402
from program import report  # noqa: E402

MOST_BYTES = 5e6
MARKUP = "<img src=x onerror=alert(1)> & </script>"


class Page(Browser):
    def text(self, name):
        return self.value(f"document.getElementById('{name}').textContent")

    def is_shown(self, name):
        return self.value(f"document.getElementById('{name}').offsetParent !== null")

    def settle(self):
        self.wait_for("document.getElementById('progress').hidden")

    def reach(self, selector):
        """By the Tab key alone."""
        for _ in range(200):
            if self.value(f"document.activeElement.matches({json.dumps(selector)})"):
                return
            self.press("Tab")
        raise RuntimeError(f"the keyboard does not reach {selector}")

    def use(self, selector, *keys):
        self.reach(selector)
        self.press(*keys)

    def choose(self, selector, wanted):
        self.reach(selector)
        for _ in range(20):
            if self.value("document.activeElement.value") != wanted:
                self.press("ArrowDown")

    def take(self, path):
        self.drop(path.resolve())
        self.wait_for(f"state.file && state.file.name === {json.dumps(path.name)}")
        self.settle()

    def describe(self, outcome, treatment, *covariates):
        self.choose("[name=outcome]", outcome)
        self.choose("[name=treatment]", treatment)
        for name in covariates:
            self.use(f".used[value={json.dumps(name, ensure_ascii=False)}]", " ")

    def run(self, button="#run"):
        self.use(button, "Enter")
        self.wait_for("!element('result').hidden || element('problem').textContent")

    def save(self):
        self.use("#all", "Enter")
        archive = Path("unlurk-report.zip")
        for _ in range(500):
            if zipfile.is_zipfile(archive):
                break
            time.sleep(0.02)
        with zipfile.ZipFile(archive) as saved:
            files = {name: saved.read(name) for name in saved.namelist()}
        archive.unlink()
        return files


def holds(condition, fault):
    return None if condition else fault


def against_its_command(page, program, what):
    """The command that the page shows must give the files that it saves."""
    if page.text("problem"):
        yield f"{what}: {page.text('problem')}"
        return
    saved = page.save()
    shutil.rmtree("report", ignore_errors=True)
    for line in page.text("repeat").splitlines():
        subprocess.run([program, *shlex.split(line)[1:]], check=True, capture_output=True)
    names = {path.name for path in Path("report").iterdir() if path.suffix != ".pdf"}
    yield holds(names == saved.keys(), f"{what} saves {list(saved)}")
    expected = json.loads(Path("report/result.json").read_text())
    yield from differences(expected, json.loads(saved["result.json"]), (what, "json"))
    given = page.value("document.querySelector('iframe').srcdoc")
    yield holds(given == saved["report.html"].decode(), f"{what} shows another report")
    with page.in_frame():
        page.wait_for("document.readyState == 'complete' && document.querySelector('dt')")
        yield holds(page.is_shown("sliders"), f"{what} has no sliders")
        yield holds(page.value("!document.querySelector('img, u')"), f"{what} has markup")


def example(page, program):
    page.run("#try")
    yield from against_its_command(page, program, "the example")
    page.choose("#command", "analyze")
    yield holds(not page.is_shown("result"), "a result outlives a change of the form")
    page.use("#more", "--grid-size 3 --null=1.1")
    page.run()
    yield holds(
        "analyze" in page.text("repeat") and "1.1" in page.text("repeat"), "an option is lost"
    )
    yield from against_its_command(page, program, "analyze")


def estimate(page, program):
    page.use("#from-data", "ArrowDown")
    page.choose("#scale", "hazard-ratio")
    for name, number in (("estimate", "1·8"), ("conf-low", "1.3"), ("conf-high", "2.5")):
        page.use(f"[name={name}]", number)
    page.run()
    yield holds(
        "1.8 --conf-low 1.3 --conf-high 2.5 --scale hazard" in page.text("repeat"),
        page.text("repeat"),
    )
    yield from against_its_command(page, program, "an estimate")
    page.use("#more", "--levle 0.9")
    page.run()
    yield holds("levle" in page.text("problem"), "a wrong option passes")


def typed_numbers(page, program):
    page.use("#from-data", "ArrowDown")
    page.choose("#scale", "difference")
    for name, number in (
        ("estimate", "2"),
        ("conf-low", "−0.1"),
        ("conf-high", "4.1"),
        ("sigma", "5"),
    ):
        page.use(f"[name={name}]", number)
    page.run()
    yield holds("--conf-low -0.1" in page.text("repeat"), "a printed minus is lost")
    page.use("#more", "--level 0.9")
    page.run()
    yield holds("twice" in page.text("problem"), "what is typed overrules the form")
    page.use("[name=estimate]", "2,0")
    page.run()
    yield holds("no comma" in page.text("problem"), "a comma passes")


def codes(page, program):
    rows = (f"{1 + i % 2},{1 + i % 3},{i % 7},{i % 11}" for i in range(200))
    Path("codes.csv").write_text("\n".join(["y,arm,a,b", *rows]))
    page.take(Path("codes.csv"))
    page.describe("y", "arm", "a")
    for name, code in (("event", "1"), ("treated", "3"), ("control", "2")):
        page.choose(f"[name={name}]", code)
    page.use("#more", "--covariates b")
    page.run()
    words = ("--event 1", "--treated 3", "--control 2", "--covariates a,b")
    yield holds(all(one in page.text("repeat") for one in words), page.text("repeat"))
    page.use("#more", "--covariates b --na 0", "Tab")
    page.settle()
    yield holds(page.value("state.columns[2].missing") == 29, "the lists outlive their options")
    page.run()
    yield holds(all(one in page.text("repeat") for one in words), "a new reading loses choices")


def formats(page, program):
    for path in sorted(Path().glob("étude*")):
        page.take(path)
        page.describe("guéri", "z")
        page.choose("[name=treated]", "治療")
        for name in ("âge", "体重"):
            page.use(f".used[value={name}]", " ")
        page.run()
        yield holds(
            all(one in page.text("repeat") for one in ("âge,体重", "治療")), "a choice is lost"
        )
        yield from against_its_command(page, program, path.name)


def markup(page, program):
    rows = (Path(__file__).parents[1] / "data" / "mixed.csv").read_text().partition("\n")[2]
    path = Path("<b>it's.csv")
    path.write_text(f'{MARKUP},"a, b",z-1,dose,visits,score,<u>y,w,site\n{rows}')
    page.take(path)
    page.describe("<u>y", "z-1", MARKUP, "a, b")
    page.run()
    yield from against_its_command(page, program, "markup")
    yield holds(page.value("!document.querySelector('img, b, u')"), "text became markup")


def cancelling(page, program):
    page.run("#try")
    page.choose("#command", "analyze")
    page.use("#more", "--bootstrap 100000")
    page.use("#run", "Enter")
    page.wait_for("element('status').textContent.startsWith('Working')")
    yield holds(page.is_shown("progress"), "no progress is shown")
    page.use("#cancel", "Enter")
    page.settle()
    yield holds(page.text("status") == "Cancelled." and not page.is_shown("result"), "it went on")
    page.run("#try")
    yield holds(page.is_shown("result"), "nothing runs after a cancel")


def refusals(page, program):
    limit = page.text("limit")
    with open("large.csv", "w") as large:
        large.truncate(int(limit) * 10**6 + 1)
    page.take(Path("large.csv"))
    yield holds(f"up to {limit} MB" in page.text("problem"), "a large file passes")
    Path("empty.csv").touch()
    page.take(Path("empty.csv"))
    yield holds(
        "empty" in page.text("problem") and not page.is_shown("columns"), "so does an empty one"
    )


def unwanted(event, own):
    method, about = event.get("method"), event.get("params", {})
    if method == "Network.requestWillBeSent":
        address = about["request"]["url"]
        return address != own and not address.startswith(("blob:", "about:"))
    return method in ("Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening")


def main(program, path, samples):
    compared = [holds(path.stat().st_size < MOST_BYTES, "the page is too large")]
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(samples, folder, dirs_exist_ok=True)
        os.chdir(folder)
        page = Page(Path(folder))
        try:
            for case in (
                example,
                estimate,
                typed_numbers,
                codes,
                formats,
                markup,
                cancelling,
                refusals,
            ):
                page.open(path)
                compared += case(page, program)
        finally:
            page.close()
    compared += [str(event) for event in page.events if unwanted(event, path.as_uri())]
    return report([fault for fault in compared if fault], len(compared))


if __name__ == "__main__":
    sys.exit(main(*(Path(one).resolve() for one in sys.argv[1:])))
