/* What negcontrol, mnar and tsiv share: options, the bootstrap, reports and simulations. */
#include "host/fit/regression.h"
#include "tests/support/known.h"

#include <unistd.h>

SUITE(corrections);

static const char *const CALLS[] = {
    "negcontrol data/negcontrol/polytomous.csv --outcome y --treatment a --nc-exposure z "
    "--nc-outcome w --covariates x1,x2 --estimators mr",
    "mnar data/mnar/design_c.csv --outcome y --treatment a --covariates x1,x2",
    "tsiv data/tsiv/binary_primary.csv data/tsiv/binary_auxiliary.csv --outcome y --treatment a "
    "--instrument z --covariates x1,x2 --estimators tr,tr_eff"};

Test(corrections, what_they_do_not_take_is_refused_by_name) {
    expect_refusal("--weights", "%s --weights x1", CALLS[1]);
    expect_refusal("--cluster", "%s --cluster x2", CALLS[1]);
    expect_refusal("choose one of series|low-rank", "%s --route regression", CALLS[1]);
    expect_refusal("choose one of categorical|regression", "%s --route series", CALLS[0]);
    for (size_t i = 0; i < UL_COUNT(CALLS); i++) {

        expect_refusal("--impute", "%s --impute 5", CALLS[i]);
        expect_refusal("does not pool imputations", "%s data/mixed.csv", CALLS[i]);
    }
    expect_refusal("beta-u does not take --degree", "simulate beta-u --replicates 2 --degree 2");
    expect_refusal("tsiv does not take --alpha", "simulate tsiv --replicates 2 --alpha 1");
}

Test(corrections, the_bootstrap_agrees_with_the_sandwich) {
    for (size_t i = 0; i < UL_COUNT(CALLS); i++) {
        const unlurk_result *result = call("%s --bootstrap 200", CALLS[i]);
        expect_close(number(result, "estimates/0/boot_std_error") /
                         number(result, "estimates/0/std_error"),
                     1.0, 0.15);
        cr_expect_lt(number(result, "estimates/0/boot_conf_low"),
                     number(result, "estimates/0/estimate"));
        cr_expect_eq(number(result, "estimates/0/boot_failed"), 0);
    }
}

Test(corrections, the_seed_matters_and_the_threads_do_not) {
    shell("\"$UNLURK\" simulate negcontrol --n 20000 -o n.csv; \"$UNLURK\" simulate mnar-b --n "
          "30000 -o m.csv; \"$UNLURK\" simulate tsiv --n 30000 -o p.csv -o a.csv");
    static const char *const LARGE[] = {
        "negcontrol n.csv --outcome y --treatment a --nc-exposure z --nc-outcome w --covariates "
        "x7,x8 --link logit --bootstrap 3",
        "mnar m.csv --outcome y --treatment a --covariates x4,x5,x6 --bootstrap 3",
        "tsiv p.csv a.csv --outcome y --treatment a --instrument z --covariates x1,x2 --bootstrap "
        "3",
        "simulate mnar-c --n 300 --replicates 7 --bootstrap 4"};
    for (size_t i = 0; i < UL_COUNT(LARGE); i++) {
        const char *alone = rendered(call("%s --threads 1", LARGE[i]), UNLURK_FORMAT_CSV);
        cr_expect_str_eq(rendered(call("%s --threads 3", LARGE[i]), UNLURK_FORMAT_CSV), alone);
        cr_expect_str_neq(rendered(call("%s --seed 2", LARGE[i]), UNLURK_FORMAT_CSV), alone);
    }
}

Test(corrections, a_replicate_that_is_large_enough_for_threads_keeps_to_its_own) {
    static const char *const STUDIES[][2] = {
        {"mnar-b --n 60000 -o one.csv", "mnar one.csv --covariates x1,x2,x3,x4,x5,x6"},
        {"negcontrol --n 100000 -o one.csv",
         "negcontrol one.csv --nc-exposure z --nc-outcome w --covariates x1,x2,x3,x4,x5,x6,x7,x8 "
         "--estimators mr"},
        {"tsiv --n 300000 -o one.csv -o two.csv",
         "tsiv one.csv two.csv --instrument z --covariates x1,x2 --estimators ts2sls"}};
    for (size_t i = 0; i < UL_COUNT(STUDIES); i++) {
        cr_assert_eq(shell("$UNLURK simulate %s", STUDIES[i][0]).status, 0);
        const finished run = shell(
            "$UNLURK %s --outcome y --treatment a --bootstrap 2 --threads 2 --json", STUDIES[i][1]);
        cr_expect_eq(run.status, 0, "%s: %s", STUDIES[i][1], run.err);
        expect_holds(run.out, "\"boot_failed\": 0");
    }
}

