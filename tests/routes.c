/* The regression routes of negcontrol and tsiv. */
#include "host/core/method.h"
#include "tests/support/known.h"

SUITE(routes);

#define ROLES " --outcome y --treatment a --covariates x"
#define CONTROLS "negcontrol data/routes/controls.csv" ROLES
#define PAIRS " --nc-exposure z1,z2 --nc-outcome w1,w2"
#define FILES "tsiv data/routes/primary.csv data/routes/auxiliary.csv" ROLES

/* Runs an awk action on each row of a file, after another on its header. */
static void change(const char *from, const char *to, const char *header, const char *action) {
    cr_assert_eq(shell("awk -F, -v OFS=, -v CONVFMT=%%.17g 'NR == 1 {%s} NR > 1 {%s} 1' "
                       "data/routes/%s.csv >%s.csv",
                       header, action, from, to)
                     .status,
                 0);
}

static void expect_same_entry(const unlurk_result *got, const unlurk_result *wanted, double unit,
                              double tolerance) {
    static const char *const KEYS[] = {"estimate", "std_error", "robust_low", "robust_high"};
    for (size_t i = 0; i < UL_COUNT(KEYS); i++)
        expect_close(number(got, "estimates/0/%s", KEYS[i]) / unit,
                     number(wanted, "estimates/0/%s", KEYS[i]), tolerance);
    expect_close(number(got, "estimates/0/strength"), number(wanted, "estimates/0/strength"),
                 tolerance);
}

Test(routes, known_answers) {
    expect_known("data/routes/known.json", false);
}

Test(routes, linear_controls_give_two_stage_least_squares) {
    write_text("check.R",
               "d <- read.csv('data/routes/controls.csv')\n"
               "x <- with(d, cbind(a, w1, w2, x, 1)); z <- with(d, cbind(a, z1, z2, x, 1))\n"
               "inverse <- solve(crossprod(z, x)); b <- inverse %*% crossprod(z, d$y)\n"
               "se <- sqrt(diag(inverse %*% crossprod(z * c(d$y - x %*% b)) %*% t(inverse)))\n"
               "of <- function(y) coef(lm(y ~ z - 1))[1]\n"
               "cat(sprintf('%.15g', c(b[1], se[1], b[3], se[3], of(d$y), of(d$w1))))");
    static const char *const KEYS[] = {"estimates/0/estimate",
                                       "estimates/0/std_error",
                                       "nc_outcomes/1/ratio",
                                       "nc_outcomes/1/ratio_std_error",
                                       "estimates/0/confounded/estimate",
                                       "nc_outcomes/0/apparent_effect/estimate"};
    const unlurk_result *result = call(CONTROLS PAIRS);
    char *numbers = (char *)shell("Rscript check.R").out;
    for (size_t i = 0; i < UL_COUNT(KEYS); i++) {
        const double wanted = strtod(numbers, &numbers);
        expect_close(number(result, "%s", KEYS[i]), wanted, 1e-10);
    }
    cr_expect_eq(unlurk_result_count(result, "warnings"), 0);
}

Test(routes, the_route_follows_the_call) {
    static const char *const CALLS[][2] = {{"", "categorical"},
                                           {"--nc-outcome-family gaussian", "regression"},
                                           {"--treatment weight", "regression"},
                                           {"--nc-exposure weight", "regression"}};
    for (size_t i = 0; i < UL_COUNT(CALLS); i++)
        cr_expect_str_eq(text(call("negcontrol data/routes/two_valued.csv" ROLES
                                   " --nc-exposure z --nc-outcome w %s",
                                   CALLS[i][0]),
                              "route"),
                         CALLS[i][1]);
    change("two_valued", "named", "$3 = \"\\\"z,w\\\"\"", "");
    cr_expect_str_eq(
        text(call("negcontrol named.csv" ROLES " --nc-exposure z,w --nc-outcome w"), "route"),
        "categorical");
}

