"""Holds a build to what was released.

    guard.py check PART
    guard.py record VERSION PART
    guard.py port PROGRAM LINUX_PROGRAM|- [ENDING...]

PART is `engine PROGRAM LIBRARY`, `python` or `r`. A check holds it to every release's record.
A port's results are held to those and to the Linux build's, but for files with the ENDINGs.

Anything may be added. Nothing may go or change its type, and no number may move by more than
TOLERANCE max(1, |number|). Record only from a build of the release itself.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import surface
from program import Program, report

RECORDS = Path(__file__).parent
# What back ends and instruction sets are held to, so that the record serves on any machine.
TOLERANCE = 1e-7
# Searches stop within 1e-6, and the contours' rays fan out from the strength that one finds.
SEARCH_TOLERANCE = 1e-5
SEARCHED = {"tipping", "contours"}
# Words may change, and so may what depends on the machine. These keep only their types.
UNPINNED = {"warnings", "text", "reasons", "basis", "description", "envelope_law", "version"}
UNPINNED |= {"backend", "available", "detail"}
# Null where a release had no such number for the study.
FILLED_SINCE = {"e_value"}
GAUSSIAN = r"--outcome score|gaussian\.csv|gaps\.csv"
DOSE = r"--treatment dose|--treatment-sigma"
WITH_T = r"--cluster|--strata|--variance hc1"
BOUNDS = r"(.*/)?(bias|bound_\w+)$|worst_case/(significance|zero|contours|unit_strength)"
DEFAULT_POINTS = r"points/\d+/(c_gamma|c_delta|strength)$"
# Numbers that releases up to 0.2.0 had wrong: patterns of the call, and of the key. The changelog
# has each kind.
CORRECTED = [
    # Benchmarks by ranges and by the fit without the treatment; the figure's view holds them.
    ("", r"worst_case/(benchmarks/\d+/|view/)"),
    # The flexible fit has products, and curves in scores.
    ("", r"worst_case/flexible/"),
    # Residual variances count their degrees of freedom. So do the units of strengths.
    (GAUSSIAN, rf"outcome/sigma|e_value/|effects/\d+/significance|{BOUNDS}"),
    (rf"^bound .*({GAUSSIAN}|{DOSE})", DEFAULT_POINTS),
    (
        rf"^analyze .*({GAUSSIAN})",
        r"(diagonal/|parametric/)?(points|band)/|tipping/|contours/|unit_strength/c_delta"
        r"|benchmarks/\d+/strength|interpolation_error",
    ),
    # A dose has those too, and a second bound.
    (DOSE, rf"treatment/sigma|{BOUNDS}"),
    # Intervals and tests use t.
    (
        WITH_T,
        r"(.*/)?((bound_|boot_)?conf_(low|high)|p_value|df|significance|either)$|e_value/interval"
        r"|worst_case/contours/significance|least_squares/robustness_value_significance"
        r"|proportional_hazards_p",
    ),
    # The bootstrap of imputations widens as their interval does.
    (r"--impute .*--bootstrap", r"points/\d+/boot_(conf|band)_"),
]


def is_corrected(path: tuple[str, ...]) -> bool:
    """A path is of the release, the part, "results", the call, "json" and then the keys."""
    return (
        path[0] in ("0.1.0", "0.2.0")
        and path[4:5] == ("json",)
        and any(
            re.search(call, path[3]) and re.match(key, "/".join(path[5:]))
            for call, key in CORRECTED
        )
    )


def nearest(point: Any, contour: list[Any]) -> Any:
    """A contour may be traced further, which renumbers its rays."""
    found = min(contour, key=lambda one: abs(one["c_gamma"] - point["c_gamma"]), default={})
    return {**found, "ray": point["ray"]} if isinstance(found.get("ray"), int) else found


def differences(old: Any, new: Any, path: tuple[str, ...]) -> Iterator[str | None]:
    """A fault or None for each value compared.

    >>> old = {"gone": 1, "type": 1, "moved": 1.0, "nan": 1.0, "short": [1], "kept": 1.0}
    >>> new = {"type": 1.0, "moved": 1.000001, "nan": float("nan"), "short": [], "kept": 1.0}
    >>> for fault in differences(old, {**new, "added": 2}, ("json",)):
    ...     print(fault)
    json/gone is gone
    json/type was int, and is float
    json/moved was 1.0, and is 1.000001
    json/nan was 1.0, and is nan
    json/short had 1 entries, not 0
    None
    """
    where = "/".join(path)
    if old is None and path[-1] in FILLED_SINCE:
        yield None
    elif {type(old), type(new)} == {float, type(None)} and is_corrected(path):
        yield None
    elif type(old) is not type(new):
        yield f"{where} was {type(old).__name__}, and is {type(new).__name__}"
    elif isinstance(old, dict):
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], (*path, key))
            else:
                yield f"{where}/{key} is gone"
    elif "json" in path and UNPINNED.intersection(path):
        yield None
    elif not isinstance(old, list) and is_corrected(path):
        yield None
    elif isinstance(old, list) and path[-3:-1] == ("json", "contours"):
        for place, point in enumerate(old):
            yield from differences(point, nearest(point, new), (*path, str(place)))
    elif isinstance(old, list):
        fits = len(old) <= len(new) if path[-1] in ("checks", "notes") else len(old) == len(new)
        yield None if fits else f"{where} had {len(old)} entries, not {len(new)}"
        for place, pair in enumerate(zip(old, new)):
            yield from differences(*pair, (*path, str(place)))
    elif isinstance(old, float):
        is_searched = SEARCHED.intersection(path) and "worst_case" not in path
        tolerance = SEARCH_TOLERANCE if is_searched else TOLERANCE
        close = abs(new - old) <= tolerance * max(1.0, abs(old))
        yield None if close else f"{where} was {old}, and is {new}"
    else:
        yield None if old == new else f"{where} was {old!r}, and is {new!r}"


def as_lines(tree: surface.Tree, depth: int) -> str:
    """JSON with a line for each entry at a depth, which keeps a record short."""
    if depth == 0:
        return json.dumps(tree, separators=(",", ":"))
    lines = (f"{json.dumps(key)}: {as_lines(value, depth - 1)}" for key, value in tree.items())
    return "{\n" + ",\n".join(lines) + "\n}"


def record(version: str, part: str, *paths: str) -> int:
    found = getattr(surface, part)(*paths)
    (RECORDS / version).mkdir(exist_ok=True)
    lines = as_lines(found, 2 if part == "engine" else 1)
    (RECORDS / version / f"{part}.json").write_text(lines + "\n")
    return 0


def check(part: str, *paths: str) -> int:
    found = getattr(surface, part)(*paths)
    compared = [
        fault
        for kept in sorted(RECORDS.glob(f"*/{part}.json"))
        for fault in differences(json.loads(kept.read_text()), found, (kept.parent.name, part))
    ]
    return report([fault for fault in compared if fault], len(compared))


def port(program: str, linux: str, *lacking: str) -> int:
    found = surface.results(Program(program), lacking)
    expected = {} if linux == "-" else {"linux": surface.results(Program(linux))}
    for kept in RECORDS.glob("*/engine.json"):
        expected[kept.parent.name] = json.loads(kept.read_text())["results"]
    compared: list[str | None] = []
    for source, results in expected.items():
        for call in results.keys() & found.keys():
            files = {name: True for name in results[call]["files"] if not name.endswith(lacking)}
            path = (source, "engine", "results", call)
            compared += differences({**results[call], "files": files}, found[call], path)
    return report([fault for fault in compared if fault], len(compared))


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sys.exit({"check": check, "record": record, "port": port}[sys.argv[1]](*sys.argv[2:]))
