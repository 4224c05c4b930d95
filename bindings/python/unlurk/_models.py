"""Lets a command start from a formula or a fitted model, in place of data and the names of roles."""

from __future__ import annotations

import functools
import inspect
import os
from collections import ChainMap
from collections.abc import Callable
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

import pandas as pd

from . import _fitted, _other_models, _statsmodels
from . import _results as results
from ._columns import pandas_of
from ._errors import ArgumentError, DataError
from ._library import options_of
from ._running import caller, run, warn
from ._terms import Options

_P = ParamSpec("_P")
_R = TypeVar("_R", covariant=True)
_Runner = Callable[[object, Options, bool], results.Result]

_PACKAGES = ("statsmodels", "lifelines", "pyfixest", "doubleml", "linearmodels")
# These make the engine's model another than the user's.
_REFITTING = """
    weights outcome_family fixed_effects modifiers treated control event offset exposure frequency
    trials propensity_weights no_intercept predictions time entry baseline_strata na impute
    imputation_column estimate
""".split()
_FROM_THE_MODEL = ("outcome", "covariates", "offset", "exposure", "modifiers", "time", "trials")


class Command(Protocol[_P, _R]):
    @overload
    def __call__(self, *args: _P.args, **kwargs: _P.kwargs) -> _R: ...

    @overload
    def __call__(
        self, model: object, /, data: Any = None, treatment: str | None = None, **options: Any
    ) -> _R: ...


def _package_of(model: object) -> str | None:
    homes = (kind.__module__.partition(".")[0] for kind in type(model).__mro__)
    return next((home for home in homes if home in _PACKAGES), None)


def _is_formula(first: object, rest: tuple[object, ...], options: Options) -> bool:
    """A path may hold a tilde too, but is followed by the name of an outcome."""
    if not isinstance(first, str) or "~" not in first[1:] or os.path.exists(first):
        return False
    has_data = len(rest) > 0 and (not isinstance(rest[0], str) or os.path.isfile(rest[0]))
    return " ~ " in first or "data" in options or has_data


def _merged(implied: Options, given: Options) -> Options:
    given = {name: value for name, value in given.items() if value is not None}
    for name in set(_FROM_THE_MODEL) & set(given):
        if implied.get("offset" if name == "exposure" else name) is not None:
            raise ArgumentError(f"the model already gives its {name}; leave that argument out")
    if {"treated", "control"} & set(given):
        implied["treated"] = None
    if {"cluster", "strata", "variance"} & set(given) and "std_error" in implied:
        implied["model_variance"] = True
    if implied.get("fixed_effects") and "fixed_effects" in given:
        more = given["fixed_effects"]
        given["fixed_effects"] = [
            *implied["fixed_effects"],
            *([more] if isinstance(more, str) else more),
        ]
    if "predictions" in given:
        implied["together"] = None
    return {name: value for name, value in implied.items() if value is not None} | given


def _worst_case(
    method: str, what: str, data: object, options: Options, **how: Any
) -> results.Result:
    """For a model that has only the worst case, whichever method was asked."""
    if method in ("fit", "sweep"):
        raise ArgumentError(
            f"{what} has no estimate at a given strength; bound() gives its worst case"
        )
    idle = {one.name for one in options_of(method)} - {one.name for one in options_of("bound")}
    result = run(
        "bound", results.Bound, data, {k: v for k, v in options.items() if k not in idle}, **how
    )
    if method != "bound":
        result.warnings.append(
            f"{what} has no estimate under a working law, so that is left out; "
            "this is the worst case alone, as bound() gives it"
        )
    return result


def _read(package: str, model: Any, data: Any, treatment: object) -> tuple[_fitted.Fitted, object]:
    if package == "linearmodels":
        is_iv = ".iv." in type(model).__module__ and "OLS" not in type(model).__name__
        raise _fitted.instruments_error() if is_iv else _fitted.unknown_class_error(model)
    if package == "doubleml":
        return _other_models.from_doubleml(model, treatment)
    readers = {
        "statsmodels": _statsmodels.read,
        "lifelines": _other_models.from_lifelines,
        "pyfixest": _other_models.from_pyfixest,
    }
    return readers[package](model, None if data is None else pandas_of(data)), treatment


def _options_without_rows(model: _fitted.Fitted, own: _fitted.Treatment) -> Options:
    if (
        own.values is not None
        and own.values.nunique() > 2
        and "treatment_sigma" not in model.options
    ):
        raise ArgumentError(
            "the treatment is a dose, and the model's rows are not read; give its residual standard "
            "deviation as treatment_sigma"
        )
    names = {"outcome": model.outcome, "treatment": own.name}
    return names | _fitted.estimate_options(model, own) | model.options


