/* Negative controls: known answers, exact properties, and what is refused. */
#include "tests/support/known.h"

SUITE(negcontrol);

#define ROLES " --outcome y --treatment a --nc-exposure z --nc-outcome w"
#define BINARY "negcontrol data/negcontrol/binary.csv" ROLES
#define POLYTOMOUS "negcontrol data/negcontrol/polytomous.csv" ROLES

static const char *const ESTIMATORS[] = {"gest", "ipw", "or", "mle", "mr"};

Test(negcontrol, known_answers_with_components_and_rank_tests) {
    expect_known("data/negcontrol/known.json", false);
}

Test(negcontrol, known_answers_for_heart_catheters) {
    need_shared_data();
    expect_known("data/negcontrol/known.json", true);
    cr_expect(
        warnings_with(call("negcontrol shared/rhc_negcontrol.csv --outcome days30 --treatment rhc "
                           "--nc-exposure pafi_high "
                           "--nc-outcome hema_high --covariates age,female,apache,surv2m,dnr"),
                      "weak negative controls"));
}

Test(negcontrol, all_five_agree_under_saturated_models) {
    const unlurk_result *results[] = {
        call(POLYTOMOUS), call(POLYTOMOUS " --link logit"),
        call(BINARY " --covariates g1 --nc-exposure-model a,g1,a:g1 --outcome-model a,g1,a:g1 "
                    "--ratio-model a,g1,a:g1 --contrast-model g1"),
        call(POLYTOMOUS " --covariates x2 --nc-exposure-model a,x2,factor(a):x2 --outcome-model "
                        "a,x2,a:x2 --ratio-model a,x2,a:x2 --contrast-model x2")};
    for (size_t r = 0; r < UL_COUNT(results); r++) {
        for (size_t e = 0; e < UL_COUNT(ESTIMATORS); e++) {
            expect_close(estimated(results[r], ESTIMATORS[e], "estimate"),
                         estimated(results[r], "mr", "estimate"), 1e-9);
            expect_close(estimated(results[r], ESTIMATORS[e], "std_error"),
                         estimated(results[r], "mr", "std_error"), 1e-7);
        }
    }
}

/* Writes a table that is a population exactly, and returns its true effect. Every model needs x. */
static double write_population(int levels) {
    static const int COUNTS[2][2][3][3] = {
        /* by x, a, z and u */
        {{{6, 1, 1}, {2, 4, 1}, {1, 1, 3}}, {{3, 1, 1}, {1, 7, 2}, {1, 2, 5}}},
        {{{2, 1, 1}, {1, 6, 2}, {1, 1, 7}}, {{9, 2, 1}, {1, 3, 1}, {2, 1, 4}}}};
    static const int W_COUNTS[2][2][3][3] = {
        /* by levels, x, u and w; each sums to 6 */
        {{{5, 1, 0}, {2, 4, 0}}, {{4, 2, 0}, {0, 6, 0}}},
        {{{4, 1, 1}, {1, 4, 1}, {1, 2, 3}}, {{3, 2, 1}, {0, 5, 1}, {1, 0, 5}}}};
    FILE *file = fopen("population.csv", "w");
    double effects = 0.0, rows = 0.0;
    fputs("x,a,z,w,y\n", file);
    for (int cell = 0; cell < 4 * levels * levels * levels; cell++) {
        const int x = cell % 2, a = cell / 2 % 2, z = cell / 4 % levels,
                  u = cell / 4 / levels % levels, w = cell / 4 / levels / levels;
        const int untreated = 3 * x + (2 + 3 * x) * u * u, effect = 1 + u + 2 * x * u;
        for (int copy = 0; copy < COUNTS[x][a][z][u] * W_COUNTS[levels - 2][x][u][w]; copy++) {
            fprintf(file, "%d,%d,%d,%d,%d\n", x, a, z, w, untreated + a * effect);
            effects += effect;
            rows++;
        }
    }
    fclose(file);
    return effects / rows;
}

#define RIGHT_EXPOSURES " --treatment-model x --nc-exposure-model a,x,a:x"
#define RIGHT_RATIO " --ratio-model a,x,a:x"
#define RIGHT_CONTRASTS " --contrast-model x"
#define RIGHT_BASELINES " --nc-outcome-model x --outcome-model a,x,a:x"

