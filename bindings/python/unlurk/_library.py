"""The C library, with the prototypes of unlurk.h."""

import ctypes
import sys
from collections.abc import Iterator
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from itertools import count, takewhile
from pathlib import Path
from typing import Any, NamedTuple

TEXT_FORMAT, JSON_FORMAT, FIGURES_FORMAT = 0, 1, 3

_HANDLE, _STATUS, _TEXTS = c_void_p, c_int, POINTER(c_char_p)
_NEW_HANDLE = POINTER(_HANDLE)
# The result, then the arguments.
_PROTOTYPES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "context_create": (_STATUS, _NEW_HANDLE),
    "context_free": (None, _HANDLE),
    "context_set_columns": (None, _HANDLE, c_size_t),
    "context_set_language": (_STATUS, _HANDLE, c_char_p),
    "context_interrupt": (None, _HANDLE),
    "context_stage": (c_char_p, _HANDLE, POINTER(c_double)),
    "last_error": (c_char_p, _HANDLE),
    "data_create": (_STATUS, _HANDLE, _NEW_HANDLE),
    "data_free": (None, _HANDLE),
    "data_add_file": (_STATUS, _HANDLE, _HANDLE, c_char_p),
    "data_add_table": (_STATUS, _HANDLE, _HANDLE, c_size_t),
    "data_add_numbers": (_STATUS, _HANDLE, _HANDLE, c_char_p, c_void_p),
    "data_add_factor": (_STATUS, _HANDLE, _HANDLE, c_char_p, c_void_p, _TEXTS, c_size_t),
    "data_skip_column": (_STATUS, _HANDLE, _HANDLE, c_char_p, c_char_p),
    "options_create": (_STATUS, _HANDLE, _NEW_HANDLE),
    "options_free": (None, _HANDLE),
    "options_set": (_STATUS, _HANDLE, _HANDLE, c_char_p, c_char_p),
    "option_at": (c_char_p, c_char_p, c_size_t, _TEXTS, _TEXTS),
    "command_at": (c_char_p, c_size_t),
    "run": (_STATUS, _HANDLE, c_char_p, _HANDLE, _HANDLE, _NEW_HANDLE),
    "simulate": (_STATUS, _HANDLE, c_char_p, _HANDLE, _NEW_HANDLE),
    "write_sample": (_STATUS, _HANDLE, c_char_p, _HANDLE, _TEXTS, c_size_t),
    "result_free": (None, _HANDLE),
    "result_render": (_STATUS, _HANDLE, _HANDLE, c_int, _TEXTS),
    "context_plan_report": (_STATUS, _HANDLE, c_char_p),
    "result_write_report": (_STATUS, _HANDLE, _HANDLE, c_char_p),
}

_DEBIAN_PACKAGES = {
    "libopenblas": "libopenblas0",
    "liblapacke": "liblapacke",
    "libgsl": "libgsl-dev",
    "libsleef": "libsleef3",
    "libjansson": "libjansson4",
    "libreadstat": "libreadstat-dev",
    "libzip": "libzip-dev",
    "libexpat": "libexpat1",
    "libcairo": "libcairo2",
    "libgomp": "libgomp1",
    "libz.": "zlib1g",
}


def _remedy(fault: str) -> str:
    for start, package in _DEBIAN_PACKAGES.items():
        if fault.startswith(start):
            return f"On Debian or Ubuntu, add it with: sudo apt-get install {package}"
    return "Build it on this machine, with `pip install .` in a clone of unlurk."


def _load() -> ctypes.CDLL:
    try:
        name = "libunlurk.dll" if sys.platform == "win32" else "libunlurk_engine.so"
        loaded = ctypes.CDLL(str(Path(__file__).with_name("lib") / name))
    except OSError as fault:
        message = f"unlurk cannot load its library: {fault}. {_remedy(str(fault))}"
        raise ImportError(message) from None
    for name, (result, *arguments) in _PROTOTYPES.items():
        function = getattr(loaded, f"unlurk_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


library = _load()


def commands() -> Iterator[str]:
    """The engine's commands. The package has a function of each name."""
    return (name.decode() for name in takewhile(bool, map(library.unlurk_command_at, count())))


class Option(NamedTuple):
    name: str  # as in Python, with underscores
    placeholder: str | None  # None for a flag
    help: str


def options_of(method: str | None) -> Iterator[Option]:
    """The options of a method, or of any method."""
    placeholder, line = c_char_p(), c_char_p()
    for index in count():
        name = library.unlurk_option_at(method and method.encode(), index, placeholder, line)
        if name is None:
            return
        yield Option(
            name.decode().replace("-", "_"),
            placeholder.value.decode() if placeholder.value else None,
            (line.value or b"").decode(),
        )
