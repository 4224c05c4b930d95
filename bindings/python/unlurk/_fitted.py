"""Models that the engine cannot fit. Their own estimate and variance give the worst case."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ._errors import ArgumentError, DataError, NumericError
from ._terms import Options, check_treatment_is_seen, column_in, factors_of, treatment_column

_SCALES = {"logit": "odds-ratio", "log hazard": "hazard-ratio", "identity": "difference"}
_LOG_SCALES = {"binomial": "risk-ratio", "poisson": "rate-ratio", "negativebinomial": "rate-ratio"}
_FIXEST_LINKS = {
    "Feols": ("gaussian", "identity"),
    "Fegaussian": ("gaussian", "identity"),
    "Fepois": ("poisson", "log"),
    "Felogit": ("binomial", "logit"),
    "Feprobit": ("binomial", "probit"),
}


@dataclass(frozen=True, kw_only=True)
class Finished:
    family: str
    link: str
    outcome: str
    names: list[str]  # of the coefficients
    treatment: str  # one of them
    estimate: float
    std_error: float
    df: float | None = None
    sigma: float | None = None
    treatment_sigma: float | None = None
    design: pd.DataFrame | None = None  # at least the treatment's column
    groups: list[Any] = field(default_factory=list)


def root_mean_square(values: Any) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def from_lifelines(model: Any, data: Any, treatment: object) -> Finished:
    if type(model).__name__ not in ("CoxPHFitter", "CoxTimeVaryingFitter"):
        raise ArgumentError(f"no worst case is known for a {type(model).__name__}; fit Cox's model")
    if getattr(model, "baseline_estimation_method", "breslow") != "breslow":
        raise ArgumentError('fit the model with baseline_estimation_method="breslow"')
    if not hasattr(model, "params_"):
        raise TypeError("this model is not fitted; call its fit() first")
    names = list(model.params_.index)
    name = names[treatment_column(names, treatment)]
    # The model keeps no rows, but a column of two adjacent whole numbers shows in its moments.
    share, rows = model._norm_mean[name] % 1, model._n_examples
    is_two_valued = math.isclose(
        model._norm_std[name] ** 2 * (rows - 1) / rows, share * (1 - share)
    )
    return Finished(
        family="cox",
        link="log hazard",
        outcome=str(model.event_col or "the event"),
        names=names,
        treatment=name,
        estimate=model.params_[name],
        std_error=model.standard_errors_[name],
        design=model.regressors.transform_df(data)["beta_"]
        if data is not None
        else pd.DataFrame({name: [0, 1]})
        if is_two_valued
        else None,
    )


def _fixest_design(model: Any, data: Any, treatment: str) -> pd.DataFrame | None:
    """Only a linear model keeps its design. Another's is in its rows, if every term is a column."""
    design, rows = getattr(model, "_X_untransformed", None), getattr(model, "_data", data)
    names = [name for name in model.coef().index if name != "Intercept"]
    if isinstance(design, pd.DataFrame) and treatment in design:
        return design
    if rows is not None and hasattr(model, "_fe") and all(name in rows for name in names):
        return pd.DataFrame(rows[names])
    variable = column_in(factors_of(treatment)[0])
    is_level = treatment.endswith("]") and variable.isidentifier() or "::" in treatment
    if is_level or rows is not None and treatment in rows and rows[treatment].nunique() == 2:
        return pd.DataFrame({treatment: [0, 1] if is_level else rows[treatment]})
    return None


def from_pyfixest(model: Any, data: Any, treatment: object) -> Finished:
    kind = type(model).__name__
    if kind not in _FIXEST_LINKS:
        raise ArgumentError(
            f"no worst case is known for a {kind}; give one regression, with no instruments"
        )
    family, link = _FIXEST_LINKS[kind]
    names = list(model.coef().index)
    name = names[treatment_column(names, treatment)]
    absorbed = getattr(model, "_fe", None)
    return Finished(
        family=family,
        link=link,
        outcome=model._depvar,
        names=names,
        treatment=name,
        estimate=model.coef()[name],
        std_error=model.se()[name],
        df=model._df_t if kind == "Feols" else None,
        sigma=root_mean_square(model.resid())
        if link == "identity" and hasattr(model, "_u_hat")
        else None,
        design=_fixest_design(model, data, name),
        groups=[] if absorbed is None else list(np.asarray(absorbed).reshape(len(absorbed), -1).T),
    )