Test(negcontrol, on_an_exact_population_mr_needs_only_one_set_of_models) {
    static const struct {
        const char *models, *right, *wrong;
    } SETS[] = {{RIGHT_EXPOSURES RIGHT_RATIO, "gest", "ipw"},
                {RIGHT_EXPOSURES RIGHT_CONTRASTS, "ipw", "gest"},
                {RIGHT_RATIO RIGHT_CONTRASTS RIGHT_BASELINES, "or", "gest"}};
    for (int levels = 2; levels <= 3; levels++) {
        const double truth = write_population(levels);
        for (size_t set = 0; set < UL_COUNT(SETS); set++) {
            const unlurk_result *result =
                call("negcontrol population.csv" ROLES "%s", SETS[set].models);
            expect_close(estimated(result, "mr", "estimate"), truth, 1e-10);
            expect_close(estimated(result, SETS[set].right, "estimate"), truth, 1e-10);
            cr_expect(fabs(estimated(result, SETS[set].wrong, "estimate") - truth) > 1e-3,
                      "%d levels, M%zu", levels, set + 1);
        }
        cr_expect(fabs(estimated(call("negcontrol population.csv" ROLES), "mr", "estimate") -
                       truth) > 1e-3);
    }
}

Test(negcontrol, the_pseudo_inverse_of_full_rank_is_the_inverse) {
    const unlurk_result *plain = call(POLYTOMOUS " --covariates x1 --estimators mle"),
                        *pseudo = call(POLYTOMOUS " --covariates x1 --reduce pinv");
    cr_expect_eq(unlurk_result_count(pseudo, "estimates"), 1);
    expect_close(estimated(pseudo, "mle", "estimate"), estimated(plain, "mle", "estimate"), 1e-10);
    expect_close(estimated(pseudo, "mle", "std_error"), estimated(plain, "mle", "std_error"), 1e-7);
}

Test(negcontrol, units_and_names_of_levels_change_nothing) {
    shell("awk -F, -v OFS=, -v CONVFMT=%%.17g 'NR > 1 {$1 *= 1e9; $2 = $2 ? \"yes\" : \"no\"; $3 = "
          "\"z\" $3; $5 = 1e4 * $5 + 1e6} 1' "
          "data/negcontrol/polytomous.csv >recoded.csv");
    const unlurk_result *plain = call(POLYTOMOUS " --covariates x1,x1^2"),
                        *recoded = call("negcontrol recoded.csv" ROLES " --covariates x1,x1^2");
    expect_close(estimated(recoded, "mr", "estimate") / 1e9, estimated(plain, "mr", "estimate"),
                 1e-8);
    expect_close(estimated(recoded, "mr", "std_error") / 1e9, estimated(plain, "mr", "std_error"),
                 1e-8);
}

Test(negcontrol, wrong_calls_are_refused) {
    expect_refusal(
        "--nc-outcome is missing",
        "negcontrol data/negcontrol/binary.csv --outcome y --treatment a --nc-exposure z");
    expect_refusal("two roles", BINARY " --treatment Z");
    expect_refusal("take that out of --outcome-model", BINARY " --outcome-model a,x1:w");
    expect_refusal("take that out of --contrast-model", BINARY " --contrast-model a");
    expect_refusal("not two-valued", POLYTOMOUS " --treatment z4 --route categorical");
    expect_refusal("use --route regression",
                   "negcontrol data/negcontrol/binary.csv --outcome y --treatment a --nc-exposure "
                   "x1 --nc-outcome w --route categorical");
    expect_refusal("from 2 to 20", BINARY " --confounder-levels 1");
    expect_refusal("has only 2 levels", BINARY " --confounder-levels 3");
    expect_refusal("lacks z", BINARY " --contrasts a,az");
    expect_refusal("choose among gest", BINARY " --estimators mr,dr");
    expect_refusal("mle only", BINARY " --reduce pinv --estimators mr");
    expect_refusal("leaves --ratio-model empty", BINARY " --ratio-model 1 --ratio-no-intercept");
    expect_refusal("--treatment-model is collinear on all rows",
                   BINARY " --treatment-model g1,g1^2");
    cr_expect_eq(
        warnings_with(call(BINARY " --covariates g1,g1^2"), "dropped g1^2 from the covariates"), 1);
}

/* binary.csv, changed by an awk action. */
static const char *changed(const char *action) {
    cr_assert_eq(
        shell("awk -F, -v OFS=, 'NR > 1 {%s} 1' data/negcontrol/binary.csv >changed.csv", action)
            .status,
        0);
    return "negcontrol changed.csv" ROLES;
}

