/* Answers that were worked out apart from unlurk, for simulated files and for real studies. */
#include "tests/support/studies.h"

SUITE(known_answers);

typedef struct {
    const char *call;
    double estimate, std_error;
} known_fit;

static void expect_fits(const known_fit *fits, size_t count, double tolerance) {
    for (const known_fit *known = fits; known < fits + count; known++) {
        const unlurk_result *fit = call("fit %s", known->call);
        cr_expect(is_close(number(fit, "estimate"), known->estimate, tolerance) &&
                      is_close(number(fit, "std_error"), known->std_error, tolerance),
                  "%s\ngave %.9g (%.9g)", known->call, number(fit, "estimate"),
                  number(fit, "std_error"));
    }
}

#define MIXED "data/mixed.csv --covariates x1,x2 "

Test(known_answers, simulated_files) {
    static const known_fit FITS[] = {
        {"data/binary_u.csv --outcome y --treatment z --covariates x1,x2 --c-gamma 4 --c-delta 4 "
         "--no-intercept --u-support 0,1 --alpha 0",
         1.49625745, 0.72820331},
        {MIXED "--outcome visits --treatment z --c-gamma 2 --c-delta 1 --outcome-family poisson",
         0.18153878, 0.09938188},
        {MIXED "--outcome cured --treatment dose --c-gamma 2 --c-delta 2", 0.03481541, 0.16560379},
        {MIXED "--outcome score --treatment dose --c-gamma 1.5 --c-delta 1 --u-support 0:1:3",
         0.20397199, 0.06002826},
        {MIXED "--outcome cured --treatment z --covariates x1:x2 --c-gamma 1 --c-delta 2 --weights "
               "w --cluster site",
         1.35538452, 0.36733691},
        {MIXED "--outcome cured --treatment z --c-interaction 0.5" AT_ONE, 1.08187109, 0.33117557}};
    expect_fits(FITS, UL_COUNT(FITS), 1e-6);
}

Test(known_answers, real_studies) {
    static const known_fit FITS[] = {
        {UGANDA AT_ONE, 0.24761238, 0.12608738},
        {UGANDA AT_ONE " --u-support 0,1 --u-prior 0.9,0.1", 0.26409374, 0.12559235},
        {UGANDA " --c-gamma 2 --c-delta 2 --u-support 0,1 --alpha inf", -0.62335314, 0.14604570},
        {UGANDA " --c-gamma 0.6 --c-delta 0.6 --outcome-family probit --treatment-family probit",
         0.15517493, 0.07725443},
        {UGANDA_POOLED AT_ONE " --u-support 0:1:6", 0.34801445, 0.17850836},
        {DARFUR " --c-gamma 1 --c-delta 0.3 --u-support 0,1 --cluster village", -0.02164550,
         0.01860267},
        {"shared/mroz.dta --outcome lfp --treatment wc --covariates k5,k618,age,hc,inc" AT_ONE,
         0.92483980, 0.22655900}};
    need_shared_data();
    expect_fits(FITS, UL_COUNT(FITS), 1e-6);
}

Test(known_answers, sas_and_spss_files) {
    need_shared_data();
    expect_same_estimates(call("fit shared/nhefs.sas7bdat --outcome wt82_71 --treatment qsmk "
                               "--covariates sex,race,age,smokeintensity,wt71" AT_ONE),
                          call("fit " NHEFS AT_ONE), 1e-7);
    const unlurk_result *electric =
        call("fit shared/electric.sav --outcome CHD --treatment FAMHXCVR --covariates "
             "AGE,DBP58,CHOL58,CGT58 --c-gamma 0 --c-delta 0");
    expect_close(number(electric, "estimate"), 0.65452, 1e-5);
    cr_expect_eq(number(electric, "n"), 238);
}

Test(known_answers, hundreds_of_villages) {
    need_shared_data();
    const unlurk_result *sweep =
        call("sweep " DARFUR ",village --diagonal --c-gamma 0,1 --c-delta 0,0.3 --alpha 0.01");
    expect_close(number(sweep, "points/0/estimate"), 0.097316, 1e-6);
    expect_close(number(sweep, "points/0/std_error"), 0.022847, 1e-6);
    expect_close(number(sweep, "points/1/estimate"), 0.069689, 1e-6);
    expect_close(number(sweep, "points/1/std_error"), 0.022761, 1e-6);
    cr_expect(warnings_with(sweep, "separates") == 1 &&
              warnings_with(sweep, "402 levels with 469 rows") == 1);
}

