"""Results of statsmodels: in full where the engine can fit them again, else their worst case."""

from typing import Any

import numpy as np
import pandas as pd

from ._errors import ArgumentError, NumericError
from ._finished import Finished, root_mean_square
from ._terms import Options, Term, engine_name, factors_of, quoted, term_options, treatment_column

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
_REFITTED = ("OLS", "WLS", "GLM", "Logit", "Probit", "Poisson", "PHReg")
_ENGINE_VARIANCES = ("nonrobust", "hc0", "hc1", "hc2", "hc3", "cluster")


def _link_of(model: Any) -> tuple[str, str]:
    kind = type(model).__name__
    if kind in _LINKS:
        return _LINKS[kind]
    if kind == "OrderedModel":
        name = model.distr.name
        return "binomial", {"logistic": "logit", "norm": "probit"}.get(name, name)
    if not hasattr(getattr(model, "family", None), "link"):
        raise ArgumentError(
            f"a model of class {kind} does not tell its link; give its result to bound() as "
            "estimate, std_error and scale"
        )
    return type(model.family).__name__.lower(), type(model.family.link).__name__.lower()


def check_is_usable(result: Any) -> None:
    if not hasattr(result, "model"):
        raise TypeError("this model is not fitted; give the result of its fit()")
    if any(word in type(result).__name__ for word in ("Regularized", "L1")):
        raise ArgumentError("a penalised fit has no valid variance; give the result of fit()")
    report = getattr(result, "mle_retvals", None) or {}
    if not getattr(result, "converged", report.get("converged", True)):
        raise NumericError("the model did not converge; fit it again until it does")


def _trials(model: Any) -> Any:
    """None unless the outcome is a share."""
    if _link_of(model)[0] != "binomial" or np.isin(model.endog, (0, 1)).all():
        trials = getattr(model, "n_trials", 1)
        return trials if np.any(trials != 1) else None
    trials = getattr(model, "n_trials", 1) * np.ones(len(model.endog))
    return trials if np.any(trials != 1) else getattr(model, "var_weights", trials)


def can_refit(result: Any) -> bool:
    model = result.model
    if type(model).__name__ not in _REFITTED or hasattr(result, "constraints"):
        return False
    if type(model).__name__ == "PHReg":
        times = model.endog[model.status == 1]
        return bool(model.ties == "efron" or len(np.unique(times)) == len(times))
    trials = _trials(model)
    counts = np.concatenate([trials, trials * model.endog]) if trials is not None else np.zeros(1)
    return (
        _link_of(model) in _ENGINE_FAMILIES
        and result.cov_type.lower() in _ENGINE_VARIANCES
        and np.allclose(counts, np.round(counts), rtol=0, atol=1e-6)
    )


def _design(model: Any) -> pd.DataFrame:
    return pd.DataFrame(model.exog, columns=list(map(str, model.exog_names[: model.exog.shape[1]])))


def _outcome_name(model: Any) -> str:
    names = model.endog_names
    return engine_name(str(names[0] if isinstance(names, list) else names))


def _source_columns(model: Any, data: Any) -> dict[str, Any]:
    """Those of the frame that the model was fitted to, for options such as ``cluster``."""
    source = getattr(model.data, "frame", None) if data is None else data
    if not isinstance(source, pd.DataFrame):
        return {}
    labels = model.data.row_labels
    if source.index.is_unique and labels is not None and labels.isin(source.index).all():
        used = source.loc[labels]
    else:
        used = source.iloc[
            np.setdiff1d(range(len(source)), getattr(model.data, "missing_row_idx", []))
        ]
    return dict(used.reset_index(drop=True)) if len(used) == len(model.endog) else {}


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


def _design_options(model: Any, treatment: object, columns: dict[str, Any]) -> Options:
    design = _design(model)
    name = design.columns[treatment_column(list(design.columns), treatment)]
    has_intercept = bool(model.k_constant) or type(model).__name__ == "PHReg"
    blocks: dict[tuple[str, ...], list[str]] = {}
    for column in design.columns[design.nunique() > 1]:
        blocks.setdefault(factors_of(column), []).append(column)
    own = factors_of(name)
    if len(own) > 1 or len(blocks.get(own, [])) != 1:
        raise ArgumentError(
            f"'{name}' is not a term of one column that varies; fit the model to the rows of two "
            "arms, or give a formula with treated and control"
        )
    columns[engine_name(name)] = design[name]
    terms = [
        Term(factors, [])
        if own[0] in factors
        else _add_term(columns, factors, design[names], has_intercept)
        for factors, names in blocks.items()
    ]
    return {
        **term_options(terms, own[0]),
        "treatment": quoted(name),
        "no_intercept": not has_intercept or None,
    }


def _row_values(result: Any) -> dict[str, Any]:
    """What the model has for each row, by the option that takes it."""
    model = result.model
    offsets = [getattr(model, name, None) for name in ("offset", "exposure")]  # both are logs
    given = [offset for offset in offsets if offset is not None]
    values = {"outcome": model.endog, "offset": sum(given) if given else None}
    if type(model).__name__ == "PHReg":
        times = {"time": model.endog, "entry": model.entry, "baseline_strata": model.strata}
        return values | times | {"outcome": model.status, "cluster": result.groups}
    weights = model.weights if type(model).__name__ == "WLS" else getattr(model, "var_weights", 1)
    if (trials := _trials(model)) is not None:
        values |= {"outcome": np.round(model.endog * trials), "trials": np.round(trials)}
    for name, own in (("weights", weights), ("frequency", getattr(model, "freq_weights", 1))):
        values[name] = own if np.any(own != 1) and own is not trials else None
    return values | {
        "cluster": result.cov_kwds.get("groups") if result.cov_type == "cluster" else None
    }


def study_of(result: Any, data: Any, treatment: object) -> tuple[pd.DataFrame, Options]:
    model = result.model
    columns = _source_columns(model, data)
    options = _design_options(model, treatment, columns)
    is_cox = type(model).__name__ == "PHReg"
    outcome = "event" if is_cox else _outcome_name(model)
    for option, values in _row_values(result).items():
        if values is None:
            continue
        ways = np.asarray(values).reshape(len(model.endog), -1).T
        names = [outcome] if option == "outcome" else [f"({option})", f"({option} 2)"][: len(ways)]
        columns.update(zip(names, ways, strict=True))
        options[option] = names
    options["outcome_family"] = _ENGINE_FAMILIES.get(_link_of(model))
    options["variance"] = "hc1" if getattr(result, "cov_type", "").lower() == "hc1" else None
    return pd.DataFrame(columns), options


def finished(result: Any, treatment: object) -> Finished:
    model = result.model
    (family, link), design = _link_of(model), _design(model)
    place = treatment_column(list(design.columns), treatment)
    has_scale = type(model).__name__ in ("OLS", "MixedLM")
    return Finished(
        family=family,
        link=link,
        outcome=_outcome_name(model),
        names=list(design.columns),
        treatment=design.columns[place],
        estimate=np.asarray(result.params)[place],
        std_error=np.asarray(result.bse)[place],
        df=getattr(result, "df_resid_inference", result.df_resid) if result.use_t else None,
        sigma=None
        if link != "identity"
        else np.sqrt(result.scale)
        if has_scale
        else root_mean_square(model.endog - np.asarray(result.fittedvalues)),
        design=design,
        groups=[model.groups] if type(model).__name__ == "MixedLM" else [],
    )
