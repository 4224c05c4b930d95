"""Typed views of the engine's results. A number that does not exist is None, or NaN in a frame."""

from __future__ import annotations

import base64
import copy
import html
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from types import ModuleType
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import pandas as pd

if TYPE_CHECKING:
    import polars as pl
    from matplotlib.axes import Axes

_T = TypeVar("_T")
Tree = dict[str, Any]
_MOST_ROWS_SHOWN = 20


class _Key(Generic[_T]):
    """An attribute that reads the key of its own name, from the tree or a part of it."""

    def __init__(self, source: str = "_tree", record: type[_T] | None = None) -> None:
        self._source, self._record = source, record

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: Result | None, owner: type | None = None) -> _T:
        if result is None:
            return cast(_T, self)
        value = getattr(result, self._source).get(self._name)
        if self._record is None:
            return cast(_T, value)
        names = [field.name for field in fields(cast(Any, self._record))]
        return self._record(*map((value or {}).get, names))

    def __set__(self, result: Result, value: _T) -> None:
        raise AttributeError(f"{self._name} cannot be changed")


@dataclass(frozen=True)
class Point:
    """The effect at one strength."""

    c_gamma: float
    c_delta: float
    status: str
    estimate: float | None
    std_error: float | None
    conf_low: float | None
    conf_high: float | None
    p_value: float | None


@dataclass(frozen=True)
class Tipping:
    """The tipping points. For one that is None, the result's ``reasons`` says why."""

    significance: float | None
    zero: float | None
    primal: float | None
    dual: float | None
    envelope: float | None


@dataclass(frozen=True)
class EValue:
    estimate: float | None
    interval: float | None
    risk_ratio: float | None
    basis: str | None


@dataclass(frozen=True)
class WorstCase:
    """The least strengths at which any hidden confounder can overturn the result."""

    significance: float
    zero: float
    either: float | None
    estimand: str | None
    flexible: dict[str, Any]
    benchmarks: list[dict[str, Any]]
    verdict: str | None = None
    factor: dict[str, float | None] | None = None
    null: float = 0.0
    robustness_value: float | None = None


@dataclass(frozen=True)
class Estimate:
    estimate: float
    std_error: float
    conf_low: float
    conf_high: float
    p_value: float


