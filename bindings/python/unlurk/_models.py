"""Lets a command start from a formula or a fitted model, in place of data and the names of roles."""

from __future__ import annotations

import functools
import inspect
import os
from collections import ChainMap
from collections.abc import Callable
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

from . import _finished, _statsmodels
from . import _results as results
from ._errors import ArgumentError
from ._library import options_of
from ._running import caller, run, warn
from ._terms import Options

_P = ParamSpec("_P")
_R = TypeVar("_R", covariant=True)

_FINISHED = {
    "lifelines": _finished.from_lifelines,
    "pyfixest": _finished.from_pyfixest,
    "doubleml": _finished.from_doubleml,
}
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
    return next((home for home in homes if home == "statsmodels" or home in _FINISHED), None)


def _is_formula(first: object, rest: tuple[object, ...], options: Options) -> bool:
    """A path may hold a tilde too, but is followed by the name of an outcome."""
    if not isinstance(first, str) or "~" not in first[1:] or os.path.exists(first):
        return False
    return " ~ " in first or "data" in options or (len(rest) > 0 and not isinstance(rest[0], str))


def _merged(implied: Options, given: Options) -> Options:
    given = {name: value for name, value in given.items() if value is not None}
    for name in set(_FROM_THE_MODEL) & set(given):
        if implied.get("offset" if name == "exposure" else name) is not None:
            raise ArgumentError(f"the model already gives its {name}; leave that argument out")
    if {"treated", "control"} & set(given):
        implied["treated"] = None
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
    how = {
        "progress": progress,
        "output": given.pop("output", None) if method in ("bound", "analyze") else None,
    }
    package = _package_of(model)
    if package == "statsmodels":
        _statsmodels.check_is_usable(model)
    tables: object
    if package is None:
        from . import _formulas

        frame = caller()[0]
        tables, implied = _formulas.study_of(
            model, data, treatment, ChainMap(dict(frame.f_locals), frame.f_globals)
        )
    elif package == "statsmodels" and _statsmodels.can_refit(model):
        tables, implied = _statsmodels.study_of(model, data, treatment)
    else:
        found = (
            _statsmodels.finished(model, treatment)
            if package == "statsmodels"
            else _FINISHED[package](model, data, treatment)
        )
        bound = functools.partial(run, "bound", results.Bound, progress=False)
        options = _finished.options_of(found, given, bound) | given
        return _worst_case(method, f"this model of {package}", [], options, **how)
    if method in ("fit", "sweep"):
        implied["together"] = None
    if implied["modifiers"]:
        what = "a model with products with the treatment"
        return _worst_case(method, what, tables, _merged(implied, given), **how)
    return run(method, kind, tables, _merged(implied, given), **how)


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
