/* Weights, clusters and strata in negcontrol and tsiv, for every estimator. */
#include "tests/support/known.h"

SUITE(surveyed);

#define ROLES " --outcome y --treatment a"
#define TSIV "tsiv @p.csv @a.csv" ROLES " --covariates x1,x2 --instrument z"
#define EVERY " --estimators tsiv,ts2sls,er,ipw,dr,tr,dr_eff,tr_eff"

static const struct {
    const char *files[2], *line; /* An @ stands before each file's name. */
} CALLS[] = {
    {{"negcontrol/polytomous"},
     "negcontrol @p.csv" ROLES " --nc-exposure z --nc-outcome w --covariates x1,x2"},
    {{"negcontrol/binary"},
     "negcontrol @p.csv" ROLES " --nc-exposure z --nc-outcome w --covariates x1 --link logit"},
    {{"routes/controls"},
     "negcontrol @p.csv --outcome count --outcome-family poisson --treatment a --nc-exposure z1,z2 "
     "--nc-outcome w1"},
    {{"tsiv/normal_primary", "tsiv/normal_auxiliary"}, TSIV EVERY " --modifiers x1"},
    {{"tsiv/binary_primary", "tsiv/binary_auxiliary"}, TSIV EVERY " --treatment-model logistic"},
    {{"routes/primary", "routes/auxiliary"},
     "tsiv @p.csv @a.csv" ROLES " --covariates x --instrument z1,z2,z3"}};

/* Weights of 1, 2 and 3 have the same mean in each file. The files "many" repeat the rows so often,
 * and `origin` tells them apart. */
static void write_files(size_t number) {
    for (size_t t = 0; t < 2 && CALLS[number].files[t]; t++)
        cr_assert_eq(shell("awk -F, -v OFS=, -v name=%c 'NR == 1 {print $0, "
                           "\"times,origin,block,layer\" >(\"one\" name \".csv\"); "
                           "print $0, \"times,origin,block,layer\" >(\"many\" name \".csv\"); "
                           "next} {kept[NR %% 3] = $0} "
                           "NR %% 3 == 1 {for (k = 0; k < 3; k++) for (r = -1; r <= k; r++) "
                           "print kept[k], k + 1, name NR \"-\" k, NR %% 50, NR %% 5 >((r < 0 ? "
                           "\"one\" : \"many\") name \".csv\")}' data/%s.csv",
                           "pa"[t], CALLS[number].files[t])
                         .status,
                     0);
}

static const unlurk_result *call_on(size_t number, const char *prefix, const char *options) {
    UL_TEXT(line);
    for (const char *at = CALLS[number].line; *at; at++)
        ul_append(&line, *at == '@' ? prefix : at, *at == '@' ? strlen(prefix) : 1);
    return call("%s %s", ul_text_of(&line), options);
}

Test(surveyed, whole_weights_are_repeated_rows) {
    for (size_t i = 0; i < UL_COUNT(CALLS); i++) {
        write_files(i);
        const unlurk_result *weighted = call_on(i, "one", "--weights times"),
                            *repeated = call_on(i, "many", "--cluster origin");
        const double clusters = number(repeated, "n_clusters");
        cr_assert_eq(clusters, number(weighted, "n"));
        for (size_t e = 0; e < unlurk_result_count(weighted, "estimates"); e++) {
            expect_close(number(weighted, "estimates/%zu/estimate", e),
                         number(repeated, "estimates/%zu/estimate", e), 1e-7);
            expect_close(number(weighted, "estimates/%zu/std_error", e) *
                             sqrt(clusters / (clusters - 1.0)),
                         number(repeated, "estimates/%zu/std_error", e), 1e-7);
        }
    }
}

Test(surveyed, the_bootstrap_draws_clusters) {
    for (size_t i = 0; i < UL_COUNT(CALLS); i++) {
        write_files(i);
        const unlurk_result *result =
            call_on(i, "many", "--weights times --cluster origin --strata layer --bootstrap 100");
        expect_close(number(result, "estimates/0/boot_std_error") /
                         number(result, "estimates/0/std_error"),
                     1.0, 0.25);
    }
}

/* The confounded effect is a coefficient of least squares, which `bound` gives too. */
Test(surveyed, every_design_gives_the_variance_that_bound_does) {
    static const char *const DESIGNS[] = {"--strata flag", "--strata flag --cluster site",
                                          "--cluster site,count", "--cluster site"};
    shell("awk -F, -v OFS=, 'NR > 1 && $15 == 7 {$11 = \"\"} NR %% 50 == 0 {$14 = 0} 1' "
          "data/routes/controls.csv >gaps.csv");
    for (size_t i = 0; i < UL_COUNT(DESIGNS); i++) {
        const unlurk_result *own = call("negcontrol gaps.csv" ROLES
                                        " --nc-exposure z1 --nc-outcome w1 --weights weight %s",
                                        DESIGNS[i]),
                            *bound =
                                call("bound gaps.csv" ROLES " --covariates z1 --weights weight %s",
                                     DESIGNS[i]);
        expect_close(number(own, "estimates/0/confounded/conf_low"),
                     number(bound, "ordinary/conf_low"), 1e-10);
        cr_expect_eq(isnan(number(own, "estimates/0/robust_low")) != 0, i < 3);
    }
}

Test(surveyed, only_the_two_stage_estimator_has_a_set) {
    write_files(3);
    const unlurk_result *result =
        call("tsiv onep.csv onea.csv" ROLES " --covariates x1,x2 --instrument z --cluster block");
    cr_expect_eq(number(result, "n_clusters"), 50);
    cr_expect(isnan(estimated(result, "tr", "robust_low")) &&
              estimated(result, "ts2sls", "robust_low") < estimated(result, "ts2sls", "estimate"));
}