Test(routes, repeated_lists_join_and_other_repeats_are_warned_of) {
    expect_same_entry(
        call(CONTROLS " --nc-exposure z1 --nc-outcome w1 --nc-exposure z2 --nc-outcome w2"),
        call(CONTROLS PAIRS), 1.0, 0.0);
    expect_holds(shell("\"$UNLURK\" " CONTROLS PAIRS " --treatment dose").err,
                 "--treatment is given twice, so dose is used and not a");
}

Test(routes, units_and_origins_change_nothing) {
    change("controls", "moved", "",
           "$4 = 1e6 * $4 + 1e9; $8 = 1e-7 * $8 + 1e-3; $11 = 1e5 * $11 - 1e8");
    expect_same_entry(call("negcontrol moved.csv" ROLES PAIRS " --nc-exposure z3"),
                      call(CONTROLS PAIRS " --nc-exposure z3"), 1e5, 1e-7);
}

Test(routes, an_absorbed_factor_changes_nothing) {
    static const char *const CALLS[] = {
        CONTROLS PAIRS ",flag --nc-exposure z3,weak --nc-outcome-family gaussian,gaussian,logit "
                       "--outcome count --outcome-family poisson --weights weight --level 0.2",
        FILES " --instrument z2,z3 --cluster site"};
    for (size_t i = 0; i < UL_COUNT(CALLS); i++) {
        force_thresholds("absorbed_levels=1000");
        const unlurk_result *dense = call("%s --covariates factor(site) --bootstrap 4", CALLS[i]);
        force_thresholds("absorbed_levels=2,threaded_rows=0");
        const unlurk_result *absorbed =
            call("%s --covariates factor(site) --bootstrap 4", CALLS[i]);
        expect_same_tree(json_object_get(absorbed->tree, "estimates"),
                         json_object_get(dense->tree, "estimates"), "estimates", 1e-6);
    }
}

Test(routes, a_level_with_no_events_is_taken_to_its_limit) {
    change("controls", "limit", "$16 = \"kind\"",
           "$16 = NR % 10 ? \"usual\" : \"immune\"; if (NR % 10 == 0) $12 = 0");
    shell("grep -v immune limit.csv >rest.csv");
    change("controls", "decided", "", "if ($2) $12 = 0");
#define EVENTS                                                                                     \
    " --outcome event --outcome-family logit --treatment a --nc-exposure z1 --nc-outcome w1"
    expect_close(number(call("negcontrol limit.csv" EVENTS " --covariates kind"),
                        "estimates/0/confounded/std_error"),
                 number(call("negcontrol rest.csv" EVENTS), "estimates/0/confounded/std_error"),
                 1e-7);
    expect_refusal("predicts 'event' perfectly", "negcontrol decided.csv" EVENTS);
}

Test(routes, weak_controls_lead_with_the_set) {
    change("controls", "noise", "", "$4 = sin(NR * NR)");
    unlurk_result *result = call("negcontrol noise.csv" ROLES " --nc-exposure z1 --nc-outcome w1");
    cr_expect_str_eq(text(result, "estimates/0/robust_set"), "whole_line");
    cr_expect(warnings_with(result, "Use the robust set"));
    expect_in_order(rendered(result, UNLURK_FORMAT_TEXT), "any value", "proximal two-stage");
    result = call("negcontrol noise.csv" ROLES " --nc-exposure z1 --nc-outcome w1 --strata flag");
    cr_expect(warnings_with(result, "controls are weak") &&
              isnan(number(result, "estimates/0/strength")));
}

