"""A function for each command of the program."""

from __future__ import annotations

import inspect
import tempfile
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

import pandas as pd

from . import _keywords as keywords
from . import _results as results
from ._errors import UnlurkError
from ._library import options_of
from ._models import result_of, takes_models
from ._options import option_texts
from ._running import Path, run, warn
from ._session import Session

if TYPE_CHECKING:
    import polars as pl
    from typing_extensions import Unpack

Data: TypeAlias = "pd.DataFrame | pl.DataFrame | pl.LazyFrame | Mapping[str, Any] | Path"
Imputations: TypeAlias = "Data | Sequence[Data]"

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _with_options_listed(function: _Function) -> _Function:
    """Adds the engine's own line of help on each option to the docstring."""
    lines = [f"{one.name}\n    {one.help}" for one in options_of(function.__name__)]
    lines.append("progress\n    show long work on standard error (in a terminal or a notebook)")
    listing = "\n".join(["Other Parameters", "----------------", *lines])
    function.__doc__ = f"{inspect.getdoc(function)}\n\n{listing}"
    return function


@_with_options_listed
@takes_models(results.Bound)
def bound(
    data: Imputations | None = None,
    outcome: str | None = None,
    treatment: str | None = None,
    covariates: keywords.Names | None = None,
    *,
    output: Path | None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.BoundOptions],
) -> results.Bound:
    """The worst case over every hidden confounder, whatever its distribution.

    It starts from a regression on ``data``; or from a learner's ``predictions``, which are three of
    its columns; or with no data from a finished ``estimate``, its limits and its ``scale``.
    ``output`` is a directory for the report.
    """
    given = {**dict(outcome=outcome, treatment=treatment, covariates=covariates), **options}
    return warn(run("bound", results.Bound, [] if data is None else data, given, progress, output))


def _row_of(
    name: str, entry: object, treatment: str | None, options: dict[str, Any]
) -> results.Tree:
    """A model that cannot be used gives its reason, as any row does."""
    try:
        result = (
            entry if isinstance(entry, results.Result) else result_of(entry, treatment, options)
        )
    except UnlurkError as fault:
        return {"outcome": name, "reason": str(fault), "warnings": []}
    if not isinstance(result, results.Bound | results.Tip):
        raise TypeError(f"{name} is a {type(result).__name__}, which has no worst case")
    row = result.summary_frame().iloc[0].to_dict()
    doubts = [] if result is entry else [f"in {name}: {text}" for text in result.warnings]
    return row | {"group": None if row["outcome"] == name else name, "warnings": doubts}


def _check_shared(entries: Mapping[str, object], options: Mapping[str, object]) -> None:
    for name, value in options.items():
        if value is not None and name in ("by", "negative_controls", "times", "covariates"):
            raise TypeError(f"{name} needs data and outcomes, and not models; leave it out")
        if value is not None and any(isinstance(one, results.Result) for one in entries.values()):
            raise TypeError(f"{name} cannot change a finished result; give it to bound()")


@_with_options_listed
def table(
    data: Imputations | Mapping[str, object],
    outcomes: keywords.Names | None = None,
    treatment: str | None = None,
    covariates: keywords.Names | None = None,
    *,
    output: Path | None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.TableOptions],
) -> results.Table:
    """The worst case for several outcomes and groups, allowing for having looked many times.

    In place of ``data`` and ``outcomes``, give a dict of fitted models or of results, such as a
    paper's specifications. Those have no joint value. ``output`` is a directory for the report.
    """
    if outcomes is not None or "collect" in options or not isinstance(data, Mapping):
        given = {**dict(outcomes=outcomes, treatment=treatment, covariates=covariates), **options}
        return warn(run("table", results.Table, data, given, progress, output))
    labels, shared = options.pop("labels", None), dict(options)
    _check_shared(data, shared if covariates is None else {**shared, "covariates": covariates})
    rows = [_row_of(str(name), entry, treatment, shared) for name, entry in data.items()]
    doubts = [text for row in rows for text in row.pop("warnings")]
    how = {"collect": True, "labels": labels}
    result = run("table", results.Table, pd.DataFrame(rows), how, progress, output)
    result.warnings.extend(doubts)
    return warn(result)


@_with_options_listed
@takes_models(results.Fit)
def fit(
    data: Imputations,
    outcome: str,
    treatment: str,
    covariates: keywords.Names | None = None,
    *,
    c_gamma: float | None = None,
    c_delta: float | None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.FitOptions],
) -> results.Fit:
    """The effect at one strength of hidden confounding.

    The confounder multiplies the odds of treatment by ``treatment_ratio``, and the odds or rate of
    the outcome by ``outcome_ratio``; ``c_gamma`` and ``c_delta`` give shifts in their place.
    ``data`` is a frame or a path, or a list of them that are imputations of one study.
    """
    roles = dict(outcome=outcome, treatment=treatment, covariates=covariates)
    strengths = dict(c_gamma=c_gamma, c_delta=c_delta)
    return warn(run("fit", results.Fit, data, {**roles, **strengths, **options}, progress))


@_with_options_listed
@takes_models(results.Sweep)
def sweep(
    data: Imputations,
    outcome: str,
    treatment: str,
    covariates: keywords.Names | None = None,
    *,
    c_gamma: keywords.Numbers | None = None,
    c_delta: keywords.Numbers | None = None,
    output: Path | None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.SweepOptions],
) -> results.Sweep:
    """The effect at every pair of strengths. See ``fit``; ``output`` is a directory."""
    roles = dict(outcome=outcome, treatment=treatment, covariates=covariates)
    strengths = dict(c_gamma=c_gamma, c_delta=c_delta)
    given = {**roles, **strengths, **options}
    return warn(run("sweep", results.Sweep, data, given, progress, output))


