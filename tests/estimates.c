/* Properties that every estimate must have. */
#include "tests/support/studies.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <lapacke.h>
#include <stdio.h>

SUITE(estimates);

enum { ROWS = 300, TERMS = 4 };

/* Minus the second derivative, and the first, of a row's log likelihood by its index. */
static void index_derivatives(ul_family family, double y, double index, double *curvature,
                              double *slope) {
    const double sign = 2 * y - 1,
                 hazard = gsl_ran_ugaussian_pdf(index) / gsl_cdf_ugaussian_P(sign * index);
    const double mean = family == UL_LOGIT     ? ul_expit(index)
                        : family == UL_POISSON ? exp(index)
                                               : index;
    *slope = family == UL_PROBIT ? sign * hazard : y - mean;
    *curvature = family == UL_PROBIT    ? hazard * (hazard + sign * index)
                 : family == UL_LOGIT   ? mean * (1 - mean)
                 : family == UL_POISSON ? mean
                                        : 1.0;
}

/* A plain regression on (treatment, 1, x1, x2) with HC0 errors, which shares nothing with unlurk.
 */
static void ordinary_regression(pairing families, double *estimate, double *std_error) {
    double x[ROWS][TERMS], y[ROWS], b[TERMS] = {0}, slopes[ROWS], inverse[TERMS + 1][TERMS];
    char *at = strchr(read_text("study.csv"), '\n');
    for (int i = 0; i < ROWS; i++) {
        double cells[10] = {0};
        for (int j = 0; j < 10; j++, at = strpbrk(at + 1, ",\n"))
            cells[j] = strtod(at + 1, NULL);
        memcpy(
            x[i],
            (double[]){cells[families.treatment == UL_GAUSSIAN ? 4 : 3], 1.0, cells[0], cells[1]},
            sizeof x[i]);
        y[i] = cells[ul_is_binary(families.outcome) ? 5 : families.outcome == UL_GAUSSIAN ? 6 : 7];
    }
    for (int round = 0; round < 30; round++) {
        double information[TERMS][TERMS] = {{0}};
        memset(inverse, 0, sizeof inverse);
        inverse[1][0] = 1.0;
        for (int i = 0; i < ROWS; i++) {
            double curvature = 0.0;
            index_derivatives(families.outcome, y[i],
                              b[0] * x[i][0] + b[1] + b[2] * x[i][2] + b[3] * x[i][3], &curvature,
                              &slopes[i]);
            for (int j = 0; j < TERMS * TERMS; j++)
                information[j / TERMS][j % TERMS] += curvature * x[i][j / TERMS] * x[i][j % TERMS];
            for (int j = 0; j < TERMS; j++)
                inverse[0][j] += slopes[i] * x[i][j];
        }
        LAPACKE_dposv(LAPACK_COL_MAJOR, 'U', TERMS, 2, *information, TERMS, *inverse, TERMS);
        for (int j = 0; j < TERMS; j++)
            b[j] += inverse[0][j];
    }
    double variance = 0.0;
    for (int i = 0; i < ROWS; i++)
        variance += pow(slopes[i] * (inverse[1][0] * x[i][0] + inverse[1][1] +
                                     inverse[1][2] * x[i][2] + inverse[1][3] * x[i][3]),
                        2);
    *estimate = b[0];
    *std_error = sqrt(variance);
}

Test(estimates, no_confounding_gives_the_ordinary_fit_for_every_pairing) {
    write_study("study.csv", ROWS, 1);
    for (size_t p = 0; p < PAIRINGS; p++) {
        double estimate = 0.0, std_error = 0.0;
        ordinary_regression(pairing_number(p), &estimate, &std_error);
        const unlurk_result *fit =
            call("fit study.csv %s --c-gamma 0 --c-delta 0 --u-support 0:1:3",
                 pairing_number(p).options);
        expect_close(number(fit, "estimate"), estimate, 1e-9);
        expect_close(number(fit, "std_error"), std_error, 1e-9);
    }
}

Test(estimates, reordering_rows_changes_nothing) {
    write_study("study.csv", ROWS, 2);
    shell("head -n 1 study.csv >sorted.csv; tail -n +2 study.csv | sort >>sorted.csv");
    for (size_t p = 0; p < PAIRINGS; p += 3) {
        const char *options =
            ul_format(&test_arena, "%s --covariates group --cluster site --weights w" AT_ONE,
                      pairing_number(p).options);
        expect_same_estimates(call("fit sorted.csv %s", options), call("fit study.csv %s", options),
                              1e-9);
    }
}

