"""The types of each function's options, for editors and type checkers."""

from collections.abc import Iterable, Mapping
from typing import Literal, TypedDict

Names = str | Iterable[str]
Numbers = float | str | Iterable[float]
Level = str | float | bool
Estimand = Literal["ate", "att", "atc", "ato", "weighted"]
Scale = Literal[
    "odds-ratio", "risk-ratio", "rate-ratio", "hazard-ratio", "mean-ratio", "difference"
]


class DescribeOptions(TypedDict, total=False):
    threads: int | None
    na: str | float | Iterable[str | float] | None
    no_default_na: bool | None
    delimiter: str | None
    decimal: Literal["point", "comma", ".", ","] | None
    encoding: str | None
    skip: int | None
    label_rows: int | None
    summary_rows: int | None
    row_names: bool | None
    sheet: str | int | None


class _Modelling(DescribeOptions, total=False):
    event: Level | None
    treated: Level | None
    labels: Mapping[str, str] | str | None
    merge_case: bool | None
    level: float | None
    seed: int | None


class _Law(TypedDict, total=False):
    u_support: Numbers | None
    u_prior: Numbers | None
    alpha: float | None
    backend: Literal["auto", "cpu", "cuda", "reference"] | None
    device: int | None


class _Surveyed(_Modelling, total=False):
    weights: str | None
    cluster: Names | None
    strata: str | None


class _Adjusted(_Surveyed, total=False):
    no_intercept: bool | None
    outcome_family: Literal["logit", "probit", "gaussian", "poisson"] | None
    treatment_family: Literal["logit", "probit", "gaussian"] | None
    variance: Literal["hc0", "hc1"] | None
    control: Level | None
    frequency: str | None
    trials: str | None
    offset: str | None
    exposure: str | None
    time: str | None
    entry: str | None
    baseline_strata: str | None
    person: str | None
    fixed_effects: Names | None
    impute: int | None
    impute_with: Names | None
    imputation_column: str | None


class _Single(_Adjusted, total=False):
    estimate: float | None
    conf_low: float | None
    conf_high: float | None
    std_error: float | None
    df: float | None
    scale: Scale | None
    model_variance: bool | None


class _Sensitivity(_Single, _Law, total=False):
    pass


class _Summarised(TypedDict, total=False):
    estimand: Estimand | None
    null: float | None
    r_max: float | None
    balance: Names | None
    propensity_weights: bool | None
    target: Estimand | None
    horizon: float | None
    competing: str | None
    benchmark: Names | Mapping[str, Names] | None
    together: Names | Mapping[str, Names] | None
    matched_only: bool | None


class _WorstCase(_Summarised, total=False):
    extent: float | None
    u_treated: Numbers | None
    u_untreated: Numbers | None
    u_difference: Numbers | None
    u_effect: Numbers | None


class _Band(TypedDict, total=False):
    band: bool | None
    draws: int | None


class _Bootstrap(TypedDict, total=False):
    bootstrap: int | None


class _Series(_Bootstrap, total=False):
    route: Literal["series", "low-rank"] | None
    degree: int | None
    penalty: float | Literal["auto", "cv"] | None
    folds: int | None
    trim: float | None


class FitOptions(_Sensitivity, _Bootstrap, total=False):
    treatment_ratio: float | str | None
    outcome_ratio: float | str | None
    c_interaction: float | None
    check: bool | None


class SweepOptions(_Sensitivity, _Band, _Bootstrap, total=False):
    treatment_ratio: Numbers | None
    outcome_ratio: Numbers | None
    c_interaction: Numbers | None
    diagonal: bool | None
    exact: bool | None


class BoundOptions(_Single, _WorstCase, _Bootstrap, total=False):
    c_gamma: Numbers | None
    c_delta: Numbers | None
    treatment_ratio: Numbers | None
    outcome_ratio: Numbers | None
    c_interaction: Numbers | None
    diagonal: bool | None
    modifiers: Names | None
    predictions: Names | None
    draws: int | None
    rare_outcome: bool | None
    sigma: float | None
    treatment_sigma: float | None


class TableOptions(_Adjusted, _Summarised, total=False):
    by: Names | None
    negative_controls: Names | None
    times: Names | None
    modifiers: Names | None
    rare_outcome: bool | None
    collect: bool | None


class TipOptions(_Sensitivity, _WorstCase, total=False):
    max: float | None
    far: float | None
    exact: bool | None


class AnalyzeOptions(TipOptions, _Band, _Bootstrap, total=False):
    grid_size: int | None
    rare_outcome: bool | None


class NegcontrolOptions(_Surveyed, _Bootstrap, total=False):
    route: Literal["categorical", "regression"] | None
    outcome_family: Literal["gaussian", "poisson", "logit"] | None
    nc_outcome_family: Names | None
    estimators: Names | None
    treatment_model: Names | None
    nc_exposure_model: Names | None
    outcome_model: Names | None
    nc_outcome_model: Names | None
    contrast_model: Names | None
    contrasts: Names | None
    ratio_model: Names | None
    ratio_no_intercept: bool | None
    link: Literal["identity", "logit"] | None
    confounder_levels: int | None
    reduce: Literal["coarsen", "pinv"] | None


class MnarOptions(_Modelling, _Series, total=False):
    pass


class TsivOptions(_Surveyed, _Bootstrap, total=False):
    route: Literal["weighting", "regression"] | None
    modifiers: Names | None
    estimators: Names | None
    treatment_model: Literal["linear", "logistic"] | None
    outcome_terms: Names | None
    treatment_terms: Names | None
    sample_terms: Names | None
    instrument_terms: Names | None
    instrument_model: Literal["auto", "linear", "logistic"] | None


class SimulateOptions(_Law, _Series, total=False):
    estimators: Names | None
    n: int | None
    level: float | None
    seed: int | None
    threads: int | None
