/* Bands, the bootstrap, pooling and imputation. */
#include "host/inference/bootstrap.h"
#include "tests/support/studies.h"

#include <gsl/gsl_cdf.h>

SUITE(uncertainty);

#define GRID " --c-gamma 0,3 --c-delta -3,0,3 --u-support 0:1:3"

Test(uncertainty, quantiles_interpolate_as_r_does) {
    expect_close(ul_quantile((double[]){9, 1, 5, 3, 7}, 5, 0.9), 8.2, 1e-15);
    expect_close(ul_quantile((double[]){9, 1, 5, 3, 7}, 5, 0.1), 1.8, 1e-15);
}

Test(uncertainty, a_band_lies_between_pointwise_and_bonferroni) {
    write_study("study.csv", 300, 1);
    const unlurk_result *banded =
        call("sweep " STUDY " --c-gamma 0,8 --c-delta -8,0,8 --band --cluster site");
    const unlurk_result *plain =
        call("sweep " STUDY " --c-gamma 0,8 --c-delta -8,0,8 --cluster site");
    const double critical = number(banded, "band/critical_value");
    cr_expect(critical > 1.98 && critical < gsl_cdf_ugaussian_Qinv(0.025 / 6), "%g", critical);
    for (int i = 0; i < 6; i++) {
        expect_close(number(banded, "points/%d/std_error", i),
                     number(plain, "points/%d/std_error", i), 1e-12);
        expect_close(number(banded, "points/%d/band_high", i),
                     number(plain, "points/%d/estimate", i) +
                         critical * number(plain, "points/%d/std_error", i) *
                             gsl_cdf_tdist_Qinv(0.025, 24) / gsl_cdf_ugaussian_Qinv(0.025),
                     1e-12);
    }
    for (int seed = 1; seed < 6; seed++)
        cr_expect_geq(number(call("sweep " STUDY AT_ONE " --draws 100 --seed %d", seed),
                             "band/critical_value"),
                      gsl_cdf_ugaussian_Qinv(0.025) - 1e-15);
}

Test(uncertainty, a_seed_gives_the_same_draws_on_the_reference) {
    write_study("study.csv", 120, 2);
    const char *line = "sweep " STUDY GRID " --cluster site --draws 2000 --bootstrap 6";
    expect_same_estimates(call("%s", line), call("%s --backend reference", line), 1e-7);
    cr_expect_gt(fabs(number(call("%s", line), "points/0/boot_std_error") -
                      number(call("%s --seed 2", line), "points/0/boot_std_error")),
                 0.0);
}

Test(uncertainty, the_bootstrap_is_near_the_sandwich_and_leaves_it_alone) {
    static const char *const STUDIES[] = {
        STUDY, "study.csv --outcome score --treatment z --covariates x1 --cluster site"};
    write_study("study.csv", 500, 3);
    for (size_t i = 0; i < 2; i++) {
        const unlurk_result *plain = call("fit %s --u-support 0,1" AT_ONE, STUDIES[i]),
                            *boot =
                                call("fit %s --u-support 0,1 --bootstrap 300" AT_ONE, STUDIES[i]);
        expect_close(number(boot, "boot_std_error") / number(plain, "std_error"), 1.0, 0.15);
        cr_expect(number(boot, "std_error") == number(plain, "std_error") &&
                  number(boot, "boot_failed") == 0);
        cr_expect(number(boot, "boot_conf_low") < number(boot, "estimate") &&
                  number(boot, "estimate") < number(boot, "boot_conf_high"));
    }
}

Test(uncertainty, failed_replicates_are_counted_and_reported) {
    write_study("all.csv", 200, 4);
    shell("awk -F, -v OFS=, 'NR > 1 && NR < 10 { $3 = \"rare\"; $4 = NR %% 2; $6 = NR %% 4 > 1 } "
          "1' all.csv >study.csv");
    const unlurk_result *fit = call("fit " STUDY ",group --bootstrap 100 --u-support 0,1" AT_ONE);
    cr_expect(number(fit, "boot_failed") > 0 && number(fit, "boot_failed") < 50 &&
              warnings_with(fit, "bootstrap replicates") == 1);
}

#define MODEL " --outcome y --treatment z --covariates x1,x2"

Test(uncertainty, imputations_pool_by_rubins_rules_from_files_or_one_long_file) {
    double mean = 0.0, squares = 0.0, within = 0.0;
    for (int m = 1; m <= 3; m++) {
        write_study(ul_format(&test_arena, "%d.csv", m), 200, (uint64_t)m);
        const unlurk_result *one = call("fit %d.csv" MODEL AT_ONE, m);
        mean += number(one, "estimate") / 3;
        squares += pow(number(one, "estimate"), 2);
        within += pow(number(one, "std_error"), 2) / 3;
    }
    const double between = (squares - 3 * mean * mean) / 2 * (4.0 / 3),
                 share = between / (within + between);
    const double df = 1 / (share * share / 2 + 1 / (197.0 / 199 * 196 * (1 - share)));
    const unlurk_result *pooled = call("fit 1.csv 2.csv 3.csv" MODEL AT_ONE);
    expect_close(number(pooled, "conf_high"),
                 mean + gsl_cdf_tdist_Qinv(0.025, df) * sqrt(within + between), 1e-10);

    shell("awk 'NR == 1 { print \".imp,\" $0; print \"0,,,,,,1,,,,\" } FNR > 1 { print "
          "substr(FILENAME, 1, 1) \",\" $0 }' 1.csv 2.csv 3.csv >long.csv");
    expect_same_estimates(call("fit long.csv --imputation-column .imp" MODEL AT_ONE), pooled,
                          1e-12);
    const unlurk_result *sweep =
        call("sweep 1.csv 2.csv 3.csv --band --bootstrap 300" MODEL AT_ONE);
    expect_close(number(sweep, "points/0/band_high"), number(pooled, "conf_high"), 0.01);
    expect_close(number(sweep, "points/0/boot_std_error") / number(pooled, "std_error"), 1.0, 0.15);
    write_study("short.csv", 150, 1);
    expect_refusal("imputations of one study", "fit 1.csv short.csv" MODEL AT_ONE);
}

Test(uncertainty, imputation_uses_its_helpers_to_undo_a_biased_loss) {
    /* The treated lose their score when a near copy of it is high, which biases the complete rows.
     */
    write_study("full.csv", 1500, 5);
    shell("awk -F, -v OFS=, 'NR == 1 { print $0, \"copy\"; next } { copy = $7 + $2 } $4 == 1 && "
          "copy > 12 && NR %% 4 { $7 = \"\" } "
          "NR %% 7 == 0 { $3 = \"\" } { print $0, copy }' full.csv >study.csv");
    const char *model = "--outcome score --treatment z --covariates x1,group --c-gamma 0 --c-delta "
                        "0 --u-support 0,1";
    const double truth = number(call("fit full.csv %s", model), "estimate");
    const unlurk_result *imputed = call("fit study.csv %s --impute 5 --impute-with copy", model);
    cr_expect_gt(truth - number(call("fit study.csv %s", model), "estimate"), 1.0);
    cr_expect(fabs(number(imputed, "estimate") - truth) < 0.1 && number(imputed, "n") == 1500);
    expect_same_estimates(call("fit study.csv %s --impute 5 --impute-with copy --threads 1", model),
                          imputed, 0.0);
    cr_expect_eq(warnings_with(call("fit full.csv %s --impute 5", model), "nothing to do"), 1);
}
