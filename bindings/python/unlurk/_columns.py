"""The columns of frames, Arrow tables and Parquet files, as the C API takes them."""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._errors import DataError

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


def _from_arrow(column: Any) -> Column:
    # A nullable integer stays whole, so that long ids stay apart.
    return from_pandas(column.to_pandas(integer_object_nulls=True))


def _pyarrow(what: str) -> Any:
    try:
        importlib.import_module("pyarrow.parquet")
    except ImportError:
        raise ImportError(f"{what} needs pyarrow: pip install pyarrow") from None
    return sys.modules["pyarrow"]


def _is_parquet(data: object) -> bool:
    if not isinstance(data, str | os.PathLike) or not os.path.isfile(os.path.expanduser(data)):
        return False
    with open(os.path.expanduser(data), "rb") as file:
        return file.read(4) == b"PAR1"


def _parquet_table(path: str) -> Table:
    """Only the columns that are asked for are read."""
    arrow = _pyarrow("a Parquet file")

    def guarded(read: Callable[[], Any]) -> Any:
        try:
            return read()
        except (arrow.ArrowException, OSError) as fault:
            raise DataError(f"{path} cannot be read as Parquet: {fault}") from None

    def column(name: str) -> Column:
        return _from_arrow(guarded(lambda: file.read([name]).column(0)))

    file = guarded(lambda: arrow.parquet.ParquetFile(path))
    names = file.schema_arrow.names
    return Table(file.metadata.num_rows, [(name, partial(column, name)) for name in names])


def pandas_of(data: Any, is_wanted: Callable[[str], bool] = bool) -> pd.DataFrame:
    """For what only Python can compute. Another kind of frame gives only the columns wanted."""
    if isinstance(data, pd.DataFrame):
        return data
    table = table_of(data)
    if table is None:
        raise TypeError(
            f"the data is of type {type(data).__name__}; give a frame or a Parquet file"
        )

    def values(column: Column) -> Any:
        if isinstance(column, Factor):
            levels = pd.Index([level.decode() for level in column.levels])
            return pd.Categorical.from_codes(column.codes.tolist(), levels)
        return None if isinstance(column, Unusable) else column

    columns = {name: values(convert()) for name, convert in table.columns if is_wanted(name)}
    return pd.DataFrame(columns, index=range(table.rows))


def table_of(data: Any) -> Table | None:
    """None if this is neither a frame nor a Parquet file."""
    if isinstance(data, Table):
        return data
    if _is_parquet(data):
        return _parquet_table(os.path.expanduser(data))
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
    if hasattr(data, "__arrow_c_stream__"):
        whole = _pyarrow("a stream of Arrow data").table(data)
        parts = zip(whole.column_names, whole.columns, strict=True)
        return Table(len(whole), [(name, partial(_from_arrow, one)) for name, one in parts])
    return None
