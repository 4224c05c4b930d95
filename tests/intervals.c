/* Where intervals use t, and how the bootstrap follows. */
#include "tests/support/studies.h"

#include <gsl/gsl_cdf.h>

SUITE(intervals);

static double quantile_of(const unlurk_result *result, const char *entry) {
    return (number(result, "%sconf_high", entry) - number(result, "%sestimate", entry)) /
           number(result, "%sstd_error", entry);
}

Test(intervals, clusters_surveys_and_hc1_use_t) {
    static const struct {
        const char *options;
        double df;
    } CASES[] = {{"--cluster site", 24},  {"--cluster site,group", 2},
                 {"--strata group", 297}, {"--strata group --cluster w", 6},
                 {"--variance hc1", 296}, {"--variance hc1 --cluster site", 24}};
    write_study("study.csv", 300, 1);
    for (size_t i = 0; i < UL_COUNT(CASES); i++) {
        const double wanted = gsl_cdf_tdist_Qinv(0.025, CASES[i].df);
        const unlurk_result *bound = call("bound " STUDY " %s", CASES[i].options),
                            *fit = call("fit " STUDY AT_ONE " %s", CASES[i].options);
        expect_close(quantile_of(bound, "ordinary/"), wanted, 1e-9);
        expect_close(quantile_of(bound, "effects/0/"), wanted, 1e-9);
        expect_close(quantile_of(fit, ""), wanted, 1e-9);
        expect_close(
            number(fit, "p_value"),
            2.0 * gsl_cdf_tdist_Q(number(fit, "estimate") / number(fit, "std_error"), CASES[i].df),
            1e-12);
    }
    expect_close(quantile_of(call("bound " STUDY), "ordinary/"), 1.959963984540054, 1e-9);
    cr_expect_lt(number(call("fit study.csv " STUDY AT_ONE " --cluster site"), "df"), 24.0);
}

/* hc1 changes no draw, so it leaves only the widening. */
Test(intervals, the_bootstrap_widens_as_the_interval_does) {
    static const char *const LINES[][2] = {{"bound " STUDY, "ordinary/"},
                                           {"bound " STUDY " --modifiers x1", "effects/0/"},
                                           {"fit " STUDY AT_ONE, ""}};
    const double widening = gsl_cdf_tdist_Qinv(0.025, 76) / gsl_cdf_ugaussian_Qinv(0.025);
    write_study("study.csv", 80, 2);
    for (size_t i = 0; i < UL_COUNT(LINES); i++) {
        const char *at = LINES[i][1];
        const unlurk_result *normal = call("%s --bootstrap 50", LINES[i][0]),
                            *t = call("%s --bootstrap 50 --variance hc1", LINES[i][0]);
        const double estimate = number(t, "%sestimate", at);
        expect_close(number(t, "%sboot_conf_low", at) - estimate,
                     widening * (number(normal, "%sboot_conf_low", at) - estimate), 1e-9);
    }
}

Test(intervals, a_bootstrap_band_holds_its_own_intervals) {
    write_study("study.csv", 120, 3);
    const unlurk_result *sweep = call("sweep " STUDY " --c-gamma 0,1 --c-delta 1 --bootstrap 40");
    for (int i = 0; i < 2; i++)
        cr_expect(number(sweep, "points/%d/boot_band_low", i) <=
                      number(sweep, "points/%d/boot_conf_low", i) &&
                  number(sweep, "points/%d/boot_band_high", i) >=
                      number(sweep, "points/%d/boot_conf_high", i));
}

Test(intervals, few_imputations_widen_the_bootstrap_band) {
    need_shared_data();
    const unlurk_result *sweep =
        call("sweep " UGANDA_POOLED " --diagonal --c-gamma 0,1 --c-delta 0,1 --bootstrap 1000");
    cr_expect(number(sweep, "points/1/conf_low") < 0.0 &&
              number(sweep, "points/1/boot_band_low") < 0.0);
}

Test(intervals, the_robustness_value_cannot_contradict_a_clustered_interval) {
    write_study("study.csv", 90, 4);
    const char *model = "bound study.csv --outcome score --treatment z --covariates x1";
    const unlurk_result *plain = call("%s", model),
                        *clustered = call("%s --cluster group --level 0.999", model);
    cr_expect(number(plain, "least_squares/robustness_value_significance") > 0.0 &&
              number(clustered, "ordinary/conf_low") < 0.0);
    cr_expect_eq(number(clustered, "least_squares/robustness_value_significance"), 0.0);
}
