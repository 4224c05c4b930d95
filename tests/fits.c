/* The one Newton loop: what it finds, and what it must refuse. Known answers are R's. */
#include "host/core/method.h"
#include "host/fit/glm.h"
#include "tests/support/studies.h"

SUITE(fits);

#define MODEL " --outcome y --treatment z --covariates "

static void expect_ordinary(const char *study, double estimate, double std_error) {
    const unlurk_result *bound = call("bound %s", study),
                        *fit = call("fit %s --c-gamma 0 --c-delta 0", study);
    expect_close(number(bound, "ordinary/estimate"), estimate, 1e-7);
    expect_close(number(bound, "ordinary/std_error"), std_error, 1e-6);
    expect_close(number(fit, "estimate"), estimate, 1e-7);
    expect_close(number(fit, "bound_low"), estimate, 1e-7);
}

Test(fits, a_subsample_that_separates_does_not_decide_the_fit) {
    expect_ordinary("data/fits/rare_confounder.csv.gz" MODEL "x,r", 0.153369527058, 0.359504189656);
    expect_ordinary("data/fits/rare_treatment.csv.gz" MODEL "x,r", 0.422815948060, 0.484947596788);
}

Test(fits, an_arm_with_no_events_is_refused_by_every_command) {
    static const char *const COMMANDS[] = {"bound", "analyze", ("fit" AT_ONE)};
    for (size_t i = 0; i < UL_COUNT(COMMANDS); i++) {
        expect_refusal("never varies among", "%s data/fits/no_events_logit.csv" MODEL "x",
                       COMMANDS[i]);
        expect_refusal("never varies among",
                       "%s data/fits/no_events_poisson.csv --outcome-family poisson" MODEL "x",
                       COMMANDS[i]);
    }
}

/* The second column marks 3 rows of 400, which all have the event. It is mixed with the first. */
Test(fits, a_start_near_infinity_is_never_taken_for_a_maximum) {
    enum { ROWS = 400 };
    ul_generator random = {1, UL_STREAM_SIMULATION, 0, 0};
    unlurk_context ctx = ul_plain_context();
    for (int start = 0; start < 300; start++) {
        double x[2 * ROWS], y[ROWS];
        for (size_t i = 0; i < ROWS; i++) {
            x[i] = 1.0;
            x[ROWS + i] = i < 3 ? 10.0 : -0.3;
            y[i] = i < 3 ? 1.0 : ul_bernoulli(&random, 0.5);
        }
        const ul_matrix design = ul_as_matrix(x, ROWS, 2);
        const ul_glm glm = ul_glm_on(&design, UL_LOGIT, y, NULL, NULL);
        ul_fit fit;
        cr_assert_eq(ul_start_glm(&ctx, &test_arena, &glm, &fit), UNLURK_OK);
        fit.coefficients[1] = 0.02 * start;
        fit.coefficients[0] = 0.3 * fit.coefficients[1];
        cr_assert_eq(ul_fit_glm(&ctx, &glm, &fit), UNLURK_OK);
        const bool *is_free = fit.information.is_free;
        cr_expect(fit.state != UL_FIT_CONVERGED || !is_free[0] || !is_free[1],
                  "from an index of %g", 0.206 * start);
    }
}

static void expect_same_shifted(const char *covariates, const char *benchmarks) {
    const char *options = ul_format(&test_arena, MODEL "%s --benchmark %s", covariates, benchmarks);
    const unlurk_result *near = call("bound near.csv %s", options);
    for (const char *const *file = (const char *const[]){"year", "far", NULL}; *file; file++) {
        const unlurk_result *far = call("bound %s.csv %s", *file, options);
        cr_expect_eq(warnings_with(far, "collinear"), 0);
        expect_same_tree(ul_at(far->tree, "worst_case"), ul_at(near->tree, "worst_case"), "", 1e-7);
    }
}

Test(fits, an_origin_that_cannot_matter_does_not) {
    expect_ordinary("data/fits/year.csv" MODEL "year,year^2,year^3", 0.059903208398,
                    0.049711712984);
    write_study("study.csv", 900, 1);
    shell("move() { awk -F, -v OFS=, -v by=$1 'NR > 1 { $10 += by } 1' study.csv; }; "
          "move -3 >near.csv; move 1990 >year.csv; move 900000 >far.csv");
    expect_same_shifted("site^3,site,site^2,x1", "site,x1");
    expect_same_shifted("site,site^2,group,group:site,group:site^2,x1,x1:site",
                        "x1:site,all=x1+x1:site");
}