Test(corrections, a_report_can_be_reproduced) {
    static const char *const PARTS[] = {"Rank tests", "lack each set of covariates",
                                        "Fitted chance of being in the primary file"};
    for (size_t i = 0; i < UL_COUNT(CALLS); i++) {
        const finished ran = shell(
            "rm -rf one two; PATH=$(dirname \"$UNLURK\"):$PATH; unlurk %s --bootstrap 5 -o one && "
            "sh one/reproduce.sh two && cmp one/result.json two/result.json",
            CALLS[i]);
        cr_assert_eq(ran.status, 0, "%s", ran.err);
        expect_holds(read_text("one/report.html"), PARTS[i]);
        expect_holds(read_text("one/forest.svg"), "Effect of a on y");
        expect_holds(read_text("one/forest.pdf"), "%PDF");
        cr_expect_eq(access("one/overlap.pdf", R_OK) == 0, i == 2);
    }
}

Test(corrections, names_stay_text) {
    shell("sed '1s/^y,/<b>\\&$y,/; 1s/x2/<i>x/' data/tsiv/binary_primary.csv >p.csv; sed "
          "'1s/x2/<i>x/' data/tsiv/binary_auxiliary.csv >a.csv");
    cr_assert_eq(
        write_report(
            call("tsiv p.csv a.csv --outcome <b>&$y --treatment a --instrument z --modifiers <i>x"),
            "out"),
        UNLURK_OK);
    const char *page = read_text("out/report.html");
    cr_expect(!strstr(page, "<b>") && !strstr(page, "<i>"));
    expect_holds(page, "its slope in &lt;i&gt;x");
    expect_holds(read_text("out/table.tex"), "\\&\\$y");
    expect_holds(read_text("out/table.tex"), "p-value");
}

Test(corrections, simulations_recover_the_truth_and_count_failures) {
    static const char *const STUDIES[][2] = {{"negcontrol --estimators mr", "mr"},
                                             {"mnar-b", "aijpw"},
                                             {"mnar-d", "aijpw"},
                                             {"tsiv --estimators dr_eff", "dr_eff"}};
    for (size_t i = 0; i < UL_COUNT(STUDIES); i++) {
        const unlurk_result *study = call("simulate %s --n 2000 --replicates 36", STUDIES[i][0]);
        cr_expect(fabs(estimated(study, STUDIES[i][1], "mean") - number(study, "truth")) <=
                      0.5 * estimated(study, STUDIES[i][1], "sd"),
                  "%s", STUDIES[i][0]);
    }
    cr_expect_eq(number(call("simulate tsiv --n 1 --replicates 3"), "failed"), 3);
    cr_expect_eq(shell("\"$UNLURK\" simulate negcontrol --n 5 --replicates 3").status, 1);
}

Test(corrections, a_bootstrap_stops_on_ctrl_c) {
    const finished stopped = shell(
        "timeout --preserve-status -k 20 -s INT 1 \"$UNLURK\" %s --bootstrap 1000000", CALLS[1]);
    cr_expect(stopped.status == 1 && !*stopped.out);
    cr_expect_str_eq(stopped.err, "unlurk: interrupted\n");
}

/* Plain Newton steps run away from this fit, whose weights differ greatly. */
Test(corrections, a_logit_step_that_raises_the_loss_is_halved) {
    const double x[] = {1, 1, 1, 1, 1, 6, 6, 8, -3, 7}, y[] = {0, 0, 0, 0, 1},
                 weight[] = {5, 1, 1, 50, 200};
    unlurk_context ctx = ul_plain_context();
    ul_coefficients fit;
    cr_assert_eq(ul_regress(&ctx, &test_arena,
                            (ul_regression){.y = ul_as_matrix(y, 5, 1),
                                            .x = ul_as_matrix(x, 5, 2),
                                            .weight = weight,
                                            .logit = true},
                            &fit),
                 UNLURK_OK);
    cr_assert_eq(fit.state, UL_FIT_CONVERGED);
    for (size_t j = 0; j < 2; j++) {
        double score = 0.0;
        for (size_t i = 0; i < 5; i++)
            score += weight[i] * x[5 * j + i] *
                     (y[i] - 1.0 / (1.0 + exp(-fit.baseline[0] - fit.baseline[1] * x[5 + i])));
        expect_close(score, 0.0, 1e-9);
    }
}