def _flat(row: Mapping[str, Any], prefix: str = "") -> Tree:
    flat: Tree = {}
    for key, value in row.items():
        flat |= (
            _flat(value, f"{prefix}{key}_") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat


def _frame(rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    frame = pd.DataFrame([_flat(row) for row in rows])
    return frame.astype({name: float for name in frame if frame[name].isna().all()})


def _plots() -> ModuleType:
    try:
        from . import _plots
    except ImportError as fault:
        raise ImportError(f"plots need matplotlib: pip install matplotlib ({fault})") from None
    return _plots


class Result(ABC):
    """Prints as the program does. ``result["key"]`` gives any key of the program's JSON."""

    warnings = _Key[list[str]]()

    def __init__(self, tree: Tree, text: str, figures: Tree | None = None) -> None:
        self._tree, self._text, self._figures = tree, text, figures or {}

    def __getitem__(self, key: str) -> Any:
        return self._tree[key]

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        lines = [repr(self), *(f"Warning: {warning}" for warning in self.warnings)]
        blocks = [f'<pre style="white-space:pre-wrap">{html.escape(line)}</pre>' for line in lines]
        table = _frame(self._shown_rows()).to_html(
            index=False, na_rep="", float_format="{:.4g}".format, max_rows=_MOST_ROWS_SHOWN
        )
        # These classes keep a notebook from reading a column's dollar signs as mathematics.
        body = "".join([*blocks, table, self._image()])
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'

    def _shown_rows(self) -> list[Tree]:
        return self._rows()

    def _image(self) -> str:
        if not hasattr(self, "plot"):
            return ""
        try:
            picture = base64.b64encode(_plots().as_png(self.plot())).decode()
        except ImportError as fault:
            return f"<p>{html.escape(str(fault))}</p>"
        return f'<img alt="The result\'s figure" width="640" src="data:image/png;base64,{picture}">'

    @abstractmethod
    def _rows(self) -> list[Tree]:
        """The main table."""

    def to_dict(self) -> dict[str, Any]:
        """Everything, as in the program's JSON."""
        return copy.deepcopy(self._tree)

    def to_frame(self) -> pd.DataFrame:
        """The result's main table."""
        return _frame(self._rows())

    def to_polars(self) -> pl.DataFrame:
        """The result's main table, for polars."""
        import polars as pl

        frame = pl.DataFrame([_flat(row) for row in self._rows()], infer_schema_length=None)
        return frame.cast({pl.Null: pl.Float64})


class _Drawn(Result):
    def plot(self, ax: Axes | str | None = None, *, kind: str | None = None) -> Axes:
        """Draws the result's first figure, or another by the name of its file in the report.

        An analysis has "contour", "diagonal" and "working_law"; with balancing weights "balance"
        and "overlap"; and with a horizon "survival".
        """
        if isinstance(ax, str):
            ax, kind = None, ax
        figures = getattr(self, "_figures", {})
        if not figures:
            raise ValueError("this result holds no figures; make it again")
        if kind is not None and kind not in figures:
            raise ValueError(f"kind is {kind!r}; choose one of {', '.join(figures)}")
        return cast("Axes", _plots().paint(figures[kind or next(iter(figures))], ax))


class _Study(_Drawn):
    n = _Key[int]()
    n_dropped = _Key[int]()
    level = _Key[float]()


class _Sensitivity(_Study):
    effect = _Key[str]()
    imputations = _Key[int]()
    n_clusters = _Key[int | None]()
    backend = _Key[str]()


class _Bounded(_Drawn):
    worst_case = _Key(record=WorstCase)
    least_squares = _Key[dict[str, Any] | None]()
    risks = _Key[dict[str, Any] | None]()
    simulated = _Key[dict[str, Any] | None]()

    def summary_frame(self) -> pd.DataFrame:
        """The result in one row, as ``table`` gives it."""
        return _frame([self["row"]])

    @property
    def effects(self) -> pd.DataFrame:
        """The average effects, each with the least strength that makes it not significant."""
        return _frame(self["effects"])

    @property
    def balance(self) -> pd.DataFrame:
        """Each column's standardised difference between the arms, before and after weighting."""
        return _frame(self["balance"])

    @property
    def curves(self) -> pd.DataFrame:
        """Each arm's risk up to the horizon, with its bounds."""
        return _frame(self["curves"])

    @property
    def stated(self) -> pd.DataFrame:
        """The estimate corrected for each stated confounder. A ratio is a logarithm."""
        return _frame(self["stated"])


class Bound(_Bounded):
    """The worst case, with a row for each strength. A ratio's bounds are logarithms."""

    n = _Key[int | None]()
    level = _Key[float]()
    effect = _Key[str]()
    ordinary = _Key(record=Estimate)
    e_value = _Key(record=EValue)

    @property
    def points(self) -> pd.DataFrame:
        return self.to_frame()

    def _rows(self) -> list[Tree]:
        return list(self["points"])


class Table(_Drawn):
    """The worst case of each outcome in each group. A ratio is a logarithm."""

    critical_value = _Key[float | None]()
    level = _Key[float]()

    @property
    def rows(self) -> pd.DataFrame:
        return self.to_frame()

    def _rows(self) -> list[Tree]:
        return list(self["rows"])


class Fit(_Sensitivity):
    """The effect at one strength. Unless ``status`` is "ok", there is no estimate."""

    c_gamma = _Key[float]()
    c_delta = _Key[float]()
    c_interaction = _Key[float]()
    status = _Key[str]()
    estimate = _Key[float | None]()
    std_error = _Key[float | None]()
    conf_low = _Key[float | None]()
    conf_high = _Key[float | None]()
    p_value = _Key[float | None]()
    df = _Key[float | None]()
    boot_std_error = _Key[float | None]()
    boot_conf_low = _Key[float | None]()
    boot_conf_high = _Key[float | None]()
    boot_failed = _Key[int | None]()
    bias = _Key[float | None]()
    bound_low = _Key[float | None]()
    bound_high = _Key[float | None]()
    bound_conf_low = _Key[float | None]()
    bound_conf_high = _Key[float | None]()

    def _rows(self) -> list[Tree]:
        return [{key: value for key, value in self._tree.items() if key in vars(Fit) or key == "n"}]


class Sweep(_Sensitivity):
    """The effect over a grid of strengths, with a row for each point."""

    @property
    def points(self) -> pd.DataFrame:
        return _frame(self["points"])

    def _rows(self) -> list[Tree]:
        return list(self["points"])


class Tip(_Sensitivity, _Bounded):
    """The tipping points, with a row for each."""

    ordinary = _Key(record=Point)
    tipping = _Key(record=Tipping)
    reasons = _Key[dict[str, str]]()

    @property
    def benchmarks(self) -> pd.DataFrame:
        """The effect under a confounder 1 to 3 times as strong as a covariate."""
        return _frame(
            {"name": one["name"], "strength": one["strength"], "direction": direction, **point}
            for one in self._tree.get("benchmarks", [])
            for direction in ("observed", "adverse")
            for point in one[direction]
        )

    def _rows(self) -> list[Tree]:
        reached, reasons = self["reached"].get, self["reasons"].get
        return [
            {"name": name, "strength": value, "reached": reached(name), "reason": reasons(name, "")}
            for name, value in self["tipping"].items()
        ]


class Analysis(Sweep, Tip):
    """A ``Sweep`` and a ``Tip`` in one. Its main table is the grid."""

    e_value = _Key(record=EValue)

    def _shown_rows(self) -> list[Tree]:
        return Tip._rows(self)

    @property
    def diagonal(self) -> pd.DataFrame:
        """The effect at equal strengths."""
        return _frame(self["diagonal"]["points"])


class Correction(_Study):
    """A correction's result, with a row for each estimator.

    ``estimate`` and its like are those of the estimator that ``headline`` names.
    """

    headline = _Key[str]()
    estimate = _Key[float | None]("_lead")
    std_error = _Key[float | None]("_lead")
    conf_low = _Key[float | None]("_lead")
    conf_high = _Key[float | None]("_lead")
    p_value = _Key[float | None]("_lead")

    @property
    def _lead(self) -> Tree:
        return next(row for row in self._rows() if row["estimator"] == self.headline)

    @property
    def estimates(self) -> pd.DataFrame:
        return self.to_frame()

    @property
    def checks(self) -> pd.DataFrame:
        """Each diagnostic in words, and whether it warned."""
        return _frame(self["checks"])

    def _rows(self) -> list[Tree]:
        return list(self["estimates"])


class NegativeControls(Correction):
    """The result of ``negcontrol``."""

    @property
    def rank_tests(self) -> pd.DataFrame:
        return _frame(self["rank_tests"])

    @property
    def nc_outcomes(self) -> pd.DataFrame:
        """On the regression route, each control outcome's ratio and apparent effect."""
        return _frame(self._tree.get("nc_outcomes", []))


class MissingConfounders(Correction):
    """The result of ``mnar``."""

    diagnostics = _Key[dict[str, float | None]]()

    @property
    def patterns(self) -> pd.DataFrame:
        """The rows of each arm, by which covariates they lack."""
        return _frame(self["patterns"])


class TwoSampleIV(Correction):
    """The result of ``tsiv``."""

    diagnostics = _Key[dict[str, float | None]]()


class Simulation(_Drawn):
    """A Monte Carlo study, with a row for each estimator."""

    design = _Key[str]()
    n = _Key[int]()
    replicates = _Key[int]()
    truth = _Key[float]()

    def _rows(self) -> list[Tree]:
        keys = "design n replicates truth mean sd median mean_std_error coverage failed".split()
        return list(self._tree.get("estimates") or [{key: self[key] for key in keys}])


class Description(_Drawn):
    """How a table was read, with a row for each of its columns."""

    rows = _Key[int]()

    def _rows(self) -> list[Tree]:
        return list(self["columns"])


class Backends(Result):
    """The back ends, with a row for each."""

    @property
    def available(self) -> list[str]:
        return [row["name"] for row in self._rows() if row["available"]]

    def _rows(self) -> list[Tree]:
        return list(self["backends"])
