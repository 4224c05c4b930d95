"""From Python's data and options to a result and its warnings."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Mapping
from types import FrameType
from typing import TypeAlias, TypeVar, cast

from . import _results as results
from ._columns import Table, table_of
from ._errors import OutputError, UnlurkWarning
from ._options import option_texts
from ._session import Session

Path: TypeAlias = "str | os.PathLike[str]"
_Result = TypeVar("_Result", bound=results.Result)


def _source_of(data: object) -> Table | Path:
    source = table_of(data) or (data if isinstance(data, str | os.PathLike) else None)
    if source is None:
        kind = type(data).__name__
        raise TypeError(f"the data is of type {kind}; give a frame, an Arrow table or a path")
    return source


def caller() -> tuple[FrameType, int]:
    """The nearest frame outside the package, and how far it is from the one that asks."""
    frame, distance = sys._getframe(1), 0
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, distance = frame.f_back, distance + 1
    return frame, distance


def warn(result: _Result) -> _Result:
    for message in result.warnings:
        warnings.warn(message, UnlurkWarning, stacklevel=1 + caller()[1])
    return result


def run(
    method: str,
    kind: type[_Result],
    data: object,
    options: Mapping[str, object],
    progress: bool | None,
    output: Path | None = None,
) -> _Result:
    sources = [_source_of(one) for one in (data if isinstance(data, list | tuple) else [data])]
    names = {name.strip() for one in sources if isinstance(one, Table) for name, _ in one.columns}
    texts = option_texts(method, options, names)
    mentioned = " ".join(text for name, text in texts.items() if name != "labels").casefold()
    session = Session(texts)
    if output is not None:
        session.plan_report(output)
    for source in sources:
        if isinstance(source, Table):
            # Only what an option could name is copied; the engine decides what it does name.
            session.add_table(
                source,
                lambda name: method == "describe"
                or "collect" in texts
                or name.strip().casefold() in mentioned,
            )
        else:
            session.add_file(source)

    def work() -> _Result:
        parts = session.run(method)
        # Cox's model has only the worst case, whichever method was asked.
        result = cast(_Result, results.Bound(*parts)) if "source" in parts[0] else kind(*parts)
        try:
            if output is not None:
                session.write_report(output)
        except OutputError as error:
            error.result = result
            raise
        return result

    return session.watch(work, progress)
