/* Balancing weights, risks at a horizon, and what a referee may ask of a result. The R package's
 * tests hold the same numbers to survfit() and MatchIt. */
#include "tests/support/studies.h"

#include <stdio.h>

SUITE(weighting);

#define COHORT "bound cohort.csv --outcome died --time time --treatment z"
#define WEIGHTED " --propensity-weights --balance x"
#define LOGISTIC "bound " STUDY

/* If `is_informative`, the treated with a high x leave early. */
static void write_cohort(size_t rows, bool is_informative) {
    ul_generator random = {7, UL_STREAM_SIMULATION, 0, 0};
    FILE *file = fopen("cohort.csv", "w");
    fputs("x,z,time,died,other,ended,control,above\n", file);
    for (size_t i = 0; i < rows; i++) {
        const double x = ul_normal(&random), z = ul_bernoulli(&random, ul_expit(0.6 * x)),
                     death = -log(ul_uniform(&random)) / (0.2 * exp(0.9 * x + 0.4 * z)),
                     other = -log(ul_uniform(&random)) / 0.1,
                     leaving = 10.0 * ul_uniform(&random) / exp(is_informative * z * 1.5 * x),
                     time = fmin(fmin(death, other), leaving);
        fprintf(file, "%.6f,%g,%.9g,%d,%d,%d,%g,%d\n", x, z, time, time == death, time == other,
                time<leaving, 1.0 - z, z> 0.0 && x > 1.0);
    }
    fclose(file);
}

Test(weighting, what_has_no_answer_is_refused_with_its_cause) {
    write_cohort(300, false);
    expect_refusal("give an earlier one", COHORT " --horizon 50");
    expect_refusal("both events", COHORT " --horizon 2 --competing ended");
    expect_refusal("a share lies from 0 to 1",
                   COHORT " --u-treated 20 --u-untreated 0.1 --u-effect 2");
    expect_refusal("'above' only one arm", COHORT WEIGHTED ",above");
    expect_refusal("must keep some treated rows",
                   COHORT " --weights control --balance x --target att");
}

Test(weighting, overlap_weights_balance_exactly_and_poor_ones_are_warned_of) {
    write_cohort(800, false);
    const unlurk_result *exact = call(COHORT WEIGHTED " --target ato");
    cr_expect_gt(number(exact, "balance/0/before"), 0.4);
    expect_close(number(exact, "balance/0/after"), 0.0, 1e-7);
    cr_expect_eq(warnings_with(exact, "the arms still differ"), 0);
    cr_expect_eq(warnings_with(call(COHORT " --balance x"), "the arms still differ"), 1);
}

Test(weighting, the_errors_of_risks_are_the_bootstraps) {
    write_cohort(1500, false);
    const char *const ways[] = {" --covariates x --competing other", WEIGHTED " --target att"};
    for (size_t k = 0; k < UL_COUNT(ways); k++) {
        const unlurk_result *result = call(COHORT "%s --horizon 3 --bootstrap 400", ways[k]);
        for (int scale = 0; scale < 3; scale++)
            expect_close(number(result, "effects/%d/boot_std_error", scale) /
                             number(result, "effects/%d/std_error", scale),
                         1.0, 0.1);
    }
}

Test(weighting, merged_steps_leave_the_risks_as_they_were) {
    write_cohort(4000, false);
    const char *line = COHORT " --covariates x --competing other --horizon 4" AT_ONE;
    const unlurk_result *plain = call("%s", line);
    force_thresholds("merged_times=0");
    const unlurk_result *merged = call("%s", line);
    cr_expect_neq(number(merged, "effects/2/estimate"), number(plain, "effects/2/estimate"));
    const char *const keys[] = {"estimate", "std_error", "bound_low", "bound_conf_high"};
    for (int effect = 0; effect < 9; effect++)
        for (size_t k = 0; k < UL_COUNT(keys); k++)
            expect_close(number(merged, "effects/%d/%s", effect, keys[k]),
                         number(plain, "effects/%d/%s", effect, keys[k]), 1e-4);
}

Test(weighting, censoring_that_the_weights_miss_is_warned_of_and_the_remedy_works) {
    write_cohort(4000, true);
    cr_expect_eq(warnings_with(call(COHORT WEIGHTED " --horizon 3"), "predict censoring"), 1);
    const unlurk_result *mended = call(COHORT WEIGHTED " --covariates x --horizon 3");
    cr_expect_eq(warnings_with(mended, "predict censoring"), 0);
    write_cohort(4000, false);
    const unlurk_result *sound = call(COHORT WEIGHTED " --horizon 3");
    cr_expect_eq(warnings_with(sound, "predict censoring"), 0);
    expect_close(number(mended, "effects/0/estimate"), number(sound, "effects/0/estimate"),
                 2.0 * number(mended, "effects/0/std_error"));
}

