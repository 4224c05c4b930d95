/* A large study's sketch, against all its rows. */
#include "tests/support/studies.h"

SUITE(sketch);

#define MODEL "--covariates x1,x2,group --u-support 0:1:3"

static const char *const DESIGNS[] = {
    "--outcome y --treatment z",
    "--outcome y --treatment z --outcome-family probit --weights w --cluster site",
    "--outcome score --treatment z",
    "--outcome score --treatment dose --weights w",
    "--outcome y --treatment dose",
    "--outcome visits --outcome-family poisson --treatment z --offset x2",
};

/* With a level that 40 rows hold, and a row that is 50 standard deviations out in x1, one in the
 * score and one in the count. */
static void write_awkward_study(size_t rows) {
    write_study("clean.csv", rows, 7);
    shell("awk -F, -v OFS=, 'NR > 1 && NR %% %zu == 0 { $3 = \"rare\" } NR == 9 { $1 = 15 } "
          "NR == 10 { $7 = 60 } NR == 11 { $8 = 90 } 1' clean.csv >study.csv",
          rows / 40);
}

Test(sketch, sweeps_are_within_a_hundredth_of_a_standard_error) {
    write_awkward_study(24000);
    force_thresholds("solved_sweep_rows=0");
    for (size_t i = 0; i < UL_COUNT(DESIGNS); i++) {
        const char *line = ul_format(
            &test_arena, "sweep study.csv %s " MODEL " --c-gamma 0:1.2:3 --c-delta -1:1:3 --band",
            DESIGNS[i]);
        const unlurk_result *got = call("%s", line), *exact = call("%s --exact", line);
        cr_expect_eq(expect_same_points(got, exact, "points", 0.0), 0, "%s", line);
        cr_expect_neq(number(got, "points/5/estimate"), number(exact, "points/5/estimate"));
        cr_expect_lt(number(got, "interpolation_error"), 0.01);
    }
}

static void expect_same_tipping(const unlurk_result *got, const unlurk_result *exact) {
    for (const char *const *key =
             (const char *const[]){"significance", "zero", "primal", "dual", "envelope", NULL};
         *key; key++) {
        const double found = number(got, "tipping/%s", *key),
                     wanted = number(exact, "tipping/%s", *key);
        cr_expect(isnan(wanted) ? isnan(found) : fabs(found - wanted) <= 1e-3, "%s is %g, not %g",
                  *key, found, wanted);
    }
}

Test(sketch, an_analysis_is_within_a_thousandth_of_its_range) {
    write_awkward_study(6000);
    force_thresholds("sketch_rows=0,sketch_gain=2");
    for (size_t i = 0; i < 3; i++) {
        const char *line =
            ul_format(&test_arena,
                      "analyze study.csv %s " MODEL " --grid-size 7 --extent 2 --max 3 --far 1.5",
                      DESIGNS[i]);
        const unlurk_result *got = call("%s", line), *exact = call("%s --exact", line);
        const double range = fabs(number(exact, "ordinary/estimate"));
        expect_same_tipping(got, exact);
        expect_same_points(got, exact, "points", 1e-3 * range);
        expect_same_points(got, exact, "diagonal/points", 1e-3 * range);
        expect_same_points(got, exact, "benchmarks/0/observed", 1e-3 * range);
        expect_close(number(got, "ordinary/std_error"), number(exact, "ordinary/std_error"), 1e-10);
        cr_expect_gt(number(got, "interpolation_error"), 0.0);
        cr_expect_gt(fabs(number(got, "tipping/envelope") - number(exact, "tipping/envelope")),
                     1e-9);
    }
}

Test(sketch, a_coarse_one_is_checked_until_it_is_right) {
    write_awkward_study(1500);
    const char *line = "tip study.csv --outcome score --treatment z " MODEL;
    const unlurk_result *plain = call("%s", line);
    force_thresholds("sketch_rows=0,sketch_gain=1");
    const unlurk_result *got = call("%s", line);
    expect_same_tipping(got, plain);
    cr_expect_neq(number(got, "tipping/zero"), number(plain, "tipping/zero"));
}

/* A few rows then make the variance, and the Jacobian changes fast with theta. */
Test(sketch, weights_with_a_heavy_tail_keep_its_accuracy) {
    for (uint64_t seed = 1; seed <= 3; seed++) {
        write_study("clean.csv", 21000, seed);
        shell("awk -F, -v OFS=, 'NR > 1 { $9 = (21001 / (NR - 1)) ^ 0.9 } 1' clean.csv >study.csv");
        force_thresholds("solved_sweep_rows=0");
        const char *model = "study.csv --outcome y --treatment z --weights w " MODEL,
                   *grid = "--c-gamma 0:4:5 --c-delta -4:4:5";
        expect_same_points(call("sweep %s %s", model, grid),
                           call("sweep %s %s --exact", model, grid), "points", 0.0);
        expect_same_tipping(call("tip %s", model), call("tip %s --exact", model));
    }
}

Test(sketch, a_fit_is_exact_whatever_led_to_it) {
    write_awkward_study(21000);
    for (size_t i = 0; i < UL_COUNT(DESIGNS); i++) {
        force_thresholds("");
        const unlurk_result *led = call("fit study.csv %s " MODEL AT_ONE, DESIGNS[i]);
        force_thresholds("sketch_rows=1000000");
        expect_same_estimates(led, call("fit study.csv %s " MODEL AT_ONE, DESIGNS[i]), 1e-8);
    }
}

Test(sketch, threads_change_no_bit) {
    write_study("study.csv", 70000, 5);
    cr_expect_str_eq(
        rendered(call("tip " STUDY " --u-support 0,1 --threads 1"), UNLURK_FORMAT_JSON),
        rendered(call("tip " STUDY " --u-support 0,1 --threads 3"), UNLURK_FORMAT_JSON));
}

/* Its searches leave roots so close together that a ray which goes on from them starts slowly. */
Test(sketch, the_diagonal_keeps_its_root_past_the_tipping_points) {
    for (uint64_t seed = 1; seed <= 4; seed++) {
        write_study("study.csv", 70000, seed);
        cr_expect_eq(warnings_with(call("analyze " STUDY), "no estimate"), 0);
    }
}
