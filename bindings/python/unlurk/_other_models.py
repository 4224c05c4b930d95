"""The models of lifelines, pyfixest and DoubleML."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ._errors import ArgumentError
from ._fitted import Fitted, changed_data_error, instruments_error, unknown_class_error

_FIXEST_LINKS = {
    "Feols": ("gaussian", "identity"),
    "Fegaussian": ("gaussian", "identity"),
    "Fepois": ("poisson", "log"),
    "Felogit": ("binomial", "logit"),
    "Feprobit": ("binomial", "probit"),
}


def _check_is_fitted(is_fitted: bool) -> None:
    if not is_fitted:
        raise TypeError("this model is not fitted; call its fit() first")


def _combined(data: pd.DataFrame, names: Any) -> Any:
    names = [names] if isinstance(names, str) else names
    return data.groupby(list(names), observed=True).ngroup().replace(-1, np.nan) if names else None


def _two_valued_columns(model: Any) -> pd.DataFrame:
    """lifelines keeps no rows, but a column of two adjacent whole numbers shows in its moments."""
    share, rows = model._norm_mean % 1, model._n_examples
    has_two = np.isclose(model._norm_std**2 * (rows - 1) / rows, share * (1 - share), 1e-9, 0)
    return pd.DataFrame(dict.fromkeys(model.params_.index[has_two], [0, 1]))


def _add_cox_rows(model: Any, data: pd.DataFrame, found: Fitted) -> None:
    def column(role: str) -> Any:
        name = getattr(model, role, None)
        return None if name is None or name not in data else data[name].to_numpy()

    try:
        found.design = model.regressors.transform_df(data)["beta_"][model.params_.index]
    except (KeyError, NameError, ValueError):
        raise changed_data_error() from None
    assert found.design is not None
    found.design = found.design.reset_index(drop=True).astype(float)
    if len(data) != model._n_examples or not np.allclose(found.design.mean(), model._norm_mean):
        raise changed_data_error()
    is_split = hasattr(model, "stop_col")
    events = column("event_col")
    found.rows = {
        "outcome": np.ones(len(data)) if events is None else 1 * events.astype(bool),
        "time": column("stop_col" if is_split else "duration_col"),
        "entry": column("start_col" if is_split else "entry_col"),
        "person": column("id_col"),
        "cluster": column("cluster_col"),
        "weights": column("weights_col"),
        "baseline_strata": _combined(data, model.strata),
    }
    found.source = dict(data.reset_index(drop=True))
    found.must_reproduce = not found.warnings


def from_lifelines(model: Any, data: Any) -> Fitted:
    if type(model).__name__ not in ("CoxPHFitter", "CoxTimeVaryingFitter"):
        raise unknown_class_error(model)
    if getattr(model, "baseline_estimation_method", "breslow") != "breslow":
        raise ArgumentError('fit the model with baseline_estimation_method="breslow"')
    _check_is_fitted(hasattr(model, "params_"))
    counts_people = (
        not model.robust and not getattr(model, "cluster_col", None) and np.any(model.weights % 1)
    )
    if counts_people and data is None:
        raise ArgumentError(
            "the model's variance counts its weights as people; give its data too, or fit it with "
            "robust=True"
        )
    found = Fitted(
        family="cox",
        link="log hazard",
        outcome=str(model.event_col or "the event"),
        coefficients=model.params_,
        variance=None if counts_people else np.diag(model.standard_errors_**2),
        design=_two_valued_columns(model),
    )
    if np.any(model.penalizer):
        found.warnings.append(
            "the model is penalised, so its estimate is shrunk and its interval is no confidence "
            "interval; fit it with penalizer=0"
        )
    if data is not None:
        _add_cox_rows(model, data, found)
    return found


def _fixest_columns(model: Any, rows: pd.DataFrame) -> pd.DataFrame:
    """Every column that the model's own formulas make of some rows."""
    from pyfixest.estimation.formula.factor_interaction import factor_interaction

    context = {"i": factor_interaction, **model._context}
    spec = model._model_spec["second_stage"]
    parts = [one.formula.get_model_matrix(rows, context=context) for one in (spec.lhs, spec.rhs)]
    return pd.concat(map(pd.DataFrame, parts), axis=1, join="inner")