Test(estimates, rescaling_a_covariate_changes_nothing) {
    write_study("study.csv", ROWS, 3);
    shell("awk -F, -v OFS=, -v CONVFMT=%%.17g 'NR > 1 { $1 = $1 * 1e9; $2 = 2000 + 20 * $2 } 1' "
          "study.csv >scaled.csv");
    const char *options = "--outcome y --treatment z --covariates x1,x2,x2^2,x1:x2" AT_ONE;
    expect_same_estimates(call("fit scaled.csv %s", options), call("fit study.csv %s", options),
                          1e-8);
}

Test(estimates, dollars_and_thousands_give_the_same_answer_in_their_own_units) {
    write_study("study.csv", ROWS, 4);
    shell("awk -F, -v OFS=, -v CONVFMT=%%.17g 'NR > 1 { $7 = $7 * 1000; $5 = $5 / 10 } 1' "
          "study.csv >dollars.csv");
    for (size_t p = 6; p < 9; p++) {
        const double per = p == 8 ? 10.0 : 1.0;
        const char *options = pairing_number(p).options;
        const unlurk_result *small =
            call("fit study.csv %s --u-support 0:1:3 --c-gamma 1 --c-delta 2 --c-interaction 0.2",
                 options);
        const unlurk_result *large = call(
            "fit dollars.csv %s --u-support 0:1:3 --c-gamma %g --c-delta 2000 --c-interaction %g",
            options, 1 / per, 200 * per);
        expect_close(number(large, "estimate"), 1000 * per * number(small, "estimate"), 1e-9);
        expect_close(number(large, "std_error"), 1000 * per * number(small, "std_error"), 1e-9);
    }
}

Test(estimates, whole_weights_give_the_estimate_of_repeated_rows) {
    write_study("study.csv", 150, 5);
    shell("awk -F, 'NR == 1; NR > 1 { for (i = 0; i < $9; i++) print }' study.csv >repeated.csv");
    for (size_t p = 0; p < PAIRINGS; p++) {
        const char *options =
            ul_format(&test_arena, "%s --u-support 0,1 --cluster site --c-gamma 0.6 --c-delta 0.5",
                      pairing_number(p).options);
        expect_same_estimates(call("fit study.csv %s --weights w", options),
                              call("fit repeated.csv %s", options), 1e-8);
    }
}

Test(estimates, a_point_does_not_depend_on_its_grid) {
    write_study("study.csv", ROWS, 6);
    const unlurk_result *alone = call("fit " STUDY " --c-gamma 4 --c-delta -3");
    const unlurk_result *fine = call("sweep " STUDY " --c-gamma 0:4:9 --c-delta 3:-3:7"),
                        *coarse = call("sweep " STUDY " --c-gamma 4,-6 --c-delta -3,8 --diagonal");
    expect_close(number(fine, "points/62/estimate"), number(alone, "estimate"), 0.0);
    expect_close(number(coarse, "points/0/estimate"), number(alone, "estimate"), 0.0);
    expect_close(number(fine, "points/62/std_error"), number(alone, "std_error"), 0.0);
}

Test(estimates, threads_change_no_bit) {
    static const char *const CALLS[] = {
        "sweep " STUDY " --c-gamma 0,2 --c-delta 1,-1,2 --cluster site --draws 999 --bootstrap 5",
        "fit study.csv --outcome score --treatment z --covariates x1,group --weights w --u-support "
        "0:1:3" AT_ONE,
        "simulate beta-u --n 200 --replicates 9"};
    write_study("study.csv", 9001, 7);
    for (size_t i = 0; i < UL_COUNT(CALLS); i++) {
        const char *single = rendered(call("%s --threads 1", CALLS[i]), UNLURK_FORMAT_JSON);
        for (int threads = 2; threads <= 5; threads += 3)
            cr_expect_str_eq(
                rendered(call("%s --threads %d", CALLS[i], threads), UNLURK_FORMAT_JSON), single);
    }
}