/* The main effect's benchmark is what it adds to the product as given. From R's lm(). */
Test(fits, an_origin_that_does_matter_is_kept) {
    const unlurk_result *found = call("bound data/cohort.csv --outcome score --treatment dose "
                                      "--covariates x1,years,x1:years --benchmark x1");
    expect_close(number(found, "worst_case/benchmarks/0/c_gamma"), 0.1362120003, 1e-8);
    expect_close(number(call("bound data/cohort.csv --outcome score --treatment dose --covariates "
                             "years,x1:years"),
                        "ordinary/estimate"),
                 0.9734030783, 1e-8);
}

Test(fits, times_that_differ_by_rounding_alone_are_tied) {
    shell("awk -F, -v OFS=, -v CONVFMT=%%.17g 'NR > 1 { $10 = $10 / 10 + NR - NR; "
          "$11 = $11 / 10 + NR - NR } 1' data/cohort.csv >tenths.csv");
    const char *model = "--outcome died --time time --entry entry --treatment z --covariates x1";
    expect_close(number(call("bound tenths.csv %s", model), "ordinary/estimate"),
                 number(call("bound data/cohort.csv %s", model), "ordinary/estimate"), 1e-12);
}

Test(fits, a_term_that_separates_has_no_strength_on_that_side) {
    shell("awk -F, -v OFS=, '{ $15 = NR == 1 ? \"rare\" : NR %% 50 == 0 && $6 == 1 } 1' "
          "data/cohort.csv >rare.csv");
    const unlurk_result *found = call("bound rare.csv" MODEL "x1,rare,x2,arm");
    cr_expect_eq(warnings_with(found, "rare=1"), 1);
    const json_t *rare = ul_entry_with(found->tree, "worst_case/benchmarks", "name", "rare");
    cr_expect(json_is_null(ul_at(rare, "c_delta")) && json_is_null(ul_at(rare, "multiple")) &&
              ul_number_at(rare, "c_gamma") > 0.0);
}

/* From R's lm(). */
Test(fits, a_term_is_centred_only_if_its_lower_terms_are_there) {
    const char *line = "bound data/cohort.csv --outcome score --treatment dose --covariates";
    expect_close(number(call("%s year,year^2 --no-intercept", line), "ordinary/estimate"),
                 0.96804195067, 1e-8);
    expect_close(number(call("%s year,year^2,year^3,year:x1", line), "ordinary/estimate"),
                 0.98279319050, 1e-8);
}

/* coxph() finds this only when it is led there in short steps. */
Test(fits, coxs_model_with_small_levels_that_overshoot) {
    const char *line = "bound data/fits/small_levels.csv.gz --time t" MODEL "x,factor(g)";
    for (int dense = 0; dense < 2; dense++) {
        force_thresholds(dense ? "absorbed_levels=1000" : "");
        expect_close(number(call("%s", line), "ordinary/estimate"), 0.45097148183, 1e-8);
    }
}

Test(fits, a_level_whose_only_row_dies_first_has_no_finite_hazard) {
    shell("{ gzip -dc data/fits/small_levels.csv.gz; echo 0,999,1,0.5,1; } >first.csv");
    expect_refusal("--baseline-strata", "bound first.csv --time t" MODEL "x,factor(g)");
    const unlurk_result *stratified =
        call("bound first.csv --time t --baseline-strata g" MODEL "x");
    cr_expect_eq(warnings_with(stratified, "baseline strata are small"), 1);
}

/* If the copies of a pair shared a stratum, the interval would lie a standard error too high. */
Test(fits, a_resample_of_matched_pairs_keeps_them_apart) {
    ul_generator random = {3, UL_STREAM_SIMULATION, 0, 0};
    FILE *file = fopen("pairs.csv", "w");
    fputs("y,z,pair,t\n", file);
    for (int i = 0; i < 2000; i++)
        fprintf(file, "1,%d,%d,%.9f\n", i % 2, i / 2, -log(ul_uniform(&random)) / (1 + i % 2 * 2));
    fclose(file);
    const unlurk_result *found = call("bound pairs.csv --outcome y --treatment z --time t "
                                      "--baseline-strata pair --cluster pair --bootstrap 600");
    const double std_error = number(found, "ordinary/std_error");
    expect_close(number(found, "ordinary/boot_conf_low"), number(found, "ordinary/conf_low"),
                 0.3 * std_error);
    expect_close(number(found, "ordinary/boot_std_error") / std_error, 1.0, 0.1);
    cr_expect_eq(warnings_with(found, "baseline strata"), 0);
}
