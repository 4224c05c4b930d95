/* A factor that is kept as codes, against the same factor as dense columns. */
#include "host/core/method.h"
#include "tests/support/studies.h"

SUITE(levels);

enum { ROWS = 560, LEVELS = 64 };

static void expect_as_dense(const char *line, double tolerance) {
    force_thresholds("absorbed_levels=5000");
    const unlurk_result *dense = call("%s", line);
    force_thresholds("");
    expect_same_tree(call("%s", line)->tree, dense->tree, "the top", tolerance);
}

Test(levels, every_family_with_weights_clusters_and_a_covariate_that_the_levels_decide) {
    write_panel("study.csv", ROWS, LEVELS, 1);
    for (size_t p = 0; p < PAIRINGS; p++)
        expect_as_dense(
            ul_format(
                &test_arena,
                "fit study.csv %s,unit,size,group --u-support 0,1 --c-gamma 0.6 --c-delta 0.5 %s",
                pairing_number(p).options,
                p % 2 ? "--weights w --cluster site" : "--c-interaction 0.2"),
            1e-7);
}

Test(levels, the_worst_case_with_its_averages_benchmarks_and_flexible_fit) {
    static const char *const MODELS[] = {
        "--outcome y --treatment z --covariates x1,unit,size,x2,group --benchmark "
        "x1,unit,both=unit+x2",
        "--outcome score --treatment z --covariates unit,x1,x2 --weights x2 --cluster site,group",
        "--outcome score --treatment dose --covariates unit,x1 --no-intercept --frequency w",
        "--outcome visits --outcome-family poisson --exposure w --treatment z --covariates "
        "unit,x1,group --modifiers x1",
        "--outcome y --treatment z --covariates unit",
        "--outcome y --time x2 --treatment z --covariates unit,x1,size --weights w --cluster site",
        "--outcome y --time w --entry x2 --baseline-strata group --treatment dose --covariates "
        "x1,unit"};
    write_panel("study.csv", ROWS, LEVELS, 2);
    for (size_t i = 0; i < UL_COUNT(MODELS); i++)
        expect_as_dense(ul_format(&test_arena, "bound study.csv %s", MODELS[i]), 1e-6);
}

Test(levels, a_band_and_a_level_of_another_factor_that_separates) {
    write_panel("clean.csv", ROWS, LEVELS, 3);
    shell("awk -F, -v OFS=, '$3 == \"west\" { $4 = 1 } 1' clean.csv >study.csv");
    expect_as_dense("sweep study.csv --outcome score --treatment z --covariates group,unit,x1 "
                    "--strata group --u-support 0:1:3 --c-gamma 0,1 --c-delta 1,2 --draws 2000",
                    1e-7);
}

Test(levels, threads_change_no_bit) {
    write_panel("study.csv", 30000, 900, 4);
    for (const char *const *line =
             (const char *const[]){"bound " STUDY ",unit", "fit " STUDY ",unit" AT_ONE, NULL};
         *line; line++)
        cr_expect_str_eq(rendered(call("%s --threads 1", *line), UNLURK_FORMAT_CSV),
                         rendered(call("%s --threads 3", *line), UNLURK_FORMAT_CSV));
}

Test(levels, a_replicate_goes_on_without_a_level_that_it_loses_or_separates) {
    write_panel("study.csv", ROWS, LEVELS, 5);
    const unlurk_result *fit = call("fit " STUDY ",unit --u-support 0,1 --bootstrap 60" AT_ONE);
    cr_expect_leq(number(fit, "boot_failed"), 2);
    expect_close(number(fit, "boot_std_error") / number(fit, "std_error"), 1.1, 0.35);
    cr_expect_eq(warnings_with(fit, "biases a logit or probit coefficient"), 1);
}

Test(levels, far_more_levels_than_a_dense_design_could_hold) {
    write_panel("study.csv", 60000, 20011, 6);
    const unlurk_result *bound =
        call("bound study.csv --outcome score --treatment z --covariates x1,x2,dose,unit");
    expect_close(number(bound, "ordinary/estimate"), 2.7, 0.1);
    expect_refusal(
        "limit of 5000",
        "fit study.csv --outcome score --treatment z --covariates unit --backend reference" AT_ONE);
}

/* The levels decide most of each column that has gaps, so draws that ignored them would leave much
 * of the confounding. */
Test(levels, imputation_draws_numbers_and_categories_from_their_level) {
    ul_generator random = {7, UL_STREAM_SIMULATION, 0, 0};
    FILE *whole = fopen("whole.csv", "w"), *gaps = fopen("gaps.csv", "w");
    fputs("y,z,unit,x,b,g\n", whole);
    fputs("y,z,unit,x,b,g\n", gaps);
    for (int unit = 0; unit < 150; unit++) {
        const double shift = 2.0 * ul_normal(&random);
        for (int i = 0; i < 40; i++) {
            const double x = 3.0 * shift + ul_normal(&random),
                         b = ul_bernoulli(&random, ul_expit(shift)),
                         g = ul_bernoulli(&random, ul_expit(shift)) + ul_bernoulli(&random, 0.5),
                         own = x - 3.0 * shift + b + g,
                         z = ul_bernoulli(&random, ul_expit(own - 1.5));
            const char *start =
                ul_format(&test_arena, "%f,%g,u%d", z + own + ul_normal(&random), z, unit);
            const size_t gap = ul_pick(&random, 5);
            fprintf(whole, "%s,%f,%g,%g\n", start, x, b, g);
            fprintf(gaps, "%s,%f,%g,%g\n", start, gap == 0 ? NAN : x, gap == 1 ? NAN : b,
                    gap == 2 ? NAN : g);
        }
    }
    fclose(whole);
    fclose(gaps);
    const char *model = "--outcome y --treatment z --covariates unit,x,b,factor(g)";
    const unlurk_result *imputed = call("bound gaps.csv %s --impute 5", model);
    expect_close(number(imputed, "ordinary/estimate"),
                 number(call("bound whole.csv %s", model), "ordinary/estimate"), 0.06);
    cr_expect_eq(number(imputed, "n"), 6000);
}

/* The middle category is the last by name, and no logistic regression tells it from the others. */
Test(levels, an_imputed_factor_is_multinomial_whatever_its_labels) {
    ul_generator random = {8, UL_STREAM_SIMULATION, 0, 0};
    FILE *whole = fopen("whole.csv", "w"), *gaps = fopen("gaps.csv", "w");
    fputs("y,z,unit,k\n", whole);
    fputs("y,z,unit,k\n", gaps);
    for (int i = 0; i < 7000; i++) {
        const size_t k = ul_pick(&random, 3);
        const double z = ul_bernoulli(&random, ul_expit(2.0 * (double)k - 2.0)),
                     y = z + 2.0 * (double)k + ul_normal(&random);
        const char *name = (const char *[]){"lo", "mid", "hi"}[k];
        fprintf(whole, "%f,%g,u%d,%s\n", y, z, i % 70, name);
        fprintf(gaps, "%f,%g,u%d,%s\n", y, z, i % 70, i % 3 ? name : "");
    }
    fclose(whole);
    fclose(gaps);
    const char *model = "--outcome y --treatment z --covariates unit,k";
    expect_close(number(call("bound gaps.csv %s --impute 2", model), "ordinary/estimate"),
                 number(call("bound whole.csv %s", model), "ordinary/estimate"), 0.05);
}