Test(estimates, a_large_fit_started_from_a_subsample_finds_the_same_root) {
    /* Eight copies weigh what weights of 8 do, but only they are many enough for a sketch. */
    write_study("small.csv", 9000, 8);
    shell("head -n 1 small.csv >study.csv; for i in 1 2 3 4 5 6 7 8; do tail -n +2 small.csv "
          ">>study.csv; done");
    const char *options = "--outcome y --treatment z --covariates x1,x2 --c-gamma 3 --c-delta 2.5 "
                          "--cluster site --u-support 0:1:3";
    expect_same_estimates(call("fit study.csv %s", options), call("fit small.csv %s", options),
                          1e-9);
}

Test(estimates, fits_agree_with_the_reference_and_check_says_so) {
    write_study("study.csv", 80, 9);
    for (size_t p = 0; p < PAIRINGS; p += p < 4 ? 4 : 3) {
        const unlurk_result *fit =
            call("fit study.csv %s --u-support 0:1:3 --check" AT_ONE, pairing_number(p).options);
        cr_expect(number(fit, "check/agrees") == 1.0 && number(fit, "check/n") == 80);
        expect_close(number(fit, "check/estimate"), number(fit, "estimate"), 1e-9);
    }
    write_study("study.csv", 12000, 9);
    const unlurk_result *large = call("fit " STUDY " --u-support 0,1 --check" AT_ONE);
    cr_expect(number(large, "check/agrees") == 1.0 && number(large, "check/n") < 12000);
}

Test(estimates, a_separated_level_is_taken_to_its_limit) {
    /* Everyone in the west is treated, and nobody in the south has the outcome. */
    write_study("all.csv", ROWS, 10);
    shell("awk -F, -v OFS=, '$3 == \"west\" { $4 = 1 } $3 == \"south\" { $6 = 0; $8 = 0 } 1' "
          "all.csv >study.csv; grep -v south study.csv >rest.csv");
    for (size_t p = 0; p < PAIRINGS; p += 9) {
        const char *options = ul_format(&test_arena, "%s --covariates group --u-support 0:1:3",
                                        pairing_number(p).options);
        const unlurk_result *fit = call("fit study.csv %s --check" AT_ONE, options);
        cr_expect(warnings_with(fit, "group=west") == 1 && warnings_with(fit, "group=south") == 1 &&
                  number(fit, "check/agrees") == 1.0);
        expect_same_estimates(call("fit study.csv %s --c-gamma 0 --c-delta 0", options),
                              call("fit rest.csv %s --c-gamma 0 --c-delta 0", options), 1e-9);
    }
}

Test(estimates, too_large_a_c_delta_gives_a_status_and_other_points_go_on) {
    write_study("study.csv", ROWS, 11);
    unlurk_result *sweep = call("sweep study.csv --outcome score --treatment z --covariates x1 "
                                "--u-support 0:1:5 --c-gamma 1 --c-delta 1,1000");
    cr_expect_str_eq(text(sweep, "points/0/status"), "ok");
    cr_expect_str_neq(text(sweep, "points/1/status"), "ok");
    cr_expect(isnan(number(sweep, "points/1/estimate")) &&
              warnings_with(sweep, "no estimate") == 1);
    for (unlurk_format format = UNLURK_FORMAT_TEXT; format <= UNLURK_FORMAT_CSV; format++)
        cr_expect_null(strcasestr(rendered(sweep, format), "nan"));
}

Test(estimates, an_outlier_fifty_sigma_away_gives_no_nan) {
    write_study("clean.csv", 3000, 12);
    shell("awk -F, -v OFS=, 'NR == 2 { $7 = 400 } 1' clean.csv >study.csv");
    const unlurk_result *sweep = call("sweep study.csv --outcome score --treatment z --covariates "
                                      "x1 --c-gamma 0.5 --c-delta 0.3 --u-support 0:1:3");
    cr_expect(isfinite(number(sweep, "points/0/estimate") + number(sweep, "points/0/std_error")));
}

Test(estimates, monte_carlo_recovers_the_truth_under_the_true_law) {
    const unlurk_result *right =
        call("simulate binary-u --replicates 60 --u-support 0,1 --u-prior 0.8,0.2 --alpha inf");
    const unlurk_result *wrong =
        call("simulate binary-u --replicates 60 --u-support 0,1 --alpha inf");
    cr_expect(fabs(number(right, "mean") - 2.0) < 0.12 && number(right, "coverage") > 0.85 &&
              number(right, "failed") == 0);
    cr_expect(fabs(number(wrong, "mean") - 0.95) < 0.14 && number(wrong, "coverage") < 0.25);
    cr_expect(number(call("simulate beta-u --n 3 --replicates 5"), "failed") == 5);
}