Test(weighting, a_null_is_what_the_limit_reaches_at_the_tipping_point) {
    write_study("study.csv", 2000, 3);
    const double nulls[] = {1.3, 8.0};
    for (size_t k = 0; k < UL_COUNT(nulls); k++) {
        const double c = number(call(LOGISTIC " --null %g", nulls[k]), "worst_case/significance");
        const unlurk_result *at = call(LOGISTIC " --c-gamma %.17g --c-delta %.17g", c, c);
        expect_close(exp(number(at, "points/0/bound_conf_%s", k ? "high" : "low")), nulls[k], 1e-9);
    }
}

Test(weighting, a_stated_confounder_divides_a_ratio_as_bross_says) {
    write_cohort(300, false);
    const unlurk_result *result = call(COHORT " --u-treated 0.2 --u-untreated 0.1 --u-effect 2");
    expect_close(number(result, "ordinary/estimate") - number(result, "stated/0/estimate"),
                 log(1.2 / 1.1), 1e-12);
}

Test(weighting, at_osters_delta_of_1_a_higher_r_max_moves_the_estimate_further) {
    write_study("study.csv", 2000, 3);
    const char *line = "bound study.csv --outcome score --treatment z --covariates x1,x2";
    const unlurk_result *near = call("%s", line), *far = call("%s --r-max 0.9", line);
    expect_close(number(near, "least_squares/oster/r_max"),
                 1.3 * number(near, "least_squares/oster/r2"), 1e-12);
    cr_expect_lt(number(far, "least_squares/oster/estimate"),
                 number(near, "least_squares/oster/estimate"));
    cr_expect_lt(number(far, "least_squares/oster/delta"),
                 number(near, "least_squares/oster/delta"));
}

/* The treated enter from time `late` on, but for one who enters at `first` and soon dies. */
static void write_entries(double late, double first, double landmark) {
    ul_generator random = {3, UL_STREAM_SIMULATION, 0, 0};
    FILE *file = fopen("cohort.csv", "w");
    fputs("z,entry,time,died\n", file);
    for (int i = 0; i < 2000; i++) {
        const double entry = i == 1 ? first : (i % 2) * late,
                     time = entry + (i == 1 ? 0.001 : -log(ul_uniform(&random)) / 0.2);
        if (time > landmark)
            fprintf(file, "%d,%.9g,%.9g,1\n", i % 2, fmax(entry, landmark), time);
    }
    fclose(file);
}

Test(weighting, an_arm_that_enters_late_is_not_taken_for_immortal) {
    write_entries(2.0, 2.0, 0.0);
    expect_refusal("none of the treated is at risk", COHORT " --entry entry --horizon 5");
    write_entries(0.01, 0.0, 0.0);
    expect_refusal("the only one of the treated", COHORT " --entry entry --horizon 5");
    write_entries(2.0, 0.0, 2.0);
    const unlurk_result *result = call(COHORT " --entry entry --horizon 5");
    expect_close(number(result, "risks/treated/risk/estimate"), 1.0 - exp(-0.6), 0.04);
    expect_close(number(result, "risks/untreated/risk/estimate"), 1.0 - exp(-0.6), 0.04);
}

Test(weighting, a_factor_of_many_levels_has_its_balance_and_weights_their_target) {
    ul_generator random = {5, UL_STREAM_SIMULATION, 0, 0};
    FILE *file = fopen("study.csv", "w");
    fputs("site,z,y,one,ipw\n", file);
    for (int i = 0; i < 4000; i++) {
        const double e = 0.2 + 0.6 * (i % 70) / 70.0, z = ul_bernoulli(&random, e);
        fprintf(file, "s%d,%g,%g,1,%g\n", i % 70, z, ul_bernoulli(&random, e),
                1.0 / (z > 0.0 ? e : 1.0 - e));
    }
    fclose(file);
    const char *line = "bound study.csv --outcome y --treatment z --balance site";
    cr_expect_eq(warnings_with(call("%s --weights one", line), "the arms still differ"), 1);
    cr_expect_eq(warnings_with(call("%s --covariates site", line), "the arms still differ"), 0);
    cr_expect_eq(warnings_with(call("%s --propensity-weights", line), "the arms still differ"), 0);
    cr_expect_eq(warnings_with(call("%s --weights ipw --target att", line), "not for --target"), 1);
    cr_expect_eq(warnings_with(call("%s --weights ipw --target ate", line), "not for --target"), 0);
}

Test(weighting, draws_of_a_fixed_confounder_keep_a_t_interval) {
    const unlurk_result *result =
        call("bound --estimate 3 --std-error 1 --df 4 --scale difference --sigma 5 --u-treated 0.4 "
             "--u-untreated 0.2 --u-effect 1 --draws 100000");
    expect_close(number(result, "simulated/conf_low"), number(result, "stated/0/conf_low"), 0.04);
}
