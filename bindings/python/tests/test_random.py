"""Models drawn at random: contrasts, intercepts, weights, offsets, gaps and variances."""

import os
import warnings

import lifelines
import numpy as np
import pandas as pd
import pyfixest
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
import unlurk
from scipy.special import expit
from statsmodels.discrete.conditional_models import ConditionalLogit
from statsmodels.miscmodels.ordinal_model import OrderedModel

ROWS = 480
GAMMA = sm.families.Gamma(sm.families.links.Log())


class Draw:
    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        d = pd.DataFrame({"g": np.arange(ROWS) // 20, "x": random.normal(size=ROWS)})
        d["k"], d["z"] = random.choice(list("abcd"), ROWS), random.binomial(1, expit(0.6 * d.x))
        d["arm"], d["signed"] = np.where(d.z, "new", "basic"), 2 * d.z - 1
        d["dose"] = 0.5 * d.x + random.normal(size=24)[d.g] + random.normal(size=ROWS)
        index = 0.6 * d.z + 0.2 * d.dose + 0.4 * d.x + random.normal(0, 0.4, 24)[d.g]
        d["score"] = index + random.normal(size=ROWS) * (1 + d.z)
        d["event"], d["hits"] = (random.binomial(n, expit(index - 0.5)) for n in (1, 6))
        d["share"], d["misses"] = expit(index + random.normal(size=ROWS)), 6 - d.hits
        d["count"] = random.negative_binomial(4, 4 / (4 + np.exp(index)))
        d["amount"] = random.gamma(2, np.exp(index) / 2)
        d["grade"] = np.digitize(index + random.logistic(size=ROWS), [-1, 0.5, 1.5])
        d["time"] = np.ceil(20 * random.exponential(np.exp(-index)))
        d["w"], d["o"] = random.uniform(0.5, 3, ROWS), random.normal(0, 0.1, ROWS)
        self.d = d.drop(random.choice(ROWS, self.pick(0, 15), replace=False))
        self.gappy = d.assign(x=self.d.x)
        self.treatment = self.pick("z", "arm", "arm", "signed", "dose")
        self.slack = 1.0

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def formula(
        self, response, codings=("Sum", "Helmert", "Poly", "Diff"), may_lack_intercept=True
    ):
        term = self.pick("arm", *(f"C(arm, {one})" for one in codings))
        start = self.pick("", "", "0 + " * may_lack_intercept)
        rest = self.pick("x", "x + k", "x * k", "x + I(x**2)")
        return f"{response} ~ {start}{term if self.treatment == 'arm' else self.treatment} + {rest}"

    def maybe(self, **options):
        return {name: value for name, value in options.items() if self.pick(True, False)}

    def fit(self, model, **how):
        clustered = {"cov_type": "cluster", "cov_kwds": {"groups": self.d.g}}
        variance = self.pick({}, {"cov_type": "HC1"}, {"cov_type": "HC3", "use_t": True}, clustered)
        self.slack = 1.0 if variance else 1.1
        return model.fit(**variance, **how)

    def own_effect(self, model):
        """Apart from the package: the estimate and standard error, by the treatment's own coding."""
        if hasattr(model, "params_"):
            names, values = model.params_.index, model.params_
            variance = np.diag(model.standard_errors_**2)
        elif hasattr(model, "coef"):
            names, values, variance = model.coef().index, model.coef(), model._vcov
        else:
            names, values, variance = model.model.exog_names, model.params, model.cov_params()
        own = [
            k for k, name in enumerate(names) if name.removeprefix("C(").startswith(self.treatment)
        ]
        gaps = {"[S.": -2, "[H.": 2, ".Linear": 2**0.5, "signed": 2}
        gap = next((gap for mark, gap in gaps.items() if mark in names[own[-1]]), 1)
        loads = np.array([gap] if len(own) == 1 else [0, gap] if "C(" in names[own[0]] else [-1, 1])
        block = np.asarray(variance)[np.ix_(own, own)]
        return loads @ np.asarray(values)[own], np.sqrt(loads @ block @ loads)


def glm(r, response, family):
    options = r.maybe(var_weights=r.d.w, offset=r.d.o)
    return r.fit(smf.glm(r.formula(response), r.d, family=family, **options))


def cox(r):
    r.slack = 1.1
    options = r.maybe(strata=r.d.g % 2, offset=r.d.o)
    formula = r.formula("time", may_lack_intercept=False)
    return smf.phreg(formula, r.d, r.d.event, ties=r.pick("efron", "breslow"), **options).fit()


def numbers(r):
    r.treatment = r.pick("z", "signed", "dose")
    return r.d[[r.treatment, "x"]]


def fixest(r, fit, response, **how):
    formula = r.formula(response, (), False) + r.pick("", " | g")
    return fit(formula, r.gappy, vcov=r.pick("iid", "hetero", {"CRV1": "g"}), **how)


KINDS = {
    "OLS": lambda r: r.fit(smf.ols(r.formula("score"), r.gappy)),
    "WLS": lambda r: r.fit(smf.wls(r.formula("score"), r.d, weights=r.d.w)),
    "GLS": lambda r: smf.gls(r.formula("score"), r.d, sigma=r.d.w.to_numpy()).fit(),
    "RLM": lambda r: smf.rlm(r.formula("score"), r.gappy).fit(),
    "Logit": lambda r: r.fit(smf.logit(r.formula("event"), r.gappy), disp=0),
    "Poisson": lambda r: r.fit(
        smf.poisson(r.formula("count"), r.d, **r.maybe(exposure=r.d.w)), disp=0
    ),
    "binomial": lambda r: glm(r, "event", sm.families.Binomial()),
    "trials": lambda r: glm(r, "hits + misses", sm.families.Binomial()),
    "shares": lambda r: glm(r, "share", sm.families.Binomial()),
    "Gamma": lambda r: glm(r, "amount", GAMMA),
    "quasi": lambda r: smf.glm(r.formula("count"), r.gappy, family=sm.families.Poisson()).fit(
        scale="X2"
    ),
    "NegativeBinomial": lambda r: r.fit(
        smf.negativebinomial(r.formula("count"), r.gappy), disp=0, maxiter=200
    ),
    "NegativeBinomialP": lambda r: sm.NegativeBinomialP.from_formula(r.formula("count"), r.d).fit(
        disp=0, maxiter=200
    ),
    "GeneralizedPoisson": lambda r: sm.GeneralizedPoisson.from_formula(r.formula("count"), r.d).fit(
        disp=0, maxiter=200
    ),
    "MixedLM": lambda r: smf.mixedlm(r.formula("score"), r.d, groups="g").fit(),
    "GEE": lambda r: smf.gee(
        r.formula("event"), "g", r.d, family=sm.families.Binomial(), **r.maybe(weights=r.d.w)
    ).fit(),
    "OrderedModel": lambda r: OrderedModel(r.d.grade, numbers(r), distr="logit").fit(
        method="bfgs", disp=0
    ),
    "ConditionalLogit": lambda r: ConditionalLogit(r.d.event, numbers(r), groups=r.d.g).fit(disp=0),
    "PHReg": cox,
    "lifelines": lambda r: lifelines.CoxPHFitter().fit(
        r.d,
        "time",
        "event",
        formula=r.formula("", (), False)[3:],
        **r.maybe(weights_col="w", strata="g", robust=True),
    ),
    "feols": lambda r: fixest(r, pyfixest.feols, "score", **r.maybe(weights="w")),
    "fepois": lambda r: fixest(r, pyfixest.fepois, "count"),
    "feglm": lambda r: fixest(r, pyfixest.feglm, "event", family="logit"),
}


@pytest.mark.parametrize("seed", range(int(os.environ.get("UNLURK_DRAWS", 3))))
@pytest.mark.parametrize("kind", KINDS)
def test_a_model_keeps_its_estimate_and_is_no_surer(kind, seed):
    draw = Draw([list(KINDS).index(kind), seed])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = KINDS[kind](draw)
        result = unlurk.bound(model, draw.d if kind == "lifelines" else None, draw.treatment)
    estimate, error = draw.own_effect(model)
    assert result.ordinary.estimate == pytest.approx(estimate, abs=1e-3 * error)
    width = result.ordinary.conf_high - result.ordinary.conf_low
    assert width * draw.slack * (1 + 1e-6) >= 2 * 1.959964 * error
    assert "x" in [one["name"] for one in result.worst_case.benchmarks]
    assert not any("far from" in text or "untested" in text for text in result.warnings)