Test(known_answers, heavy_tails_become_incompatible_and_that_is_not_robustness) {
    need_shared_data();
    const double sigma = 7.412;
    const unlurk_result *sweep =
        call("sweep " NHEFS " --alpha 0.01 --diagonal --c-gamma 1.5,2.5 --c-delta %g,%g",
             1.5 * sigma, 2.5 * sigma);
    expect_close(number(sweep, "points/0/estimate"), 1.90, 0.005);
    cr_expect_str_eq(text(sweep, "points/1/status"), "incompatible");

    unlurk_result *tip = call("tip " NHEFS " --alpha 0.01 --extent 0.1");
    cr_expect(isnan(number(tip, "tipping/significance")) &&
              number(tip, "reached/significance") > 1.5 &&
              number(tip, "reached/significance") < 2.5);
    expect_holds(text(tip, "reasons/significance"), "not robustness");
    const char *words = rendered(tip, UNLURK_FORMAT_TEXT);
    expect_in_order(words, "Worst case", "evidence of robustness");
    cr_expect_eq(warnings_with(tip, "differ by more than a standard error"), 1);
}

static void expect_tipping(const char *study, const double wanted[5], double tolerance) {
    static const char *const NAMES[] = {"significance", "zero", "envelope", "primal", "dual"};
    const unlurk_result *tip = call("tip %s --extent 0.1", study);
    for (size_t i = 0; i < 5 && wanted[i] > 0.0; i++)
        cr_expect(fabs(number(tip, "tipping/%s", NAMES[i]) - wanted[i]) <= tolerance,
                  "%s: %s is %g", study, NAMES[i], number(tip, "tipping/%s", NAMES[i]));
}

Test(known_answers, binary_tipping_points) {
    need_shared_data();
    expect_tipping(UGANDA, (double[]){1.0025, 1.9368, 0.6303, 0.3692, 0.3678}, 1e-4);
    expect_tipping(UGANDA_POOLED, (double[]){0.9192, 2.2742, 0.5785, 0, 0}, 1e-4);
}

Test(known_answers, gaussian_tipping_points) {
    need_shared_data();
    expect_tipping("shared/lalonde.csv --outcome re78 --treatment treat --covariates "
                   "age,educ,race,married,nodegree,re74,re75",
                   (double[]){0.3972, 1.5073, 0.2522, 0.0409, 0.0602}, 1e-4);
    expect_tipping(DARFUR, (double[]){0.6296, 1.2518, 0.3979, 0.2874, 0.1481}, 1e-4);
    expect_tipping(NHEFS, (double[]){1.8334, 2.2346, 1.1202, 1.6783, 1.2049}, 1e-4);
}

Test(known_answers, band_quantiles) {
    need_shared_data();
    cr_expect(fabs(number(call("sweep " UGANDA " --band --u-support 0,1 --diagonal --c-gamma "
                               "0:1:11 --c-delta 0:1:11 --level 0.9"),
                          "band/critical_value") -
                   1.646) <= 0.02);
    cr_expect(fabs(number(call("sweep " UGANDA " --band --c-gamma 0:4:5 --c-delta 0:4:5"),
                          "band/critical_value") -
                   1.977) <= 0.02);
}

Test(known_answers, a_confounder_as_strong_as_age_stands_in_for_age) {
    static const char *const OUTCOMES[] = {"wt82_71", "death"};
    static const double WANTED[2][3] = {{3.285, 2.767, 3.271}, {0.009, 0.316, 0.046}};
    need_shared_data();
    shell("awk -F, '$19 != \"\"' shared/nhefs.csv >weighed.csv");
    for (size_t i = 0; i < 2; i++) {
        const char *study = ul_format(&test_arena,
                                      "weighed.csv --outcome %s --treatment qsmk --u-support 0:1:5 "
                                      "--covariates sex,race,smokeintensity,wt71",
                                      OUTCOMES[i]);
        const unlurk_result *full =
            call("tip %s,age --benchmark age --max 0.1 --far 0.1 --extent 0.1", study);
        const double gamma = number(full, "benchmarks/0/c_gamma"),
                     delta = number(full, "benchmarks/0/c_delta");
        const unlurk_result *without =
            call("sweep %s --diagonal --c-gamma 0,%.9g --c-delta 0,%.9g", study, gamma, delta);
        cr_expect(i == 1 || (fabs(gamma - 0.738) < 1e-3 && fabs(delta + 5.53) < 1e-2), "(%g, %g)",
                  gamma, delta);
        cr_expect(fabs(number(full, "ordinary/estimate") - WANTED[i][0]) <= 1e-3 &&
                  fabs(number(without, "points/0/estimate") - WANTED[i][1]) <= 1e-3);
        cr_expect(fabs(number(without, "points/1/estimate") - WANTED[i][2]) <= 1e-3, "%g",
                  number(without, "points/1/estimate"));
    }
}

Test(known_answers, raw_uganda_is_analysed_on_all_its_rows) {
    need_shared_data();
    const unlurk_result *fit = call("fit shared/uganda/raw.csv" UGANDA_MODEL
                                    " --impute 10 --impute-with age,hh_land" AT_ONE);
    cr_expect(number(fit, "n") == 1216 && number(fit, "imputations") == 10 &&
              notes_with(fit, "missing at random") == 1);
    cr_expect(fabs(number(fit, "estimate") - 0.35) < 0.3 && number(fit, "std_error") > 0.13);
}
