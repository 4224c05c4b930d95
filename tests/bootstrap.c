/* The bootstrap's short cuts, against replicates that are refitted at every point. */
#include "tests/support/studies.h"

SUITE(bootstrap);

#define SQUARE " --u-support 0,1 --c-gamma 0:1.5:8 --c-delta 0:1.5:8"
#define LINE " --u-support 0,1 --diagonal --c-gamma 0:1.5:24 --c-delta 0:1.5:24"

static const unlurk_result *expect_as_exact(const char *line) {
    force_thresholds("solved_sweep_rows=100000");
    const unlurk_result *got = call("sweep %s", line), *exact = call("sweep %s --exact", line);
    cr_expect_eq(number(exact, "bootstrap/interpolated_points") +
                     number(exact, "bootstrap/first_order_points"),
                 0);
    for (size_t i = 0; i < unlurk_result_count(exact, "points"); i++) {
        cr_expect_eq(number(got, "points/%zu/boot_failed", i),
                     number(exact, "points/%zu/boot_failed", i), "%s at %zu", line, i);
        for (const char *const *key =
                 (const char *const[]){"boot_std_error", "boot_conf_low", "boot_conf_high",
                                       "boot_band_low", NULL};
             *key; key++) {
            const double wanted = number(exact, "points/%zu/%s", i, *key),
                         found = number(got, "points/%zu/%s", i, *key),
                         miss = fabs(found - wanted) / number(exact, "points/%zu/std_error", i);
            cr_expect(isnan(wanted) ? isnan(found) : miss <= 0.05, "%s: %s at %zu is off by %g",
                      line, *key, i, miss);
        }
    }
    return got;
}

Test(bootstrap, a_small_study_is_refitted_at_the_nodes) {
    write_study("study.csv", 400, 1);
    shell("awk -F, -v OFS=, 'NR > 1 && NR < 30 { $2 = \"\" } 1' study.csv >gaps.csv");
    static const char *const LINES[] = {
        STUDY SQUARE " --bootstrap 60",
        "study.csv --outcome score --treatment z --covariates x1,x2 --cluster site --bootstrap "
        "40" LINE,
        ("gaps.csv --outcome y --treatment z --covariates x1,x2 --impute 3 --bootstrap 60" LINE)};
    for (size_t i = 0; i < UL_COUNT(LINES); i++) {
        const unlurk_result *got = expect_as_exact(LINES[i]);
        cr_expect_gt(number(got, "bootstrap/interpolated_points"), 20, "%s", LINES[i]);
        cr_expect_eq(number(got, "bootstrap/first_order_points"), 0);
    }
}

Test(bootstrap, a_replicate_that_loses_a_rare_level_fails_at_every_point) {
    write_study("clean.csv", 400, 2);
    shell("awk -F, -v OFS=, 'NR > 1 && NR < 10 { $3 = \"rare\" } 1' clean.csv >study.csv");
    cr_expect_gt(
        number(expect_as_exact(STUDY ",group --bootstrap 40" LINE), "points/9/boot_failed"), 0);
}

Test(bootstrap, a_large_study_goes_by_the_first_order) {
    write_study("clean.csv", 60000, 3);
    shell("awk -F, -v OFS=, 'NR > 1 && NR %% 1000 == 0 { $3 = \"rare\" } NR == 9 { $1 = 15 } 1' "
          "clean.csv >study.csv");
    cr_expect_eq(
        number(expect_as_exact(STUDY ",group --bootstrap 40" LINE), "bootstrap/first_order_points"),
        24);
    cr_expect_eq(
        number(expect_as_exact(
                   STUDY " --u-support 0,1 --c-gamma 0,1 --c-delta 1 --weights w --bootstrap 40"),
               "bootstrap/first_order_points"),
        2);
}

/* One row decides a coefficient that moves the effect. */
Test(bootstrap, a_far_outlier_makes_every_replicate_be_refitted) {
    write_study("clean.csv", 20000, 4);
    shell("awk -F, -v OFS=, 'NR == 9 { $2 = 300 } 1' clean.csv >study.csv");
    const unlurk_result *got =
        expect_as_exact("study.csv --outcome score --treatment z --covariates x1,x2 --u-support "
                        "0,1 --c-gamma 0,0.5 --c-delta 0.5 --bootstrap 30");
    cr_expect_eq(number(got, "bootstrap/first_order_points"), 0);
}

Test(bootstrap, replicates_that_share_a_jacobian_end_near_their_own_roots) {
    write_study("study.csv", 2100, 6);
    /* Half as many rows of twice the weight give the same draws, which are then solved in full. */
    shell("awk -F, -v OFS=, 'NR == 1 { print $0, \"k\" } NR > 1 && NR <= 1051 { print $0, 1; print "
          "$0, 1 }' study.csv >twice.csv; "
          "awk -F, -v OFS=, 'NR == 1 { print $0, \"k\" } NR > 1 && NR <= 1051 { print $0, 2 }' "
          "study.csv >once.csv");
    const char *options = "--outcome y --treatment z --covariates x1,x2 --cluster site --weights k "
                          "--bootstrap 60" AT_ONE;
    const unlurk_result *shared = call("fit twice.csv %s", options),
                        *alone = call("fit once.csv %s", options);
    for (const char *const *key =
             (const char *const[]){"boot_std_error", "boot_conf_low", "boot_conf_high", NULL};
         *key; key++)
        expect_close(number(shared, "%s", *key), number(alone, "%s", *key),
                     0.005 * number(alone, "std_error"));
    cr_expect_neq(number(shared, "boot_conf_low"), number(alone, "boot_conf_low"));
}
