"""Errors and warnings. Each is also the built-in kind that a caller would think to catch."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result


class UnlurkError(Exception):
    """The base of unlurk's errors. The message gives the cause and the remedy."""


class ArgumentError(UnlurkError, ValueError):
    """An option is wrong, or does not apply."""


class DataError(UnlurkError, ValueError):
    """The data cannot be read or used."""


class NumericError(UnlurkError, ArithmeticError):
    """A computation failed."""


class OutputError(UnlurkError, OSError):
    """A file could not be written. If it was a report, ``result`` keeps the finished work."""

    result: Result | None = None


class DeviceError(UnlurkError, RuntimeError):
    """The GPU is absent, or it failed."""


class UnlurkWarning(UserWarning):
    """A result stands, but calls for care."""


_BY_STATUS: dict[int, type[Exception]] = {
    1: ArgumentError,
    2: DataError,
    3: NumericError,
    4: MemoryError,
    5: OutputError,
    6: DeviceError,
}


def error_of(status: int, message: str) -> Exception:
    return _BY_STATUS.get(status, UnlurkError)(message)
