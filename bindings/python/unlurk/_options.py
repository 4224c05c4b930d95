"""Python values as the text of options."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._errors import ArgumentError
from ._library import options_of

_OPTIONS = {option.name: option for option in options_of(None)}
_TAKE_GROUPS = ("benchmark", "together")
_TAKE_PLAIN_NAMES = (
    *"weights cluster strata frequency trials offset exposure time entry baseline_strata".split(),
    "person",
    "competing",
    "imputation_column",
    *_TAKE_GROUPS,
)


def _scalar_text(name: str, value: object) -> str:
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value))
    raise TypeError(f"{name} cannot hold {type(value).__name__} values; give text or numbers")


def _items(name: str, value: object) -> list[str]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_scalar_text(name, item) for item in value]
    return [_scalar_text(name, value)]


def _quoted(term: str, columns: Collection[str], alone: bool) -> str:
    """Back quotes keep the engine from reading a column's name as a formula."""
    is_name = term.strip() in columns or (not alone and "," in term)
    is_plain = re.fullmatch(r"[\w. ]+", term) and term != "1"
    return f"`{term}`" if is_name and not is_plain and "`" not in term else term


def _text_of(name: str, value: Any, columns: Collection[str]) -> str:
    placeholder = _OPTIONS[name].placeholder
    if placeholder is None or (placeholder == "yes|no" and not isinstance(value, str)):
        if not isinstance(value, bool | np.bool_):
            raise TypeError(f"{name} is {value!r}; give True or False")
        return (("no", "yes") if placeholder else ("false", "true"))[bool(value)]
    if name in _TAKE_GROUPS and isinstance(value, Mapping):
        value = [f"{title}={'+'.join(_items(name, group))}" for title, group in value.items()]
    if name == "labels" and isinstance(value, Mapping):
        quoted = ([str(one).replace("`", "'") for one in pair] for pair in value.items())
        value = [f"`{column}`=`{text}`" for column, text in quoted]
    if name == "times" and not isinstance(value, str):
        value = ["" if time is None else time for time in value]
    items = _items(name, value)
    if placeholder == "COLUMN":
        items = [item.strip() for item in items]
    if placeholder == "COLUMN" and len(items) > 1:
        raise TypeError(f"{name} has {len(items)} values; give the name of one column")
    if placeholder in ("COLUMN", "COLUMNS", "TERMS") and name not in _TAKE_PLAIN_NAMES:
        items = [_quoted(item, columns, isinstance(value, str)) for item in items]
    # An empty list of terms is an intercept alone, not the default.
    return ",".join(items) if items or placeholder != "TERMS" or name in _TAKE_GROUPS else "1"


def option_texts(
    method: str, options: Mapping[str, object], columns: Collection[str] = ()
) -> dict[str, str]:
    """The options that are not None, by their names in the C API."""
    known = [option.name for option in options_of(method)]
    texts = {}
    for name, value in options.items():
        if name not in known:
            close = difflib.get_close_matches(name, known, 1)
            remedy = f"did you mean '{close[0]}'?" if close else f"see help(unlurk.{method})"
            raise TypeError(f"{method}() has no option '{name}'; {remedy}")
        if value is not None:
            text = texts[name.replace("_", "-")] = _text_of(name, value, columns)
            if "\0" in text:
                raise ArgumentError(f"{name} holds a NUL character; remove it")
    return texts