@_with_options_listed
@takes_models(results.Tip)
def tip(
    data: Imputations,
    outcome: str,
    treatment: str,
    covariates: keywords.Names | None = None,
    *,
    progress: bool | None = None,
    **options: Unpack[keywords.TipOptions],
) -> results.Tip:
    """The least strengths of hidden confounding that overturn the result. See ``fit``."""
    roles = dict(outcome=outcome, treatment=treatment, covariates=covariates)
    return warn(run("tip", results.Tip, data, {**roles, **options}, progress))


@_with_options_listed
@takes_models(results.Analysis)
def analyze(
    data: Imputations,
    outcome: str,
    treatment: str,
    covariates: keywords.Names | None = None,
    *,
    output: Path | None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.AnalyzeOptions],
) -> results.Analysis:
    """The whole analysis: the worst case, tipping points, benchmarks, a grid and the E-value.

    ``data`` is a frame or a path, or a list of them that are imputations of one study. ``output``
    is a directory for the report, figures and tables.
    """
    roles = dict(outcome=outcome, treatment=treatment, covariates=covariates)
    return warn(run("analyze", results.Analysis, data, {**roles, **options}, progress, output))


@_with_options_listed
def negcontrol(
    data: Data,
    outcome: str,
    treatment: str,
    covariates: keywords.Names | None = None,
    *,
    nc_exposure: keywords.Names,
    nc_outcome: keywords.Names,
    output: Path | None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.NegcontrolOptions],
) -> results.NegativeControls:
    """The effect with hidden confounding removed by negative controls.

    Several or continuous controls take the regression route.
    ``output`` is a directory for the report.
    """
    roles = dict(outcome=outcome, treatment=treatment, covariates=covariates)
    given = {**roles, "nc_exposure": nc_exposure, "nc_outcome": nc_outcome, **options}
    return warn(run("negcontrol", results.NegativeControls, data, given, progress, output))


@_with_options_listed
def mnar(
    data: Data,
    outcome: str,
    treatment: str,
    covariates: keywords.Names,
    *,
    output: Path | None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.MnarOptions],
) -> results.MissingConfounders:
    """The effect when confounders are missing not at random.

    ``output`` is a directory for the report.
    """
    roles = dict(outcome=outcome, treatment=treatment, covariates=covariates)
    return warn(
        run("mnar", results.MissingConfounders, data, {**roles, **options}, progress, output)
    )


@_with_options_listed
def tsiv(
    primary: Data,
    auxiliary: Data,
    outcome: str,
    treatment: str,
    covariates: keywords.Names | None = None,
    *,
    instrument: keywords.Names,
    output: Path | None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.TsivOptions],
) -> results.TwoSampleIV:
    """The effect by an instrument: ``primary`` has the outcome, and ``auxiliary`` the treatment.

    ``output`` is a directory for the report.
    """
    roles = dict(outcome=outcome, treatment=treatment, covariates=covariates)
    given = {**roles, "instrument": instrument, **options}
    return warn(run("tsiv", results.TwoSampleIV, [primary, auxiliary], given, progress, output))


@_with_options_listed
def describe(
    data: Data, *, progress: bool | None = None, **options: Unpack[keywords.DescribeOptions]
) -> results.Description:
    """How a frame or a file is read, and what its columns hold."""
    return warn(run("describe", results.Description, data, options, progress))


def backends() -> results.Backends:
    """The back ends, and whether each can run here. "cuda" is the GPU."""
    return warn(run("backends", results.Backends, [], {}, progress=False))


def _read_sample(path: str) -> pd.DataFrame:
    # The default parser of older pandas can be off in the last digit.
    sample = pd.read_csv(path, dtype=object).astype(float)
    return sample.astype({name: int for name in sample if (sample[name] % 1 == 0).all()})


@overload
def simulate(
    design: str,
    *,
    replicates: int,
    progress: bool | None = None,
    **options: Unpack[keywords.SimulateOptions],
) -> results.Simulation: ...


@overload
def simulate(
    design: str,
    *,
    replicates: None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.SimulateOptions],
) -> pd.DataFrame | tuple[pd.DataFrame, ...]: ...


@_with_options_listed
def simulate(
    design: str,
    *,
    replicates: int | None = None,
    progress: bool | None = None,
    **options: Unpack[keywords.SimulateOptions],
) -> results.Simulation | pd.DataFrame | tuple[pd.DataFrame, ...]:
    """One sample of a design such as "beta-u", or with ``replicates`` its Monte Carlo study.

    A sample is a frame. For the designs of ``tsiv`` it is a pair: primary and auxiliary.
    """
    session = Session(option_texts("simulate", {"replicates": replicates, **options}))
    if replicates is not None:
        study = session.watch(lambda: session.run("simulate", design), progress)
        return warn(results.Simulation(*study))
    with tempfile.TemporaryDirectory() as folder:
        paths = [f"{folder}/{part}.csv" for part in range(2 if design.startswith("tsiv") else 1)]
        session.watch(lambda: session.write_sample(design, paths), progress)
        frames = tuple(map(_read_sample, paths))
    return frames if len(frames) > 1 else frames[0]
