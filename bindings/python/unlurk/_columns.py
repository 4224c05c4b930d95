"""The columns of pandas and polars frames, as the C API takes them."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

if TYPE_CHECKING:
    import polars as pl

_LARGEST_EXACT_INTEGER = 2**53
_NUMBERS = ("floating", "integer", "mixed-integer-float", "decimal", "empty")
_LABELS = ("string", "boolean", "date", "datetime", "datetime64", "period")


@dataclass(frozen=True)
class Factor:
    codes: NDArray[np.intc]  # negative where missing
    levels: list[bytes]


@dataclass(frozen=True)
class Unusable:
    reason: str  # follows "column 'x' of the table"


Column: TypeAlias = "NDArray[np.float64] | Factor | Unusable"


@dataclass(frozen=True)
class Table:
    """A frame whose columns are converted only when asked for."""

    rows: int
    columns: list[tuple[str, Callable[[], Column]]]


def _factor(codes: Any, levels: Iterable[object]) -> Column:
    try:
        texts = [str(level).encode() for level in levels]
    except UnicodeEncodeError:
        return Unusable("holds text that is not valid Unicode; decode it again")
    if any(b"\0" in text for text in texts):
        return Unusable("holds a NUL character; remove it")
    return Factor(np.ascontiguousarray(codes, dtype=np.intc), texts)


def from_pandas(series: pd.Series[Any]) -> Column:
    if isinstance(series.dtype, pd.CategoricalDtype):
        return _factor(series.cat.codes, series.cat.categories)
    present = series.dropna()
    kind = pd.api.types.infer_dtype(present) if len(present) else "empty"
    # Ids too long for a double would run together.
    if kind in _LABELS or (
        kind == "integer" and max(int(present.max()), -int(present.min())) > _LARGEST_EXACT_INTEGER
    ):
        return _factor(*pd.factorize(series, sort=True))
    if kind in _NUMBERS:
        values = np.full(len(series), np.nan)
        values[series.notna().to_numpy()] = present.to_numpy(dtype=np.float64)
        return values
    return Unusable(f"holds {kind} values; convert it to numbers, text or a category")


def _from_polars(series: pl.Series) -> Column:
    import polars as pl

    kind = series.dtype
    if isinstance(kind, pl.Enum):
        return _factor(series.to_physical().cast(pl.Int32).fill_null(-1), kind.categories)
    if kind.is_numeric() or kind == pl.Null:
        values = np.ascontiguousarray(series.cast(pl.Float64).to_numpy(), dtype=np.float64)
        if not (kind.is_integer() and (np.abs(values) >= _LARGEST_EXACT_INTEGER).any()):
            return values
    elif kind == pl.Categorical:
        series = series.cast(pl.String)
    elif kind not in (pl.String, pl.Boolean, pl.Date, pl.Datetime):
        return Unusable(f"holds {kind} values; convert it to numbers, text or an Enum")
    codes = series.rank("dense").cast(pl.Int64).fill_null(0) - 1
    return _factor(codes, series.drop_nulls().unique().sort())


def table_of(data: Any) -> Table | None:
    """None if this is not a frame."""
    polars = sys.modules.get("polars")
    if polars and isinstance(data, polars.LazyFrame):
        data = data.collect()
    if polars and isinstance(data, polars.DataFrame):
        return Table(len(data), [(one.name, partial(_from_polars, one)) for one in data])
    if isinstance(data, Mapping):
        data = pd.DataFrame(dict(data))
    if isinstance(data, pd.DataFrame):
        columns = data.items()
        return Table(len(data), [(str(name), partial(from_pandas, one)) for name, one in columns])
    return None
