import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import unlurk
from scipy import stats
from statsmodels.miscmodels.ordinal_model import OrderedModel

pytestmark = pytest.mark.filterwarnings("ignore::unlurk.UnlurkWarning")
AT_ONE = {"c_gamma": 1, "c_delta": 1}


@pytest.fixture(scope="module")
def people():
    random, rows = np.random.default_rng(1), np.arange(600)
    data = unlurk.simulate("beta-u", n=600).assign(
        ward=rows % 40, race=rows % 3, tries=5 + rows % 3
    )
    data["arm"] = np.where(data.z == 1, "new", "basic")
    data["w"] = random.uniform(1, 3, 600)
    data["dose"] = data.x1 + random.normal(size=600)
    data["score"] = (
        data.z + data.x1**2 + random.normal(size=600) + random.normal(size=40)[data.ward]
    )
    data["visits"] = random.negative_binomial(3, 3 / (3 + np.exp(0.5 * data.z + data.x1)))
    data["days"] = np.ceil(50 * random.exponential(np.exp(-data.z)))
    data["hits"] = random.binomial(data.tries, stats.logistic.cdf(data.z - data.x1))
    return data.assign(misses=data.tries - data.hits)


def expect_own(result, estimate, std_error=None):
    assert result.ordinary.estimate == pytest.approx(estimate, rel=1e-6)
    assert std_error is None or result.ordinary.std_error == pytest.approx(std_error, rel=1e-6)


def squared(values):
    return values**2


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ z",
        "y ~ z + x1 - 1",
        "y ~ z + C(race) + I(x1**2) + x1*x2 + np.log(w)",
        "y ~ z + C(race, Treatment(2)):x1 + squared(x2) + C(x1 > 0.5) + Q('w')",
        "y ~ z + bs(x1, df=4) + center(x2)",
    ],
)
def test_a_formula_and_its_fitted_model_give_the_models_estimate(people, formula):
    model = smf.logit(formula, people).fit(disp=0, cov_type="HC0")
    for result in (
        unlurk.bound(formula, people, treatment="z"),
        unlurk.bound(model, treatment="z"),
    ):
        expect_own(result, model.params["z"], model.bse["z"])


def test_a_formula_can_be_given_in_each_way(people):
    wanted = unlurk.fit(people, "y", "z", ["x1", "factor(race)", "x2^2"], **AT_ONE).estimate
    formula, frame = (
        "y~z+x1+C(race)+I(x2*x2)",
        pl.DataFrame(people[["y", "z", "x1", "x2", "race"]].to_dict("list")),
    )
    for result in (
        unlurk.fit(formula, people, treatment="z", **AT_ONE),
        unlurk.fit(formula, data=frame.lazy(), treatment="z", **AT_ONE),
        unlurk.fit(formula=formula, data=people.set_index("ward"), treatment="z", **AT_ONE),
        unlurk.fit("y ~ arm + x1 + I(x2**2) | race", [people, people], "arm", **AT_ONE),
    ):
        assert result.estimate == pytest.approx(wanted, abs=1e-9)
    reversed_ = unlurk.bound("y ~ C(arm, Treatment('new'))", people, treatment="arm")
    assert reversed_["treatment"]["one"] == "basic"
    gappy = people.assign(x1=people.x1.where(people.ward > 1))
    assert unlurk.bound("y ~ z + np.sqrt(x1) + C(np.round(x1))", gappy, treatment="z").n == 570


def test_a_spline_or_a_factor_is_one_benchmark(people):
    formula = "score ~ z + bs(x1, df=4) + C(race)"
    for first in (formula, smf.ols(formula, people).fit()):
        result = unlurk.analyze(first, people, treatment="z", grid_size=3)
        names = sorted(one["name"] for one in result.worst_case.benchmarks)
        assert len(names) == 2 and "bs(x1, df=4)" in names
        assert isinstance(result, unlurk.Analysis)


def test_products_with_the_treatment_give_the_average_effect(people):
    formula = "y ~ arm * (x1 + C(race)) + x2"
    model = smf.logit(formula, people).fit(disp=0)
    average = np.mean(
        model.predict(people.assign(arm="new")) - model.predict(people.assign(arm="basic"))
    )
    expect_own(unlurk.bound(formula, people, treatment="arm"), average)
    with pytest.warns(unlurk.UnlurkWarning, match="worst case alone") as caught:
        expect_own(unlurk.analyze(model, treatment="arm", grid_size=3), average)
    assert caught[0].filename == __file__
    with pytest.raises(unlurk.ArgumentError, match="bound"):
        unlurk.fit(model, treatment="arm", **AT_ONE)


