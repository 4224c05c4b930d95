"""A fitted model as the engine's rows and options. The engine reproduces its estimate, or keeps it."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ._errors import ArgumentError, DataError, NumericError
from ._terms import (
    Options,
    Term,
    check_treatment_is_seen,
    column_in,
    engine_name,
    factors_of,
    quoted,
    term_options,
)

_SCALES = {"logit": "odds-ratio", "log hazard": "hazard-ratio", "identity": "difference"}
_LOG_SCALES = {"binomial": "risk-ratio", "poisson": "rate-ratio", "negativebinomial": "rate-ratio"}


@dataclass(kw_only=True)
class Fitted:
    family: str
    link: str
    outcome: str
    coefficients: "pd.Series[float]"
    variance: Any  # a matrix, or None if it counts sampling weights as people
    df: float | None = None
    design: pd.DataFrame | None  # without rows, at least the values that the treatment takes
    rows: dict[str, Any] = field(default_factory=dict)  # by the option that takes them
    groups: dict[str, Any] = field(default_factory=dict)
    source: dict[str, Any] = field(
        default_factory=dict
    )  # other columns, for `cluster` and the like
    has_intercept: bool = True
    is_refitted: bool = False  # Every command serves it, and not the worst case alone.
    must_reproduce: bool = False  # Its rows have no other check.
    options: Options = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def instruments_error() -> ArgumentError:
    return ArgumentError(
        "this model has instruments, and the bound does not apply to it: that is for a regression, "
        "which a hidden confounder of the treatment biases; give one, or see tsiv()"
    )


def unknown_class_error(model: object) -> ArgumentError:
    return ArgumentError(
        f"no worst case is known for a model of class {type(model).__name__}; if its link is logit, "
        'log or identity, give its result as in bound("y ~ z + x", data, treatment="z", '
        'estimate=1.8, std_error=0.2, scale="odds-ratio")'
    )


def changed_data_error() -> DataError:
    return DataError(
        "the data is not that of the fit, or has changed since; give it as it was, or fit the "
        "model again"
    )


def _scale_of(model: Fitted) -> str:
    if model.link == "log":
        return _LOG_SCALES.get(model.family, "mean-ratio")
    if model.link not in _SCALES:
        raise ArgumentError(
            f"no worst case is known for the {model.link} link; fit the model with a logit, log or "
            "identity link"
        )
    return _SCALES[model.link]


@dataclass(frozen=True)
class Treatment:
    name: str
    factor: str
    values: Any
    contrast: "pd.Series[float]"
    other_arms: Any = None  # their codes


def _own_columns(names: list[str], treatment: object) -> list[str]:
    """Those of the term that the treatment names, or whose coefficient it names."""
    if treatment in names:
        return [one for one in names if factors_of(one) == factors_of(str(treatment))]
    own = [one for one in names if tuple(map(column_in, factors_of(one))) == (treatment,)]
    if not own:
        raise ArgumentError(
            f"the model has no term {treatment!r}; as treatment, name one of these: "
            f"{', '.join(names[:20])}"
        )
    return own


def _one_arm(block: pd.DataFrame, treatment: object) -> Treatment:
    """Of a term's several coefficients, only an arm's against a reference is an effect."""
    values, factor = block.to_numpy(dtype=float), factors_of(block.columns[0])[0]
    if not isinstance(treatment, str) or treatment not in block:
        raise ArgumentError(
            f"the model has {values.shape[1]} coefficients for {treatment!r}; as treatment, name "
            f"one of these: {', '.join(block.columns[:20])}"
        )
    if not (np.isin(values, (0, 1)).all() and (values.sum(axis=1) == 0).any()):
        raise ArgumentError(
            f"no one coefficient of {factor} is an effect; fit the model with an intercept, and "
            "with the treatment as one number or as arms against a reference"
        )
    others = block.drop(columns=treatment).to_numpy() @ np.arange(1, values.shape[1])
    return Treatment(treatment, factor, block[treatment], pd.Series({treatment: 1.0}), others)


def treatment_of(model: Fitted, treatment: object) -> Treatment:
    own = _own_columns(list(model.coefficients.index), treatment)
    name, factors = own[-1], factors_of(own[0])
    if len(factors) > 1:  # as in an event study; its parts and its like stay covariates
        own, name, factors = [str(treatment)], str(treatment), (str(treatment),)
    if model.design is None or not set(own) <= set(model.design):
        if "treatment_sigma" in model.options and len(own) == 1:
            return Treatment(name, factors[0], None, pd.Series({name: 1.0}))
        raise ArgumentError(
            "the model does not show whether its treatment is a dose; give its data too, or else "
            "a dose's residual standard deviation as treatment_sigma"
        )
    block = model.design[own].astype(float)
    ends = block.dropna().drop_duplicates().sort_values(name)
    if len(ends) != 2:
        if len(own) > 1:
            return _one_arm(block, treatment)
        return Treatment(name, factors[0], block[name], pd.Series({name: 1.0}))
    gap = ends.iloc[1] - ends.iloc[0]
    if "[S." in name:  # A sum contrast is 1 at the first level.
        return Treatment(name.replace("[S.", "[not "), factors[0], 1 * (block[name] < 0), -gap)
    return Treatment(name, factors[0], block[name], gap)


def check_single_effect(model: Fitted, own: Treatment) -> None:
    others = [one for one in map(factors_of, model.coefficients.index) if one != (own.factor,)]
    check_treatment_is_seen(own.factor, {factor for factors in others for factor in factors})
    for factors in others:
        if own.factor in factors:
            raise ArgumentError(
                f"the term {':'.join(factors)} makes the treatment's effect vary, so no one "
                "coefficient holds it; leave it out, or give a formula, whose products unlurk averages"
            )


def estimate_options(model: Fitted, own: Treatment) -> Options:
    scale = None if model.link == "probit" and model.is_refitted else _scale_of(model)
    loads = own.contrast.reindex(model.coefficients.index, fill_value=0.0).to_numpy()
    used = np.flatnonzero(loads)
    estimate = loads[used] @ model.coefficients.to_numpy()[used]
    variance = (
        1.0
        if model.variance is None
        else loads[used] @ np.asarray(model.variance)[np.ix_(used, used)] @ loads[used]
    )
    if not (
        abs(estimate) < (math.inf if scale == "difference" else 200) and 0 < variance < math.inf
    ):
        raise NumericError(
            f"the model has no finite estimate with a variance for '{own.name}'; drop the terms "
            "that decide it, and check that both arms have events"
        )
    interval = {} if model.variance is None else {"std_error": math.sqrt(variance), "df": model.df}
    is_ratio = scale not in (None, "difference")
    return {"scale": scale, "estimate": math.exp(estimate) if is_ratio else estimate, **interval}


def _add_term(
    columns: dict[str, Any], factors: tuple[str, ...], block: pd.DataFrame, may_join: bool
) -> Term:
    values, title = block.to_numpy(), Term(factors, []).title
    is_factor = (
        values.shape[1] > 1 and np.isin(values, (0, 1)).all() and values.sum(axis=1).max() == 1
    )
    if may_join and is_factor:
        codes = values @ np.arange(1, values.shape[1] + 1)
        levels = pd.Index([f"{title}[reference]", *block.columns])
        columns[title] = pd.Categorical.from_codes(codes.astype(int).tolist(), levels)
        return Term(factors, [quoted(title)])
    names = (
        [f"{title}[{k}]" for k in range(values.shape[1])]
        if values.shape[1] > 1
        else list(block.columns)
    )
    columns.update(zip(map(engine_name, names), values.T, strict=True))
    return Term(factors, [quoted(name) for name in names])


def _term_options(model: Fitted, own: Treatment, columns: dict[str, Any]) -> Options:
    assert model.design is not None
    blocks: dict[tuple[str, ...], list[str]] = {}
    for column in model.design.columns[model.design.max() > model.design.min()]:
        if column != own.factor:
            blocks.setdefault(factors_of(column), []).append(column)
    terms = [
        Term(factors, [])
        if own.factor in factors
        else _add_term(columns, factors, model.design[names], model.has_intercept)
        for factors, names in blocks.items()
    ]
    return term_options(terms, own.factor)


def _is_worth_fixing(group: Any, model: Fitted, own: Treatment) -> bool:
    """As fixed effects, random groups would hide a treatment that is given to whole groups.

    They would also hide such covariates, and small ones swell the benchmarks, but a dose's spread
    needs them.
    """
    assert model.design is not None
    if model.must_reproduce:
        return True
    columns = model.design.assign(**{own.name: own.values})
    within = (columns - columns.groupby(group).transform("mean")).var() / columns.var()
    is_harmful = (within < 1e-12).any() or len(group) < 10 * len(np.unique(group))
    return bool(within[own.name] > 0.05 and (own.values.nunique() > 2 or not is_harmful))


def study_of(model: Fitted, own: Treatment, with_groups: bool) -> tuple[pd.DataFrame, Options]:
    columns = {**model.source, engine_name(own.name): np.asarray(own.values)}
    options = _term_options(model, own, columns)
    for option, values in model.rows.items():
        if values is None:
            continue
        ways = np.asarray(values).reshape(len(own.values), -1).T
        names = [f"({option}{f' {k + 1}' * (k > 0)})" for k in range(len(ways))]
        options[option] = [engine_name(model.outcome)] if option == "outcome" else names
        columns.update(zip(options[option], ways, strict=True))
    groups = {
        name: group
        for name, group in model.groups.items()
        if with_groups and _is_worth_fixing(np.asarray(group), model, own)
    }
    factors = []
    for name, group in {**groups, "the other arms": own.other_arms}.items():
        if group is not None:
            is_term = quoted(name) in options["covariates"] or name == own.name
            factors.append(engine_name(f"{name} as a group" if is_term else name))
            columns[factors[-1]] = pd.Categorical(np.asarray(group))
    return pd.DataFrame(columns), options | {
        "treatment": quoted(own.name),
        "fixed_effects": [quoted(name) for name in factors] or None,
        "no_intercept": not model.has_intercept or None,
    }
