"""Holds host/ to its layers, and the engine's files to having no circles.

A file is named without its ending, so that a source and its header are one. It uses another if it
includes its header, or names a function that the other defines.
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# Each may use itself and those before it.
LAYERS = """
    include host/platform kernels host/core host/ranks host/table host/model host/fit host/impute
    host/study host/inference host/strength host/solve host/report/figures host/report
    host/methods/corrections host/methods/bound host/methods/working_law host/methods/negcontrol
    host/methods/mnar host/methods/tsiv host/methods/analysis host/methods/simulate host/methods
    host/cli
""".split()

# These never use each other, and only the working law uses the solver.
PEERS = [f"host/methods/{name}" for name in "bound working_law negcontrol mnar tsiv".split()]
WITHOUT_SOLVER = {"host/methods/corrections", *PEERS} - {"host/methods/working_law"}

# The only headers from outside that host/ may include, but for host/platform.
STANDARD_HEADERS = """
    assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp signal stdalign
    stdarg stdatomic stdbool stddef stdint stdio stdlib stdnoreturn string tgmath threads time uchar
    wchar wctype
""".split()
LIBRARY_HEADERS = """
    cairo cairo-pdf cblas expat gsl jansson lapacke mpi omp Random123 readstat sleef zip zlib
""".split()

SYSTEM_MACRO = re.compile(
    r"\b_WIN\d+|__(linux|unix|APPLE|MINGW|EMSCRIPTEN|wasm|x86|aarch64|arm)\w*"
)
COMMENT_OR_TEXT = re.compile(r'/\*.*?\*/|//[^\n]*|\'(?:\\.|[^\'])\'|"(?:\\.|[^"\\])*"', re.DOTALL)
DEFINITION = re.compile(r"^(?!static|UL_)\w[^\n;(]*\b((?:ul|unlurk)_\w+)\([^;{]*\{$", re.MULTILINE)


def layer_of(name: str) -> int:
    folder = max((one for one in LAYERS if name.startswith(one + "/")), key=len, default=None)
    if folder is None:
        sys.exit(f"{name} is in no layer; add its folder to scripts/layers.py")
    return LAYERS.index(folder)


def uses() -> dict[str, set[str]]:
    paths = [path for top in ("host", "kernels") for path in (ROOT / top).rglob("*.[ch]*")]
    texts = [(str(path.relative_to(ROOT).with_suffix("")), path.read_text()) for path in paths]
    homes = {function: name for name, text in texts for function in DEFINITION.findall(text)}
    found: dict[str, set[str]] = {name: set() for name, _ in texts}
    for name, text in texts:
        found[name] |= set(re.findall(r'^#include "((?:host|kernels)/[^"]+)\.\w+"', text, re.M))
        # A header's declarations start in the first column, and are no use of what they declare.
        bodies = re.findall(r"^ .*", COMMENT_OR_TEXT.sub("", text), re.MULTILINE)
        found[name] |= {homes[one] for one in re.findall(r"\w+", "".join(bodies)) if one in homes}
        found[name].discard(name)
    return found


def faults(graph: dict[str, set[str]]) -> Iterator[str]:
    for name, used in sorted(graph.items()):
        for other in sorted(used):
            if layer_of(other) > layer_of(name):
                yield f"{name} reaches up to {other}"
            own, theirs = LAYERS[layer_of(name)], LAYERS[layer_of(other)]
            if own != theirs and own in PEERS and theirs in PEERS:
                yield f"{name} uses another method: {other}"
            if own in WITHOUT_SOLVER and theirs == "host/solve":
                yield f"{name} uses the working law's solver: {other}"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as circle:
        yield "a circle: " + " uses ".join(reversed(circle.args[1]))


def system_headers() -> Iterator[str]:
    for path in sorted((ROOT / "host").rglob("*.[ch]")):
        if path.is_relative_to(ROOT / "host" / "platform"):
            continue
        for header in re.findall(r'^\s*#\s*include\s*[<"]([^>"]+)', path.read_text(), re.M):
            top = header.split("/")[0].removesuffix(".h")
            if top not in ("host", "kernels", "unlurk", *STANDARD_HEADERS, *LIBRARY_HEADERS):
                yield f"{path.relative_to(ROOT)} includes {header}; only host/platform may"


def questions_of_system() -> Iterator[str]:
    for path in sorted(
        path for top in ("host", "kernels") for path in (ROOT / top).rglob("*.[ch]*")
    ):
        asked = SYSTEM_MACRO.search(path.read_text())
        if asked and not path.is_relative_to(ROOT / "host" / "platform"):
            yield f"{path.relative_to(ROOT)} asks for {asked[0]}; only host/platform may"


if __name__ == "__main__":
    sys.exit("\n".join([*faults(uses()), *system_headers(), *questions_of_system()]) or 0)