def test_statsmodels_results_are_fitted_again(people):
    gappy = people.assign(x1=people.x1.where(people.ward > 1))
    robust = {"cov_type": "HC0"}
    poisson, binomial = sm.families.Poisson(), sm.families.Binomial()
    for model in (
        smf.ols("score ~ z + x1", gappy).fit(cov_type="HC1"),
        smf.wls("score ~ z + x1", people, weights=people.w).fit(**robust),
        sm.OLS(people.score, sm.add_constant(people[["z", "x1"]])).fit(**robust),
        smf.poisson("visits ~ z + x1", people, exposure=people.w, offset=people.x2).fit(
            disp=0, **robust
        ),
        smf.glm("visits ~ z + x1", people, family=poisson, var_weights=people.w).fit(
            tol=1e-13, **robust
        ),
    ):
        result = unlurk.bound(model, treatment="z")
        expect_own(result, model.params["z"], model.bse["z"])
        assert result["source"] == "regression"
    model = smf.probit("y ~ z + x1", people).fit(disp=0)
    assert unlurk.fit(model, treatment="z", c_gamma=0, c_delta=0).estimate == pytest.approx(
        model.params["z"]
    )
    for model in (
        smf.glm("hits + misses ~ z + x1", people, family=binomial).fit(),
        smf.glm(
            "I(hits / tries) ~ z + x1", people, family=binomial, var_weights=people.tries
        ).fit(),
        smf.glm("y ~ z + x1", people, family=binomial, freq_weights=people.tries).fit(),
    ):
        result = unlurk.bound(model, treatment="z")
        expect_own(result, model.params["z"])
        assert result.n == people.tries.sum()
    assert unlurk.bound("hits + misses ~ z + x1", people, treatment="z").n == people.tries.sum()


def test_clusters_come_from_the_model_or_from_its_frame(people):
    gappy = people.assign(x1=people.x1.where(people.race > 0))
    model = smf.ols("score ~ z + x1", gappy)
    groups = {"groups": gappy.dropna().ward, "use_correction": False}
    clustered = model.fit(cov_type="cluster", cov_kwds=groups)
    own = clustered.params["z"], clustered.bse["z"] * np.sqrt(40 / 39)
    expect_own(unlurk.bound(clustered, treatment="z"), own[0], clustered.bse["z"])
    expect_own(unlurk.bound(model.fit(), treatment="z", cluster="ward"), *own)


def test_cox_models(people):
    from lifelines import CoxPHFitter

    model = CoxPHFitter().fit(
        people, "days", "y", formula="z + x1 + dose", fit_options={"precision": 1e-12}
    )
    result = unlurk.bound(model, treatment="z")
    expect_own(result, model.params_["z"], model.standard_errors_["z"])
    assert result.effect == "log hazard ratio" and "Left out" in repr(result)
    with pytest.raises(unlurk.ArgumentError, match="is a dose"):
        unlurk.bound(model, treatment="dose")
    spread = unlurk.bound(model, people, treatment="dose")["worst_case"]["unit_strength"]["c_gamma"]
    assert spread == pytest.approx(np.sqrt(smf.ols("dose ~ z + x1", people).fit().scale))

    for ties, source in (("efron", "regression"), ("breslow", "estimate")):
        own = smf.phreg(
            "days ~ z + x1", people, status=people.y, strata=people.race, ties=ties
        ).fit()
        result = unlurk.bound(own, treatment="z")
        expect_own(result, own.params[0])
        assert result["source"] == source