def from_pyfixest(model: Any, data: Any) -> Fitted:
    kind = type(model).__name__
    if getattr(model, "_is_iv", False):
        raise instruments_error()
    if kind not in _FIXEST_LINKS:
        raise unknown_class_error(model)
    family, link = _FIXEST_LINKS[kind]
    found = Fitted(
        family=family,
        link=link,
        outcome=model._depvar,
        coefficients=model.coef(),
        variance=np.diag(model.se() ** 2) if getattr(model, "_vcov", None) is None else model._vcov,
        df=model._df_t if kind == "Feols" else None,
        design=None,
    )
    rows = getattr(model, "_data", data)
    if rows is None:
        levels = [name for name in found.coefficients.index if "[T." in name or "::" in name]
        found.design = pd.DataFrame(dict.fromkeys(levels, [0, 1]))
        return found
    rows = rows.reset_index(drop=True)
    columns = _fixest_columns(model, rows)
    rows = rows.loc[columns.index].reset_index(drop=True)
    found.design = columns[found.coefficients.index].reset_index(drop=True)
    are_counts = model._weights_type == "fweights"
    found.rows = {
        "outcome": columns.iloc[:, 0],
        "frequency" if are_counts else "weights": rows.get(model._weights_name),
        "offset": rows.get(getattr(model, "_offset_name", None)),
    }
    ways = model._fixef.replace(" ", "").split("+") if model._has_fixef else []
    found.groups = {way: _combined(rows, way.split("^")) for way in ways}
    found.has_intercept = bool(ways) or "Intercept" in found.coefficients
    found.source, found.must_reproduce = dict(rows), True
    if family != "gaussian" and model._has_weights and not are_counts and model._vcov_type == "iid":
        found.variance = None
    return found


def _add_predictions(model: Any, place: int, found: Fitted) -> None:
    """Of several splits of the sample, that whose estimate is nearest to the one reported."""
    split = np.argmin(np.abs(model.all_coef[place] - model.coef[place]))
    parts = [model.predictions[name][:, split, place] for name in ("ml_g0", "ml_g1", "ml_m")]
    threshold = model.ps_processor_config.clipping_threshold
    means = np.column_stack(parts[:2])
    found.rows["predictions"] = np.column_stack(
        [means, np.clip(parts[2], threshold, 1 - threshold)]
    )
    weights = model.weights["weights"]
    found.rows["weights"] = weights if np.ptp(weights) > 0 else None
    is_chance = np.isin(found.rows["outcome"], (0, 1)).all() and np.all(abs(means - 0.5) <= 0.5)
    found.options["outcome_family"] = "logit" if is_chance else "gaussian"
    found.options["estimand"] = "att" if model.score == "ATTE" else "ate"


def from_doubleml(model: Any, treatment: object) -> tuple[Fitted, object]:
    kind = type(model).__name__
    if kind in ("DoubleMLPLIV", "DoubleMLIIVM"):
        raise instruments_error()
    if kind not in ("DoubleMLPLR", "DoubleMLIRM"):
        raise unknown_class_error(model)
    _check_is_fitted(model.framework is not None)
    study = model._dml_data
    names = list(study.d_cols)
    treatment = names[0] if treatment is None and len(names) == 1 else treatment
    if treatment not in names:
        raise ArgumentError(f"as treatment, name one of these: {', '.join(names)}")
    place, frame = names.index(treatment), study.data.reset_index(drop=True)
    others = [name for name in names if name != treatment and study.use_other_treat_as_covariate]
    found = Fitted(
        family="gaussian",
        link="identity",
        outcome=study.y_col,
        coefficients=pd.Series(model.coef[[place]], [treatment]),
        variance=np.diag(model.se[[place]] ** 2),
        design=frame[[treatment, *others, *study.x_cols]].astype(float),
        rows={"outcome": frame[study.y_col]},
    )
    parts = model.sensitivity_elements
    if kind == "DoubleMLIRM" and model.predictions is not None:
        _add_predictions(model, place, found)
    elif parts:
        sigma2, nu2 = (np.median(parts[key][0, :, place]) for key in ("sigma2", "nu2"))
        found.options["sigma"] = math.sqrt(sigma2)
        if frame[treatment].nunique() > 2:
            found.options["treatment_sigma"] = 1 / math.sqrt(nu2)
    return found, treatment