def from_doubleml(model: Any, data: Any, treatment: object) -> Finished:
    kind = type(model).__name__
    if kind not in ("DoubleMLPLR", "DoubleMLIRM"):
        raise ArgumentError(
            f"no worst case is known for a {kind}; give a DoubleMLPLR or a DoubleMLIRM"
        )
    if model.framework is None:
        raise TypeError("this model is not fitted; call its fit() first")
    study = model._dml_data
    names = list(study.d_cols)
    place = treatment_column(names, treatment or names[0] if len(names) == 1 else treatment)
    parts = model.sensitivity_elements
    sigma2, nu2 = (np.median(parts[key][0, :, place]) if parts else 0 for key in ("sigma2", "nu2"))
    return Finished(
        family="gaussian",
        link="identity",
        outcome=study.y_col,
        names=names,
        treatment=names[place],
        estimate=model.coef[place],
        std_error=model.se[place],
        sigma=math.sqrt(sigma2) if parts else None,
        treatment_sigma=1 / math.sqrt(nu2) if parts and kind == "DoubleMLPLR" else None,
        design=study.data[[names[place], *study.x_cols]],
    )


def _scale_of(model: Finished) -> str:
    if model.link == "log":
        return _LOG_SCALES.get(model.family, "mean-ratio")
    if model.link not in _SCALES:
        raise ArgumentError(
            f"no worst case is known for the {model.link} link; fit the model with a logit, log or "
            "identity link"
        )
    return _SCALES[model.link]


def _check_single_effect(model: Finished) -> None:
    own = factors_of(model.treatment)
    others = [factors for factors in map(factors_of, model.names) if factors != own]
    check_treatment_is_seen(own[0], {factor for factors in others for factor in factors})
    for factors in others:
        if set(own) <= set(factors):
            raise ArgumentError(
                f"the term {':'.join(factors)} makes the treatment's effect vary, so no one "
                "coefficient holds it; leave it out, or give a formula, whose products unlurk averages"
            )


def _check_is_contrast(model: Finished) -> None:
    """Of a term's several coefficients, only an arm's against a reference is an effect."""
    own = factors_of(model.treatment)
    names = [name for name in model.names if factors_of(name) == own]
    if len(names) == 1 or model.design is None or not set(names) <= set(model.design):
        return
    values = model.design[names].to_numpy(dtype=float)
    if not (np.isin(values, (0, 1)).all() and (values.sum(axis=1) == 0).any()):
        raise ArgumentError(
            f"no one coefficient of {':'.join(own)} is an effect; fit the model with an intercept, "
            "and with the treatment as one number or as arms against a reference"
        )


def _dose_sigma(model: Finished, design: pd.DataFrame, bound: Callable[..., Any]) -> float:
    """The engine finds a dose's spread given the covariates. It wants an outcome; any will do."""
    others = [column.to_numpy() for name, column in design.items() if name != model.treatment]
    roles = {"y": np.sin(np.arange(len(design))), "dose": design[model.treatment].to_numpy()}

    def spread_within(groups: list[Any]) -> float:
        terms = {f"x{j}": one for j, one in enumerate([*others, *map(pd.Categorical, groups)])}
        found = bound(
            roles | terms, {"outcome": "y", "treatment": "dose", "covariates": list(terms)}
        )
        return float(found["worst_case"]["unit_strength"]["c_gamma"])

    try:
        return spread_within(model.groups)
    except (DataError, NumericError):  # A dose that is given to whole groups has none within them.
        return spread_within([])


def options_of(model: Finished, given: Options, bound: Callable[..., Any]) -> Options:
    scale = _scale_of(model)
    _check_single_effect(model)
    _check_is_contrast(model)
    treatment_sigma, gap = given.get("treatment_sigma"), 1.0
    if treatment_sigma is None:
        if model.design is None:
            raise ArgumentError(
                "the model does not show whether its treatment is a dose; give its data too, or "
                "else a dose's residual standard deviation as treatment_sigma"
            )
        values = model.design[model.treatment].dropna().astype(float).unique()
        if len(values) == 2:
            gap = abs(values[1] - values[0])
        else:
            treatment_sigma = model.treatment_sigma or _dose_sigma(model, model.design, bound)
    if not (math.isfinite(model.estimate) and model.std_error > 0):
        raise NumericError(
            f"the model has no estimate with a variance for '{model.treatment}'; drop the terms "
            "that decide it"
        )
    return {
        "outcome": model.outcome,
        "treatment": model.treatment,
        "scale": scale,
        "estimate": gap * model.estimate
        if scale == "difference"
        else math.exp(gap * model.estimate),
        "std_error": gap * model.std_error,
        "df": model.df,
        "sigma": model.sigma,
        "treatment_sigma": treatment_sigma,
    }
