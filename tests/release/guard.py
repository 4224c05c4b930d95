"""Holds a build to what was released.

    guard.py check PART
    guard.py record VERSION PART

PART is `engine PROGRAM LIBRARY`, `python` or `r`. A check holds it to every release's record.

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
from program import report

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
# Numbers that a release had wrong, by a pattern of their path. The changelog has each.
CORRECTED = [
    # The flexible fit cubed a product, and so depended on its columns' origins.
    r"0\.2\.0/.*,x1:x2 .*/worst_case/flexible/",
]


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
    elif any(re.match(pattern, where) for pattern in CORRECTED):
        yield None
    elif isinstance(old, list) and path[-3:-1] == ("json", "contours"):
        for place, point in enumerate(old):
            yield from differences(point, nearest(point, new), (*path, str(place)))
    elif isinstance(old, list):
        yield None if len(old) == len(new) else f"{where} had {len(old)} entries, not {len(new)}"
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


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sys.exit({"check": check, "record": record}[sys.argv[1]](*sys.argv[2:]))
