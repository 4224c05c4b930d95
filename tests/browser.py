"""Opens reports in a headless browser, and holds their sliders to the engine: browser.py PROGRAM."""

import json
import math
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).with_name("release")))
from program import Program, report  # noqa: E402

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
SKIPPED = 77
MIXED = "data/mixed.csv --covariates x1,x2"
SMALL = "--u-support 0:1:3 --grid-size 5"
# A call, what it has that bound does not take, and how its numbers are shown.
CASES = [
    (f"analyze {MIXED} --outcome cured --treatment z", SMALL, math.exp),
    (f"analyze {MIXED} --outcome score --treatment z", SMALL, float),
    (f"bound {MIXED} --outcome score --treatment dose", "", float),
    (f"bound {MIXED} --outcome cured --treatment dose", "", math.exp),
    (f"bound {MIXED} --outcome cured --treatment visits --extent 0.3", "", math.exp),
    (f"bound {MIXED} --outcome cured --treatment z --modifiers x1", "", lambda x: 100 * x),
]
# Added to a copy of the page. It moves the sliders as a hand would, and reports what it then sees.
DRIVER = """<script>
for (const [id, share] of [["gamma", 0.75], ["delta", 0.5]]) {
    const slider = document.getElementById(id);
    slider.value = share * slider.max;
    slider.dispatchEvent(new Event("input", {bubbles: true}));
}
const seen = {visible: document.getElementById("sliders").offsetHeight > 0, blocked: 0};
for (const one of document.querySelectorAll("output")) seen[one.id] = one.textContent;
document.addEventListener("securitypolicyviolation", () => seen.blocked++);
setTimeout(() => {
    seen.requests = performance.getEntriesByType("resource").length + seen.blocked;
    document.title = JSON.stringify(seen);
}, 100);
</script>"""


def opened(page: Path, text: str) -> str:
    page.write_text(text)
    flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    flags += [f"--user-data-dir={page.parent}/profile", "--virtual-time-budget=1000", "--dump-dom"]
    words = [str(BROWSER), *flags, page.as_uri()]
    return subprocess.run(words, capture_output=True, text=True, check=True, timeout=120).stdout


def misses(shown: str, wanted: list[float]) -> bool:
    """By more than the last digit shown."""
    numbers = re.findall(r"-?[0-9.]+", shown)
    return len(numbers) != len(wanted) or not all(
        abs(float(text) - value) <= 10.0 ** -len(text.partition(".")[2])
        for text, value in zip(numbers, wanted)
    )


def faults_of(program: Program, line: str, more: str, show) -> Iterator[str]:
    result = json.loads(program.run(f"{line} {more} -o report --json").stdout)
    text = (program.folder / "report" / "report.html").read_text()
    page = program.folder / "page.html"
    dom = opened(page, text.replace("</body>", DRIVER + "</body>"))
    seen = json.loads(re.findall("<title>(.*?)</title>", dom)[0])
    if not seen["visible"] or seen["requests"] or re.search(r"\b(src|href)=|url\([^#]", text):
        yield f"{line}: the sliders are hidden, or the page asks for something: {seen}"

    extent = result.get("extent", result["worst_case"]["extent"])
    unit, study = result["worst_case"]["unit_strength"], line.partition(" ")[2]
    at = f"--c-gamma {0.75 * extent * unit['c_gamma']} --c-delta {0.5 * extent * unit['c_delta']}"
    point = json.loads(program.run(f"bound {study} {at} --json").stdout)["points"][0]
    wanted = {
        "bounds": [point["bound_low"], point["bound_high"]],
        "limits": [point["bound_conf_low"], point["bound_conf_high"]],
    }
    if more:
        wanted["estimate"] = [
            result["points"][17][key] for key in ("estimate", "conf_low", "conf_high")
        ]
    for name, values in wanted.items():
        if misses(seen[name], list(map(show, values))):
            yield f"{line}: {name} reads {seen[name]}, not {list(map(show, values))}"


def faults_without_scripts(program: Program) -> Iterator[str]:
    text = (program.folder / "report" / "report.html").read_text()
    dom = opened(program.folder / "page.html", text.replace("script-src 'unsafe-inline'", ""))
    for part in ('id="sliders" hidden', "<dt>Worst case", "</svg>", "</table>", "To reproduce"):
        if part not in dom:
            yield f"with scripts forbidden there is no {part}"


def main(path: str) -> int:
    if not BROWSER:
        print("There is no browser; `scripts/setup browser` installs one.")
        return SKIPPED
    program = Program(path)
    faults = [fault for case in CASES for fault in faults_of(program, *case)]
    return report([*faults, *faults_without_scripts(program)], len(CASES) + 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