Test(routes, doubts) {
    cr_expect(
        warnings_with(call(CONTROLS " --nc-exposure z1,w2 --nc-outcome w1"), "exposures disagree"));
    cr_expect(
        warnings_with(call(CONTROLS " --nc-exposure z1,z2,z3,weak --nc-outcome w1,w2,flag,count"),
                      "over 3 control outcomes"));
    change("controls", "few", "", "$15 = NR % 7");
    const unlurk_result *few = call("negcontrol few.csv" ROLES PAIRS " --cluster site");
    cr_expect(warnings_with(few, "needs 8 clusters and there are 7") &&
              warnings_with(few, "One cluster carries"));
    cr_expect_str_eq(text(few, "estimates/0/robust_set"), "");
    change("primary", "p", "", "$1 += 6 * $2");
    cr_expect(
        warnings_with(call("tsiv p.csv data/routes/auxiliary.csv" ROLES " --instrument z1,z2"),
                      "instruments disagree"));
    change("primary", "p", "", "$1 += 9 * $3; $7 = NR % 40");
    change("auxiliary", "a", "", "$7 = NR % 40");
    cr_expect(warnings_with(call("tsiv p.csv a.csv" ROLES " --instrument z2,factor(site)"),
                            "pull the estimate towards 0"));
}

Test(routes, refusals) {
    expect_refusal("needs its own negative control exposure",
                   CONTROLS " --nc-exposure z1 --nc-outcome w1,w2");
    expect_refusal("'z1' has two roles", CONTROLS PAIRS ",z1");
    expect_refusal("'x' has two roles", CONTROLS PAIRS " --nc-exposure x");
    expect_refusal("there flag^2 is constant, or a combination",
                   CONTROLS PAIRS " --nc-exposure flag,flag^2");
    expect_refusal("'w1' is not two-valued", CONTROLS PAIRS " --nc-outcome-family logit");
    expect_refusal("no negative value", CONTROLS PAIRS " --outcome-family poisson");
    expect_refusal("3 families for 2 columns",
                   CONTROLS PAIRS " --nc-outcome-family logit,logit,logit");
    expect_refusal("--link is not for the regression route", CONTROLS PAIRS " --link logit");
    expect_refusal("--modifiers is not for the regression route",
                   FILES " --instrument z1,z2 --modifiers x");
    change("controls", "twin", "", "$9 = 2 * $8 + $1");
    expect_refusal("no information about each other", "negcontrol twin.csv" ROLES PAIRS);
    change("auxiliary", "lacking", "", "if ($7 == 5) $7 = 6");
    expect_refusal("the rows of lacking.csv: none has level '5'",
                   "tsiv data/routes/primary.csv lacking.csv" ROLES " --instrument factor(site)");
}

Test(routes, each_file_drops_its_own_covariates) {
    change("primary", "p", "$8 = \"year\"", "$8 = 1990");
    change("auxiliary", "a", "$8 = \"year\"", "$8 = 1990 + NR % 3");
    const unlurk_result *result = call("tsiv p.csv a.csv" ROLES ",year --instrument z1,z2");
    cr_expect(warnings_with(result, "dropped year from the covariates of p.csv"));
    expect_same_entry(result, call("tsiv p.csv a.csv" ROLES ",year --instrument z2,z1"), 1.0, 1e-7);
}

Test(routes, one_instrument_gives_the_weighting_routes_two_stage_estimate) {
    const unlurk_result
        *own = call(FILES " --instrument z2 --route regression --weights weight --cluster site"),
        *other = call(FILES " --instrument z2 --estimators ts2sls --weights weight --cluster site");
    expect_same_entry(own, other, 1.0, 1e-8);
}

Test(routes, full_compliance_has_a_set) {
    change("auxiliary", "a", "", "$1 = $2");
    const unlurk_result *result =
        call("tsiv data/routes/primary.csv a.csv" ROLES " --instrument z1,z2");
    expect_close(number(result, "estimates/0/robust_high"), number(result, "estimates/0/conf_high"),
                 0.01);
}