def _study_of(
    model: _fitted.Fitted, own: _fitted.Treatment, given: Options, with_groups: bool
) -> tuple[object, Options]:
    table, implied = _fitted.study_of(model, own, with_groups)
    implied |= model.options
    if "predictions" in implied:
        implied["balance"] = implied.pop("covariates") or None
    if implied["modifiers"] or model.is_refitted and set(_REFITTING) & set(given):
        return table, implied | {"model_variance": None}
    return table, implied | _fitted.estimate_options(model, own)


def _run_fitted(
    model: _fitted.Fitted, treatment: object, given: Options, run_on: _Runner
) -> results.Result:
    model.options |= {name: given[name] for name in ("treatment_sigma",) if name in given}
    own = _fitted.treatment_of(model, treatment)
    if not model.is_refitted:
        _fitted.check_single_effect(model, own)
        for name in {"weights", "cluster", "treated", "control", "event"} & set(given):
            raise ArgumentError(f"{name} cannot change this model's own result; fit it again")
    if not model.rows:
        return run_on([], _options_without_rows(model, own), False)
    try:
        result = run_on(*_study_of(model, own, given, with_groups=True), model.is_refitted)
    except DataError as fault:
        result = run_on(*_study_of(_simplified(model, own, fault), own, given, False), False)
    if model.must_reproduce and not result["given_estimate"]["is_reproduced"]:
        raise _fitted.changed_data_error()
    return result


def _simplified(model: _fitted.Fitted, own: _fitted.Treatment, fault: DataError) -> _fitted.Fitted:
    """Groups may be too many or too small for fixed effects, and a learner's covariates too many."""
    assert model.design is not None
    is_learned = "predictions" in model.rows or "sigma" in model.options
    lacks_spread = own.values.nunique() > 2 and "treatment_sigma" not in model.options
    if not (model.groups or is_learned) or lacks_spread:
        raise fault
    if is_learned:
        model.design = model.design[[own.name]]
    model.must_reproduce = False
    left_out = "there are no benchmarks" if is_learned else "the benchmarks leave out the groups"
    model.warnings.append(f"{left_out}, since with them {fault}")
    return model


def _run_model(
    method: str,
    kind: type[results.Result],
    model: Any,
    /,
    data: Any = None,
    treatment: str | None = None,
    *,
    progress: bool | None = None,
    **given: Any,
) -> results.Result:
    output = given.pop("output", None) if method in ("bound", "analyze") else None
    given = {name: value for name, value in given.items() if value is not None}
    package = _package_of(model)

    def run_on(tables: object, implied: Options, is_refitted: bool) -> results.Result:
        if method in ("fit", "sweep"):
            implied["together"] = None
        options = (
            _merged(implied, given)
            if isinstance(tables, pd.DataFrame) or tables
            else implied | given
        )
        if is_refitted and not implied["modifiers"]:
            return run(method, kind, tables, options, progress, output)
        what = (
            "a model with products with the treatment"
            if is_refitted
            else f"this model of {package}"
        )
        return _worst_case(method, what, tables, options, progress=progress, output=output)

    if package is None:
        from . import _formulas

        frame = caller()[0]
        context = ChainMap(dict(frame.f_locals), frame.f_globals)
        tables, implied, doubts = _formulas.study_of(model, data, treatment, context)
        result = run_on(tables, implied, True)
    else:
        found, named = _read(package, model, data, treatment)
        result, doubts = _run_fitted(found, named, given, run_on), found.warnings
    result.warnings.extend(doubts)
    return result


def result_of(model: object, treatment: str | None, options: Options) -> results.Result:
    """The worst case of a fitted model, with its warnings not yet given."""
    if _package_of(model) is None:
        raise TypeError("name the outcomes, or give a dict of fitted models or of results")
    return _run_model("bound", results.Bound, model, None, treatment, **options)


def takes_models(kind: type[results.Result]) -> Callable[[Callable[_P, _R]], Command[_P, _R]]:
    def decorate(function: Callable[_P, _R]) -> Command[_P, _R]:
        @functools.wraps(function)
        def command(*args: Any, **options: Any) -> Any:
            if "formula" in options:
                return warn(
                    _run_model(function.__name__, kind, options.pop("formula"), *args, **options)
                )
            if args and (_package_of(args[0]) or _is_formula(args[0], args[1:], options)):
                return warn(_run_model(function.__name__, kind, *args, **options))
            return function(*args, **options)

        command.__doc__ = (
            f"{inspect.getdoc(function)}\n\nIn place of data and roles, give a fitted model, as in "
            f'``{function.__name__}(model, treatment="z")``,\nor a formula, as in '
            f'``{function.__name__}("y ~ z + x", data, treatment="z")``.'
        )
        return cast("Command[_P, _R]", command)

    return decorate