def test_other_results_give_their_own_estimate_variance_and_scale(people):
    gamma = sm.families.Gamma(sm.families.links.Log())
    grades = pd.cut(people.score, [-np.inf, 0, 1, np.inf])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        models = [
            ("log rate ratio", smf.negativebinomial("visits ~ z + x1", people).fit(disp=0)),
            ("difference in means", smf.mixedlm("score ~ z + x1", people, groups="ward").fit()),
            (
                "log odds ratio",
                smf.gee("y ~ z + x1", "ward", people, family=sm.families.Binomial()).fit(),
            ),
            ("log ratio of means", smf.glm("days ~ z + x1", people, family=gamma).fit()),
            (
                "log odds ratio",
                OrderedModel(grades, people[["z", "x1"]], distr="logit").fit(method="bfgs", disp=0),
            ),
            (
                "difference in means",
                smf.ols("score ~ z", people).fit(cov_type="HAC", cov_kwds={"maxlags": 2}),
            ),
        ]
    for effect, model in models:
        result = unlurk.analyze(model, treatment="z")
        expect_own(result, model.params["z"], model.bse["z"])
        assert result.effect == effect and "left out" in result.warnings[-1]


def test_pyfixest(people):
    import pyfixest

    for model in (
        pyfixest.feols("score ~ z + x1 | ward", people, vcov={"CRV1": "ward"}),
        pyfixest.feols("score ~ z + x1 | ward", people, weights="w"),
        pyfixest.fepois("visits ~ z + x1 | ward", people),
        pyfixest.feglm("y ~ z + x1", people, family="logit"),
    ):
        result = unlurk.bound(model, treatment="z")
        expect_own(result, model.coef()["z"], model.se()["z"])
        assert not result["worst_case"]["is_dose"]
        assert result.ordinary.conf_low == pytest.approx(model.confint().loc["z"].iloc[0])
    in_full = unlurk.bound("score ~ dose + x1 | ward", people, treatment="dose")["worst_case"]
    for model in (
        pyfixest.feols("score ~ dose + x1 | ward", people),
        pyfixest.fepois("visits ~ dose + x1 | ward", people),
    ):
        spread = unlurk.bound(model, treatment="dose")["worst_case"]["unit_strength"]["c_gamma"]
        assert spread == pytest.approx(in_full["unit_strength"]["c_gamma"])
    with pytest.raises(unlurk.ArgumentError, match="instruments"):
        unlurk.bound(pyfixest.feols("score ~ x1 | z ~ x2", people), treatment="z")


def test_doubleml(people):
    import doubleml
    from sklearn.linear_model import LinearRegression, LogisticRegression

    def data(treatment):
        return doubleml.DoubleMLData(people, "score", treatment, ["x1", "x2"])

    for model in (
        doubleml.DoubleMLIRM(data("z"), LinearRegression(), LogisticRegression()).fit(),
        doubleml.DoubleMLPLR(data("dose"), LinearRegression(), LinearRegression()).fit(),
    ):
        result = unlurk.bound(model)
        expect_own(result, model.coef[0], model.se[0])
    spread = result["worst_case"]["unit_strength"]["c_gamma"]
    assert spread == pytest.approx(model.nuisance_loss["ml_m"].item())


def test_what_would_be_misread_is_refused(people):
    cloglog = sm.families.Binomial(sm.families.links.CLogLog())
    for part, first in (
        ("cloglog link", smf.glm("y ~ z", people, family=cloglog).fit()),
        ("computed from the treatment", smf.ols("score ~ z + I(z * x1)", people).fit()),
        ("computed from the treatment", "score ~ z + I(z * x1)"),
        ("needs x1 as a term", "score ~ z + z:x1"),
        ("effect vary", smf.rlm("score ~ z * x1", people).fit()),
        ("class QuantReg", smf.quantreg("score ~ z", people).fit()),
        ("penalised", smf.ols("score ~ z", people).fit_regularized()),
        ("cannot be used", "score ~ z + nothing(x1)"),
    ):
        with pytest.raises(unlurk.ArgumentError, match=part):
            unlurk.bound(first, people, treatment="z")
    with pytest.raises(unlurk.ArgumentError, match="is an effect"):
        unlurk.bound(smf.rlm("score ~ 0 + C(race)", people).fit(), treatment="C(race)[1]")
    with pytest.raises(unlurk.DataError, match="'x3'"):
        unlurk.bound("score ~ z + x3", people, treatment="z")
    with pytest.raises(TypeError, match="not fitted"):
        unlurk.bound(smf.ols("score ~ z", people), treatment="z")