Test(negcontrol, unusable_data_are_refused) {
    expect_refusal("has one level", "%s", changed("$4 = 1"));
    expect_refusal("no rows with a=1 and z=2; merge levels of z", "%s",
                   changed("if (!$2 && NR < 99) $3 = 2"));
    expect_refusal("more than the limit of 200", "%s --confounder-levels 4",
                   changed("$3 = NR % 8; $4 = int(NR / 8) % 8"));
    expect_refusal("--nc-outcome-model is collinear on the rows with a=0 and z=0",
                   "%s --nc-outcome-model x1 --estimators mr", changed("if (!$2 && !$3) $5 = 1"));
    expect_refusal("--outcome-model is collinear on the rows with z=0",
                   "%s --outcome-model x1 --estimators or,mr", changed("if (!$3) $5 = 1"));
    const reply diverged =
        try_call("%s --link logit --estimators mr", changed("if (!$2 && !$3) $4 = 0"));
    cr_expect_eq(diverged.status, UNLURK_ERR_DATA);
    expect_holds(diverged.error, "--nc-outcome-model does not converge");
    expect_holds(diverged.error, "--link identity");

    shell("awk 'BEGIN {print \"y,a,z,w\"; for (i = 0; i < 160; i++) print i %% 7 \",\" i %% 2 "
          "\",\" int(i / 2) %% 2 \",\" int(i / 4) %% 2}' >even.csv");
    for (size_t e = 0; e < UL_COUNT(ESTIMATORS); e++)
        expect_refusal("z carries no information about w",
                       "negcontrol even.csv" ROLES " --estimators %s", ESTIMATORS[e]);
    expect_refusal("z carries no information about w",
                   "negcontrol even.csv" ROLES " --reduce pinv");
}

Test(negcontrol, doubtful_data_get_warnings) {
    cr_expect_eq(unlurk_result_count(call(POLYTOMOUS " --covariates x1,x2"), "warnings"), 0);
    cr_expect_eq(
        warnings_with(call("negcontrol data/negcontrol/polytomous.csv --outcome y --treatment a "
                           "--nc-exposure noise --nc-outcome w --estimators mr"),
                      "weak negative controls: F statistic"),
        2);
    cr_expect(warnings_with(call(POLYTOMOUS " --confounder-levels 2 --estimators or"),
                            "more than 2 levels"));
    cr_expect(warnings_with(call("%s --contrast-model x1", changed("if ($5 > 0.5) $4 = 1 - $4")),
                            "simplify --contrast-model"));
    cr_expect(
        warnings_with(call("%s --covariates x1",
                           changed("$5 = NR == 2 ? 9 - 18 * $2 : 2 * $2 - 1 + 4 * ($5 - 0.5)")),
                      "extreme weights: 1 row"));

    const char *rare = changed("if (NR < 8) {$2 = NR % 2; $3 = -1; $4 = 0}");
    const unlurk_result *result = call("%s --link logit --estimators mr", rare);
    cr_expect(warnings_with(result, "only 3 rows with a=1 and z=-1"));
    cr_expect(warnings_with(result, "dropped the coarsening z = -1 | 0+1"));
    const reply failing = try_call("%s --estimators gest --bootstrap 50",
                                   changed("if ($2) $3 = NR == 2; if ($2 && $3) $4 = 1"));
    expect_holds(failing.error, "more than 10%");
}

Test(negcontrol, a_failed_model_loses_only_the_estimators_that_need_it) {
    const char *line = changed("if ($5 > 0.9) $2 = 1; $5 = $5 > 0.9 ? \"far\" : \"near\"");
    const unlurk_result *result = call("%s --covariates x1 --bootstrap 10", line);
    cr_expect_eq(warnings_with(result, "never occurs where x1=far"), 3);
    cr_expect_str_eq(text(result, "estimates/4/status"), "no_fit");
    cr_expect_str_eq(text(result, "headline"), "or");
    cr_expect_eq(estimated(result, "or", "estimate"),
                 estimated(call("%s --covariates x1 --estimators or", line), "or", "estimate"));
    cr_expect_eq(shell("\"$UNLURK\" %s --covariates x1 --estimators mr", line).status, 2);
}

Test(negcontrol, estimators_that_depend_on_the_origin_say_so) {
    cr_expect_eq(warnings_with(call(BINARY " --covariates x1"), "origin"), 0);
    const unlurk_result *moved = call("%s --covariates x1", changed("$1 += 1000 + sin(NR)"));
    cr_expect(warnings_with(moved, "ipw depends on the origin of y"));
    cr_expect_eq(warnings_with(moved, "mr depends"), 0);
}