Test(routes, one_sided_non_compliance_is_taken_to_its_limit) {
    change("auxiliary", "a", "", "$1 = $2 && $1 > 0");
#define ONE_SIDED "tsiv data/routes/primary.csv a.csv --outcome y --treatment a --instrument z1"
    const unlurk_result *logistic = call(ONE_SIDED " --treatment-model logistic"),
                        *linear = call(ONE_SIDED);
    cr_expect_str_eq(text(logistic, "headline"), "tr");
    for (size_t e = 0; e < 6; e++) { /* Both models are saturated. */
        expect_close(number(logistic, "estimates/%zu/estimate", e),
                     number(linear, "estimates/%zu/estimate", e), 1e-8);
        expect_close(number(logistic, "estimates/%zu/std_error", e),
                     number(linear, "estimates/%zu/std_error", e), 1e-8);
    }
    const unlurk_result *adjusted =
        call(ONE_SIDED " --treatment-model logistic --covariates x --bootstrap 200");
    expect_close(estimated(adjusted, "tr", "boot_std_error") /
                     estimated(adjusted, "tr", "std_error"),
                 1.0, 0.15);
}

Test(routes, tsiv_falls_back_on_a_consistent_estimator) {
    change("primary", "p", "$8 = \"place\"", "$1 += 1000; $8 = NR % 9 ? \"both\" : \"here\"");
    change("auxiliary", "a", "$8 = \"place\"", "$5 += 0.2; $8 = \"both\"");
    const unlurk_result *result =
        call("tsiv p.csv a.csv" ROLES " --instrument z1 --sample-terms z1,place");
    cr_expect_str_eq(text(result, "headline"), "ts2sls");
    cr_expect(warnings_with(result, "perfectly where place=here"));
}

Test(routes, a_large_factor_is_warned_of_before_the_work) {
    shell("\"$UNLURK\" simulate negcontrol --n 80000 -o - | awk -F, -v OFS=, '{print $0, NR == 1 ? "
          "\"g\" : \"g\" NR %% 64}' >large.csv");
    const finished done = shell("\"$UNLURK\" negcontrol large.csv --outcome y --treatment a "
                                "--nc-exposure z --nc-outcome w --covariates g --estimators or");
    cr_expect(strncmp(done.out, "Slow", 4) == 0 && !strstr(done.out + 4, "Slow"), "%s", done.out);
    expect_holds(done.err, "With --route regression it is absorbed");
}

Test(routes, the_classical_estimator_says_when_the_origin_matters) {
    change("primary", "p", "", "$1 += 1000");
    cr_expect(warnings_with(call("tsiv p.csv data/routes/auxiliary.csv" ROLES " --instrument z1"),
                            "tsiv depends on the origin of y"));
}

Test(routes, small_levels_among_the_covariates_are_warned_of) {
    change("controls", "pairs", "", "$15 = int(NR / 2)");
#define IN_PAIRS "negcontrol pairs.csv" ROLES ",factor(site) --nc-exposure z1 --nc-outcome w1"
    const unlurk_result *plain = call(IN_PAIRS), *clustered = call(IN_PAIRS " --cluster site");
    cr_expect(warnings_with(plain, "give it as --cluster too") &&
              !warnings_with(clustered, "too small"));
    expect_close(number(clustered, "estimates/0/std_error") /
                     number(plain, "estimates/0/std_error"),
                 M_SQRT2, 0.01);
    cr_expect(
        warnings_with(call(IN_PAIRS " --outcome event --outcome-family logit"), "biases a logit"));
}

Test(routes, strata_hide_no_disagreement) {
    change("primary", "p", "", "$1 += 6 * $2");
    const unlurk_result *results[] = {
        call(CONTROLS " --nc-exposure z1,w2 --nc-outcome w1 --strata flag"),
        call("tsiv p.csv data/routes/auxiliary.csv" ROLES " --instrument z1,z2 --strata site")};
    for (size_t i = 0; i < UL_COUNT(results); i++)
        cr_expect(warnings_with(results[i], "disagree") &&
                  isnan(number(results[i], "diagnostics/overid_p")));
}

Test(routes, a_treatment_that_the_covariates_decide_is_refused) {
    change("auxiliary", "a", "", "$1 = 3 * $5 + 1");
    expect_refusal("not identified",
                   "tsiv data/routes/primary.csv a.csv" ROLES " --instrument z1,z2");
}