def test_a_learners_predictions_keep_its_estimate_and_give_benchmarks(people):
    import doubleml
    from sklearn.linear_model import LogisticRegression

    data = doubleml.DoubleMLData(people, "y", "z", ["x1", "x2"])
    for how in ({}, {"score": "ATTE"}, {"n_rep": 2, "normalize_ipw": True}):
        model = doubleml.DoubleMLIRM(data, LogisticRegression(), LogisticRegression(), **how).fit()
        result = unlurk.bound(model)
        expect_own(result, model.coef[0], model.se[0])
        assert result["source"] == "predictions" and result["outcome"]["family"] == "logit"
        assert result["worst_case"]["estimand"] == ("att" if "score" in how else "ate")
        assert {one["name"] for one in result.worst_case.benchmarks} == {"x1", "x2"}


def test_rows_that_are_not_the_fits_are_refused(people):
    from lifelines import CoxPHFitter

    shuffled = people.sort_values("x2").reset_index(drop=True)
    with pytest.raises(unlurk.DataError, match="has changed"):
        unlurk.bound(smf.ols("score ~ z", people).fit(), shuffled, "z", cluster="ward")
    model = CoxPHFitter().fit(people, "days", "y", formula="z + x1")
    for changed in (people.assign(x1=2 * people.x1), people.assign(days=shuffled.days)):
        with pytest.raises(unlurk.DataError, match="has changed"):
            unlurk.bound(model, changed, "z")


def test_an_untested_class_gives_its_estimate_with_a_warning(people):
    class Homemade(sm.GLM):
        pass

    model = Homemade.from_formula("y ~ z + dose", people, family=sm.families.Binomial()).fit()
    with pytest.warns(unlurk.UnlurkWarning, match="untested"):
        expect_own(unlurk.bound(model, treatment="z"), model.params["z"], model.bse["z"])
    with pytest.raises(unlurk.ArgumentError, match="treatment_sigma"):
        unlurk.bound(model, treatment="dose")


def test_arrow_and_parquet(people, tmp_path):
    import pyarrow

    path, formula = tmp_path / "people.parquet", "score ~ arm + np.sqrt(x1) + C(race)"
    people.to_parquet(path)
    wanted = unlurk.bound(formula, people, treatment="arm").ordinary
    table = pyarrow.Table.from_pandas(people)
    for data in (path, str(path), table, table.to_reader()):
        assert unlurk.bound(formula, data=data, treatment="arm").ordinary == wanted
    assert unlurk.describe(path)["rows"] == len(people)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(unlurk.DataError, match="Parquet"):
        unlurk.describe(path)


def test_an_event_study_and_counted_rows(people):
    import pyfixest
    from lifelines import CoxPHFitter

    for formula, name in (("i(race, ref=1)", "race::2"), ("i(race, dose, ref=0)", "race::1:dose")):
        model = pyfixest.feols(f"score ~ {formula} + x1 | ward", people)
        result = unlurk.bound(model, treatment=name)
        expect_own(result, model.coef()[name], model.se()[name])
        assert result["given_estimate"]["is_reproduced"]
    model = CoxPHFitter().fit(people, "days", "y", formula="z + x1", weights_col="tries")
    expect_own(unlurk.bound(model, people, "z"), model.params_["z"], model.standard_errors_["z"])


def test_random_groups_hide_no_covariate(people):
    model = smf.mixedlm("score ~ z + x1 + np.sin(ward)", people, groups="ward").fit()
    names = [one["name"] for one in unlurk.bound(model, treatment="z").worst_case.benchmarks]
    assert "np.sin(ward)" in names


def test_a_table_of_outcomes_or_of_models(people):
    result = unlurk.table(people, ["y", "score"], "z", ["x1"], by="race", cluster="ward")
    alone = unlurk.bound(people[people.race == 2], "score", "z", ["x1"], cluster="ward")
    keys = ["n", "estimate", "conf_low", "significance", "benchmark_multiple"]
    assert list(result.rows[keys].iloc[-1]) == pytest.approx(
        list(alone.summary_frame()[keys].iloc[0])
    )
    assert result.critical_value > 2.4

    models = {
        "crude": smf.ols("score ~ z", people).fit(),
        "done": alone,
        "other": smf.ols("score ~ x1", people).fit(),
    }
    listed = unlurk.table(models, treatment="z")
    assert list(listed.rows.estimate[:2]) == pytest.approx(
        [models["crude"].params["z"], alone.ordinary.estimate]
    )
    assert "no term 'z'" in listed.rows.reason[2] and listed.critical_value is None
    assert "crude" in repr(listed) and listed.plot()
