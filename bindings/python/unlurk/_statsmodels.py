"""Results of statsmodels."""

from typing import Any

import numpy as np
import pandas as pd

from ._errors import ArgumentError, NumericError
from ._fitted import Fitted, changed_data_error, instruments_error, unknown_class_error
from ._terms import column_in, engine_name, factors_of

_LINKS = {
    **dict.fromkeys(["OLS", "WLS", "GLS", "RLM", "MixedLM"], ("gaussian", "identity")),
    **dict.fromkeys(["Logit", "ConditionalLogit"], ("binomial", "logit")),
    **dict.fromkeys(
        ["Poisson", "NegativeBinomial", "NegativeBinomialP", "GeneralizedPoisson"],
        ("poisson", "log"),
    ),
    "Probit": ("binomial", "probit"),
    "PHReg": ("cox", "log hazard"),
}
_ENGINE_FAMILIES = {
    ("gaussian", "identity"): "gaussian",
    ("binomial", "logit"): "logit",
    ("binomial", "probit"): "probit",
    ("poisson", "log"): "poisson",
}
_TESTED = (*_LINKS, "GLM", "GEE", "OrderedModel")
_REFITTED = ("OLS", "WLS", "GLM", "Logit", "Probit", "Poisson", "PHReg")
_ENGINE_VARIANCES = ("nonrobust", "hc0", "hc1", "hc2", "hc3", "cluster")


def _link_of(model: Any) -> tuple[str, str]:
    kind = type(model).__name__
    if kind in _LINKS:
        return _LINKS[kind]
    if kind == "OrderedModel":
        name = model.distr.name
        return "ordinal", {"logistic": "logit", "norm": "probit"}.get(name, name)
    if hasattr(model, "instrument"):
        raise instruments_error()
    if not hasattr(getattr(model, "family", None), "link"):
        raise unknown_class_error(model)
    return type(model.family).__name__.lower(), type(model.family.link).__name__.lower()


def _check_is_usable(result: Any) -> None:
    if not hasattr(result, "model"):
        raise TypeError("this model is not fitted; give the result of its fit()")
    if result.model.exog is None:
        raise ArgumentError("the model's data was removed; fit it again, and keep its data")
    if any(word in type(result).__name__ for word in ("Regularized", "L1")):
        raise ArgumentError("a penalised fit has no valid variance; give the result of fit()")
    fit = getattr(result, "results_constrained", result)
    report = getattr(fit, "mle_retvals", None) or {}
    if not getattr(fit, "converged", report.get("converged", True)):
        raise NumericError("the model did not converge; fit it again until it does")


def _is_whole(*values: Any) -> bool:
    return all(np.allclose(each, np.round(each), rtol=0, atol=1e-6) for each in values)


def _trials(model: Any) -> Any:
    """None unless the outcome is a share. With no whole number of trials, each row is one."""
    if _link_of(model)[0] != "binomial":
        return None
    trials = getattr(model, "n_trials", 1) * np.ones(len(model.endog))
    if np.any(trials != 1):
        return trials
    if _is_whole(model.endog):
        return None
    weights = getattr(model, "var_weights", trials)
    return weights if _is_whole(weights, weights * model.endog) else trials


def _can_refit(result: Any) -> bool:
    model = result.model
    if type(model).__name__ not in _REFITTED or hasattr(result, "constraints"):
        return False
    if type(model).__name__ == "PHReg":
        times = model.endog[model.status == 1]
        return bool(model.ties == "efron" or len(np.unique(times)) == len(times))
    trials = _trials(model)
    return (
        _link_of(model) in _ENGINE_FAMILIES
        and result.cov_type.lower() in _ENGINE_VARIANCES
        and (trials is None or _is_whole(trials * model.endog))
    )


def _is_source(used: pd.DataFrame, own: pd.DataFrame) -> bool:
    """Whether a frame's rows are those that the model's own columns came from."""
    for name, values in own.items():
        factors = factors_of(str(name))
        if name in used and pd.api.types.is_numeric_dtype(used[name]):
            if not np.allclose(used[name].to_numpy(dtype=float), values):
                return False
        elif len(factors) == 1 and column_in(factors[0]) in used:
            if values.groupby(used[column_in(factors[0])], observed=True).nunique().max() > 1:
                return False
    return True


