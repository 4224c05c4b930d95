test_that("a default variance may give way to a sandwich that is at most a tenth narrower", {
  expect_kinds(slack = 1.1, list(
    kind(lm(f, d), "score"), kind(aov(f, d), "score"), kind(glm(f, binomial, d), "event"),
    kind(glm(f, binomial, d), "cbind(hits, 6 - hits)"), kind(glm(f, poisson, d), "count"),
    kind(glm(f, quasipoisson, d), "count"), kind(glm(f, quasibinomial, d), "share"),
    kind(survival::coxph(f, d), "Surv(time, event)", "ows", "+ strata(g %% 2)"),
    kind(MASS::glm.nb(f, d), "count"), kind(MASS::polr(f, d, Hess = TRUE), "grade", "ws")
  ))
})

test_that("any other variance is kept", {
  expect_kinds(list(
    kind(glm(f, Gamma("log"), d), "amount"), kind(MASS::rlm(f, d), "score", "ws0"),
    kind(survival::coxph(f, d, ties = "breslow"), "Surv(time, event)", "os"),
    kind(survival::coxph(f, d, cluster = g), "Surv(time, event)", "ows"),
    kind(survival::clogit(f, d, method = "efron"), "event", "s", "+ strata(g)"),
    kind(survey::svyglm(f, survey::svydesign(~g, weights = ~w, data = d)), "score", "o0"),
    kind(survey::svyglm(f, replicated(d)), "score", "0"),
    kind(mgcv::gam(f, binomial, d), "event", "os0", "+ s(t, k = 5)"),
    kind(mgcv::bam(f, data = d), "score", "ws0", "+ s(t, k = 5)"),
    kind(lme4::lmer(f, d), "score", extra = "+ (1 | g)"),
    kind(lmerTest::lmer(f, d), "score", extra = "+ (1 | g) + (1 | t)"),
    kind(lme4::glmer(f, d, binomial, nAGQ = 0), "event", "os0", "+ (1 | g)"),
    kind(nlme::lme(f, d, ~ 1 | g, na.action = na.omit), "score", "s0"),
    kind(nlme::gls(f, d, weights = nlme::varIdent(~ 1 | z), na.action = na.omit), "score", "s0"),
    kind(MASS::glmmPQL(f, ~ 1 | g, poisson, na.omit(d), verbose = FALSE), "count", "o0"),
    kind(estimatr::lm_robust(f, d, clusters = g), "score", "ws0"),
    kind(estimatr::lm_robust(f, d, fixed_effects = ~g, se_type = "HC1"), "score", "ws"),
    kind(plm::plm(f, d, index = c("g", "t"), effect = "twoways"), "score", ""),
    kind(plm::plm(f, d, index = c("g", "t"), model = "random"), "score", ""),
    kind(ordinal::clm(f, data = d), "grade", "s"),
    kind(geepack::geeglm(f, binomial, na.omit(d), id = g, corstr = "exch"), "event", "ow0"),
    kind(glmmTMB::glmmTMB(f, d, glmmTMB::nbinom2), "count", "o0", "+ (1 | g)")
  ))
})
