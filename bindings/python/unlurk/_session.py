"""One call of the C library: its handles, its thread and its progress."""

import json
import os
import shutil
import sys
import threading
import weakref
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from ctypes import c_char_p, c_double, c_void_p
from typing import Any, TypeVar

from ._columns import Column, Factor, Table, Unusable
from ._errors import error_of
from ._library import FIGURES_FORMAT, JSON_FORMAT, TEXT_FORMAT, library

_T = TypeVar("_T")
_MOST_COLUMNS = 110
_POLL_SECONDS = 0.1
_SECONDS_TO_STOP = 1.0  # After that a worker is left to stop by itself.
_QUIET_POLLS = 7  # Short work shows no progress.


def _release(context: c_void_p, data: c_void_p, options: c_void_p, result: c_void_p) -> None:
    library.unlurk_result_free(result)
    library.unlurk_options_free(options)
    library.unlurk_data_free(data)
    library.unlurk_context_free(context)


def _someone_is_watching() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


def _c_texts(texts: Sequence[bytes]) -> Any:
    return (c_char_p * len(texts))(*texts)


def _c_text(text: str) -> bytes:
    return text.replace("\0", "\ufffd").encode(errors="replace")


def _c_path(path: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(os.path.expanduser(path))
    if b"\0" in encoded:
        raise ValueError("embedded null byte")
    return b"./-" if encoded == b"-" else encoded


class Session:
    """The handles are freed with the last reference, so a worker that still runs keeps them."""

    def __init__(self, options: Mapping[str, str]) -> None:
        handles = [c_void_p() for _ in range(4)]
        self._context, self._data, self._options, self._result = handles
        weakref.finalize(self, _release, *handles).atexit = False
        if library.unlurk_context_create(self._context):
            raise MemoryError
        self._call("context_set_language", b"python")
        columns = min(shutil.get_terminal_size().columns, _MOST_COLUMNS)
        library.unlurk_context_set_columns(self._context, columns)
        self._call("data_create", self._data)
        self._call("options_create", self._options)
        for name, text in options.items():
            self._call("options_set", self._options, name.encode(), _c_text(text))

    def _call(self, function: str, *arguments: object) -> None:
        status = getattr(library, f"unlurk_{function}")(self._context, *arguments)
        if status:
            message = library.unlurk_last_error(self._context).decode()
            raise error_of(status, message)

    def add_file(self, path: str | os.PathLike[str]) -> None:
        os.stat(os.path.expanduser(path))  # for Python's own FileNotFoundError
        self._call("data_add_file", self._data, _c_path(path))

    def add_table(self, table: Table, is_wanted: Callable[[str], bool]) -> None:
        self._call("data_add_table", self._data, table.rows)
        for name, convert in table.columns:
            column = convert() if is_wanted(name) else Unusable("was not named; check its spelling")
            self._add_column(_c_text(name.strip()), column)

    def _add_column(self, name: bytes, column: Column) -> None:
        if isinstance(column, Unusable):
            self._call("data_skip_column", self._data, name, _c_text(column.reason))
        elif isinstance(column, Factor):
            codes, levels = column.codes.ctypes.data, _c_texts(column.levels)
            self._call("data_add_factor", self._data, name, codes, levels, len(levels))
        else:
            self._call("data_add_numbers", self._data, name, column.ctypes.data)

    def run(self, method: str, design: str | None = None) -> tuple[Any, str, Any]:
        """The result's tree, its text, and the descriptions of its figures."""
        if design is None:
            self._call("run", method.encode(), self._data, self._options, self._result)
        else:
            self._call(method, _c_text(design), self._options, self._result)
        tree, figures = (json.loads(self._render(form)) for form in (JSON_FORMAT, FIGURES_FORMAT))
        return tree, self._render(TEXT_FORMAT), figures

    def _render(self, form: int) -> str:
        text = c_char_p()
        self._call("result_render", self._result, form, text)
        return (text.value or b"").decode(errors="replace")

    def plan_report(self, directory: str | os.PathLike[str]) -> None:
        self._call("context_plan_report", _c_path(directory))

    def write_report(self, directory: str | os.PathLike[str]) -> None:
        self._call("result_write_report", self._result, _c_path(directory))

    def write_sample(self, design: str, paths: Sequence[str]) -> None:
        texts = _c_texts([_c_path(path) for path in paths])
        self._call("write_sample", _c_text(design), self._options, texts, len(texts))

    def watch(self, work: Callable[[], _T], progress: bool | None) -> _T:
        """Does the work on a new thread, so that this one is free to take Ctrl-C.

        A new thread also gets a new OpenMP team. The caller's may not have survived a fork.
        """
        outcome: Future[_T] = Future()

        def run() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        worker = threading.Thread(target=run, name="unlurk", daemon=True)
        try:
            worker.start()
            self._wait(outcome, _someone_is_watching() if progress is None else progress)
        finally:
            library.unlurk_context_interrupt(self._context)
            if worker.is_alive():
                worker.join(_SECONDS_TO_STOP)
        return outcome.result()

    def _wait(self, outcome: Future[Any], show: bool) -> None:
        polls, line = 0, ""
        try:
            while wait([outcome], _POLL_SECONDS).not_done:
                polls += 1
                if show and polls > _QUIET_POLLS:
                    fraction = c_double()
                    stage = library.unlurk_context_stage(self._context, fraction).decode()
                    line = f"unlurk: {stage} {fraction.value:.0%}".ljust(len(line))
                    print(f"\r{line}", end="", file=sys.stderr, flush=True)
        finally:
            if line:
                print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