def _source_columns(model: Any, data: Any, own: pd.DataFrame) -> dict[str, Any]:
    source = getattr(model.data, "frame", None) if data is None else data
    if not isinstance(source, pd.DataFrame):
        return {}
    labels = model.data.row_labels
    if source.index.is_unique and labels is not None and labels.isin(source.index).all():
        used = source.loc[labels]
    else:
        missing = getattr(model.data, "missing_row_idx", [])
        used = source.iloc[np.setdiff1d(range(len(source)), missing)]
    used = used.reset_index(drop=True)
    if len(used) == len(own) and _is_source(used, own):
        return dict(used)
    if data is not None:
        raise changed_data_error()
    return {}


def _row_values(result: Any) -> dict[str, Any]:
    model, kind = result.model, type(result.model).__name__
    offsets = [getattr(model, name, None) for name in ("offset", "exposure")]  # both are logs
    given = [offset for offset in offsets if offset is not None]
    values = {"outcome": model.endog, "offset": sum(given) if given else None}
    if kind == "PHReg":
        times = {"time": model.endog, "entry": model.entry, "baseline_strata": model.strata}
        return values | times | {"outcome": model.status, "cluster": result.groups}
    weights = model.weights if kind in ("WLS", "GEE") else getattr(model, "var_weights", None)
    if (trials := _trials(model)) is not None:
        successes = model.endog * trials
        successes = np.round(successes) if _is_whole(successes) else successes
        values |= {"outcome": successes, "trials": np.round(trials)}
    frequency = None if kind == "GEE" else getattr(model, "freq_weights", None)
    for name, own in (("weights", weights), ("frequency", frequency)):
        values[name] = own if own is not None and np.any(own != 1) and own is not trials else None
    if getattr(result, "cov_type", "").lower() == "cluster":
        values["cluster"] = result.cov_kwds.get("groups")
    return values | ({"cluster": model.groups} if kind == "GEE" else {})


def _settle_variance(result: Any, found: Fitted) -> None:
    """A default one gives way to the engine's sandwich, and is no use if weights count as people."""
    kind, cov_type = type(result.model).__name__, getattr(result, "cov_type", "nonrobust").lower()
    is_weighted = found.rows.get("weights") is not None
    is_counted = found.family in ("binomial", "poisson", "negativebinomial")
    is_quasi = kind == "GLM" and is_counted and result.scale != 1
    if cov_type in ("hc1", "hc2", "hc3"):
        found.options["variance"] = "hc1"
    if cov_type != "nonrobust" or found.rows.get("cluster") is not None:
        return
    if is_weighted and is_counted and not is_quasi:
        found.variance = None
    elif found.is_refitted and (is_weighted or not is_quasi):
        found.options["model_variance"] = True


def read(result: Any, data: Any) -> Fitted:
    _check_is_usable(result)
    model, kind = result.model, type(result.model).__name__
    (family, link), width = _link_of(model), model.exog.shape[1]
    names = list(map(str, model.exog_names[:width]))
    outcome = model.endog_names[0] if isinstance(model.endog_names, list) else model.endog_names
    found = Fitted(
        family=family,
        link=link,
        outcome="event" if kind == "PHReg" else engine_name(str(outcome)),
        coefficients=pd.Series(np.asarray(result.params)[:width], names),
        variance=result.cov_params(),
        df=getattr(result, "df_resid_inference", result.df_resid) if result.use_t else None,
        design=pd.DataFrame(model.exog, columns=names),
    )
    if kind not in _TESTED:
        found.warnings.append(
            f"a model of class {kind} is untested, so only its estimate and variance are taken; "
            "check that they are the model's, and that both arms have events"
        )
        if family == "gaussian" and link == "identity":
            found.options["sigma"] = np.sqrt(result.scale)
        return found
    found.rows, found.is_refitted = _row_values(result), _can_refit(result)
    if kind in ("MixedLM", "ConditionalLogit"):
        found.groups = {"group": model.groups}
    found.has_intercept = bool(model.k_constant or found.groups or family in ("cox", "ordinal"))
    is_plain = kind not in ("OrderedModel", "PHReg") and "trials" not in found.rows
    own = pd.DataFrame(model.exog, columns=names)
    found.source = _source_columns(
        model, data, own.assign(**{str(outcome): model.endog}) if is_plain else own
    )
    if found.is_refitted:
        found.options["outcome_family"] = _ENGINE_FAMILIES.get((family, link))
    _settle_variance(result, found)
    return found
