/* The bound command, and the worst case beside the working law. */
#include "host/core/json.h"
#include "host/core/method.h"
#include "tests/support/studies.h"

SUITE(bound);

#define SCORE "study.csv --outcome score --treatment z --covariates x1,x2"
#define RATIO "bound --scale odds-ratio "

Test(bound, its_regression_is_the_back_ends_ordinary_fit_in_every_pairing) {
    write_study("study.csv", 300, 1);
    for (size_t i = 0; i < PAIRINGS; i++) {
        const pairing families = pairing_number(i);
        const char *study =
            ul_format(&test_arena, "study.csv %s --covariates x1,group --weights w --cluster site",
                      families.options);
        const unlurk_result *fit = call("fit %s --c-gamma 0 --c-delta 0 --u-support 0,1", study);
        if (families.outcome == UL_PROBIT || families.treatment == UL_PROBIT) {
            cr_expect(isnan(number(fit, "bias")));
            continue;
        }
        const unlurk_result *bound = call("bound %s", study);
        expect_close(number(bound, "ordinary/estimate"), number(fit, "estimate"), 1e-8);
        expect_close(number(bound, "ordinary/conf_low"), number(fit, "bound_conf_low"), 1e-8);
        expect_close(number(bound, "ordinary/std_error"), number(fit, "std_error"), 1e-8);
    }
}

/* From R's lm(), with the formulas of docs/worst-case.md. */
Test(bound, known_answers) {
    const unlurk_result *found = call(
        "bound data/mixed.csv --outcome score --treatment z --covariates x1,x2 --benchmark x1");
    expect_close(number(found, "worst_case/zero"), 0.5794315237, 1e-8);
    expect_close(number(found, "worst_case/benchmarks/0/c_gamma"), 0.9351269273, 1e-8);
    expect_close(number(found, "worst_case/benchmarks/0/c_delta"), 2.209926701, 1e-8);
    expect_close(number(found, "worst_case/flexible/estimate"), 0.1889729345, 1e-8);
    expect_close(number(found, "least_squares/robustness_value"), 0.04007919673, 1e-8);
    expect_close(number(found, "least_squares/benchmarks/0/multiples/1/r2_treatment"), 0.1015701526,
                 1e-8);
    cr_expect(isnan(number(found, "least_squares/benchmarks/0/multiples/1/estimate")));
    expect_holds(text(found, "least_squares/benchmarks/0/multiples/1/reason"),
                 "outcome's variance");
}

Test(bound, each_tipping_point_puts_its_limit_at_no_effect) {
    static const char *const MODELS[] = {STUDY, STUDY " --event 0 --modifiers x1 --cluster site",
                                         STUDY " --outcome-family poisson --weights w",
                                         SCORE " --modifiers x2"};
    write_study("study.csv", 600, 1);
    for (size_t i = 0; i < UL_COUNT(MODELS); i++) {
        const unlurk_result *found = call("bound %s", MODELS[i]);
        const char *side = number(found, "ordinary/estimate") > 0.0 ? "low" : "high";
        cr_assert_geq(unlurk_result_count(found, "effects"), 3);
        expect_close(number(found, "points/10/bound_%s", side), 0.0, 1e-9);
        for (size_t e = 0; e < unlurk_result_count(found, "effects"); e++) {
            const double strength = number(found, "effects/%zu/significance", e);
            const unlurk_result *at =
                call("bound %s --c-gamma %.17g --c-delta %.17g", MODELS[i], strength,
                     strength * number(found, "worst_case/unit_strength/c_delta"));
            expect_close(number(at, "effects/%zu/bound_conf_%s", e, side),
                         strcmp(text(at, "effects/%zu/scale", e), "ratio") == 0, 1e-9);
        }
    }
}

Test(bound, a_saturated_modifier_gives_the_mean_of_the_groups_own_differences) {
    write_study("study.csv", 600, 2);
    const double wanted =
        strtod(shell("awk -F, 'NR > 1 { n[$3]++; m[$3, $4]++; s[$3, $4] += $6 } END { for (g in n) "
                     "t += n[g] * (s[g, 1] / m[g, 1] - s[g, 0] / m[g, 0]); printf \"%%.15g\", t / "
                     "(NR - 1) }' study.csv")
                   .out,
               NULL);
    const unlurk_result *found =
        call("bound study.csv --outcome y --treatment z --covariates group --modifiers group");
    expect_close(number(found, "ordinary/estimate"), wanted, 1e-9);
    cr_expect_str_eq(text(found, "worst_case/estimand"), "ate");
    cr_expect_eq(number(found, "worst_case/significance"), number(found, "effects/0/significance"));
}

Test(bound, imputations_pool_first_and_threads_change_no_bit) {
    for (int m = 1; m <= 2; m++)
        write_study(ul_format(&test_arena, "%d.csv", m), 70000, (uint64_t)m);
    const char *study = "1.csv 2.csv --outcome y --treatment z --covariates x1,x2";
    const unlurk_result *one = call("bound %s --threads 1", study),
                        *fit = call("fit %s --c-gamma 0 --c-delta 0", study);
    expect_close(number(one, "ordinary/conf_low"), number(fit, "conf_low"), 1e-8);
    cr_expect_str_eq(rendered((unlurk_result *)one, UNLURK_FORMAT_JSON),
                     rendered(call("bound %s --threads 3", study), UNLURK_FORMAT_JSON));
}

Test(bound, a_poisson_outcome_may_be_any_amount_and_names_its_ratio) {
    write_study("all.csv", 300, 3);
    shell("awk -F, -v OFS=, 'NR > 1 { $8 = $8 * 1.25e-7 } 1' all.csv >study.csv");
    const char *model = " --outcome visits --outcome-family poisson --treatment z --covariates x1";
    const unlurk_result *amounts = call("bound study.csv%s", model),
                        *counts = call("bound all.csv%s", model);
    expect_close(number(amounts, "ordinary/conf_low"), number(counts, "ordinary/conf_low"), 1e-8);
    cr_expect_str_eq(text(amounts, "effect"), "log ratio of means");
    cr_expect_str_eq(text(counts, "effect"), "log rate ratio");
    const unlurk_result *risks = call("bound " STUDY " --outcome-family poisson");
    cr_expect_str_eq(text(risks, "effect"), "log risk ratio");
    expect_close(exp(number(risks, "worst_case/zero")),
                 2.0 * number(risks, "e_value/estimate") - 1.0, 1e-12);
}

Test(bound, a_missed_curve_is_warned_of) {
    write_study("all.csv", 1000, 4);
    shell("awk -F, -v OFS=, 'NR > 1 { c = ($1 - 0.5) ^ 2; $4 = (c > 0.1) != (NR %% 5 == 0); $7 += "
          "30 * c } 1' all.csv "
          ">study.csv");
    const char *model = "bound study.csv --outcome score --treatment z --covariates x1";
    const unlurk_result *straight = call("%s", model), *curved = call("%s,x1^2,x1^3", model);
    cr_expect(warnings_with(straight, "misses a curve") == 1 &&
              warnings_with(curved, "misses a curve") == 0);
    cr_expect_str_eq(text(straight, "worst_case/flexible/terms/0"), "x1^2");
    expect_close(number(straight, "worst_case/flexible/estimate"),
                 number(curved, "worst_case/flexible/estimate"), 1e-9);
    expect_close(number(straight, "worst_case/flexible/std_error"),
                 number(curved, "worst_case/flexible/std_error"), 1e-8);
}

Test(bound, matching_does_not_make_the_benchmarks_look_harmless) {
    write_study("all.csv", 3000, 5);
    /* In each narrow band of x1, as many treated as untreated rows keep a weight. */
    shell("awk -F, -v OFS=, 'FNR > 1 { k = int(8 * $1 + 100) } NR == FNR { n[k, $4]++; next } "
          "FNR > 1 { $9 = ++seen[k, $4] <= n[k, 1 - $4]; if (!$9 && FNR %% 2) $7 = \"\" } 1' "
          "all.csv all.csv >study.csv; "
          "awk -F, '$9 != 0' study.csv >matched.csv");
    const char *model =
        "--outcome score --treatment z --covariates x1 --u-support 0,1 --benchmark x1 --extent 0.1";
    const unlurk_result *whole = call("tip all.csv %s", model),
                        *weighted = call("tip study.csv %s --weights w", model);
    unlurk_result *alone = call("tip matched.csv %s", model);
    expect_close(number(weighted, "worst_case/benchmarks/0/c_gamma"),
                 number(whole, "worst_case/benchmarks/0/c_gamma"), 1e-8);
    expect_close(number(weighted, "benchmarks/0/c_gamma"), number(whole, "benchmarks/0/c_gamma"),
                 1e-8);
    cr_expect_gt(number(weighted, "benchmarks/0/c_delta") * number(whole, "benchmarks/0/c_delta"),
                 0.0);
    cr_expect(notes_with(weighted, "weights balance") == 1 &&
              warnings_with(weighted, "set no scale") == 0);
    cr_expect(warnings_with(alone, "set no scale") == 1 &&
              number(alone, "worst_case/benchmarks/0/multiple") > 3.0);
    cr_expect_str_eq(text(alone, "worst_case/verdict"), "");
    expect_holds(rendered(alone, UNLURK_FORMAT_TEXT), "verdict,");
    cr_expect_eq(
        notes_with(call("bound all.csv --outcome y --treatment z --covariates x1 --weights w"),
                   "weights balance"),
        0);
}

Test(bound, a_wider_support_halves_the_strengths_and_probit_is_bounded_as_logit) {
    write_study("study.csv", 400, 1);
    const unlurk_result
        *bound = call("bound " STUDY),
        *wide = call("tip " STUDY " --u-support 0,2 --extent 0.1"),
        *probit =
            call("tip " STUDY
                 " --u-support 0,1 --extent 0.1 --outcome-family probit --treatment-family probit");
    expect_close(2.0 * number(wide, "worst_case/significance"),
                 number(bound, "worst_case/significance"), 1e-8);
    expect_close(number(wide, "worst_case/benchmarks/0/multiple"),
                 number(bound, "worst_case/benchmarks/0/multiple"), 1e-8);
    expect_close(number(probit, "worst_case/benchmarks/0/multiple"),
                 number(bound, "worst_case/benchmarks/0/multiple"), 1e-8);
}

Test(bound, a_point_keeps_its_bounds_where_its_root_is_lost) {
    write_study("study.csv", 200, 1);
    const unlurk_result *fit = call("fit " SCORE " --u-support 0,1 --c-gamma 1 --c-delta 500");
    cr_expect(isnan(number(fit, "estimate")));
    expect_close(number(fit, "bias"), 500.0 * tanh(0.25), 1e-14);
}

Test(bound, a_finished_estimate_needs_no_file) {
    unlurk_result *found = call(RATIO "--estimate 3.9 --conf-low 1.8 --conf-high 8.7");
    expect_close(number(found, "worst_case/significance"), log(5.0), 1e-14);
    expect_close(exp(number(found, "worst_case/either")), 1.8, 1e-14);
    cr_assert_eq(write_report(found, "out"), UNLURK_OK);
    cr_expect_eq(shell("PATH=$(dirname \"$UNLURK\"):$PATH sh out/reproduce.sh again && cmp "
                       "out/result.json again/result.json")
                     .status,
                 0);
    found = call("bound --scale difference --estimate -3 --conf-low -4 --conf-high -2 --sigma 8 "
                 "--treatment-sigma 2");
    expect_close(number(found, "worst_case/significance"), sqrt(2.0), 1e-14);
    found =
        call(RATIO "--estimate 3.9 --conf-low 1.8 --conf-high 8.7 --c-gamma 1000 --c-delta 1000");
    expect_holds(rendered(found, UNLURK_FORMAT_TEXT), "e+434");
}

Test(bound, a_standard_error_stands_in_for_the_limits) {
    const unlurk_result *found =
        call("bound --scale mean-ratio --estimate 2 --std-error 0.1 --df 10");
    expect_close(number(found, "ordinary/conf_low"), log(2.0) - 0.2228138851986, 1e-12);
    expect_holds(rendered((unlurk_result *)found, UNLURK_FORMAT_TEXT), "Left out");
    found =
        call("bound --scale difference --sigma 1 --estimate 3 --conf-low 2 --conf-high 4 --df 10");
    expect_close(number(found, "ordinary/std_error"), 1.0 / 2.228138851986, 1e-12);
    expect_refusal("stands in for the limits", RATIO "--estimate 2 --std-error 1 --conf-low 1");
    expect_refusal("give 1 or more", RATIO "--estimate 2 --std-error 1 --df 0.01");
}

Test(bound, terms_that_go_together_are_one_benchmark) {
    write_study("study.csv", 400, 1);
    const unlurk_result *all = call("bound " STUDY ",w --together xs=x1+x2"),
                        *named = call("bound " STUDY ",w --benchmark xs=x1+x2,w"),
                        *titled = call("bound " STUDY ",w --together xs=x1+x2 --benchmark xs,w");
    const json_t *wanted = ul_at(named->tree, "worst_case/benchmarks");
    cr_expect(json_equal(ul_at(all->tree, "worst_case/benchmarks"), wanted));
    cr_expect(json_equal(ul_at(titled->tree, "worst_case/benchmarks"), wanted));
    expect_refusal("--together names 'x3'", "bound " STUDY " --together xs=x1+x3");
}

Test(bound, what_cannot_be_bounded_is_refused_with_its_cause) {
    write_study("study.csv", 200, 1);
    shell("awk -F, -v OFS=, 'NR > 1 && $3 == g { $4 = 1 } NR == 2 { g = $3; $4 = 1 } 1' study.csv "
          ">one_arm.csv");
    expect_refusal("a ratio is above 0", RATIO "--estimate 0 --conf-low 0 --conf-high 1");
    expect_refusal("does not hold its estimate", RATIO "--estimate 3 --conf-low 1 --conf-high 2");
    expect_refusal("--conf-high is missing", RATIO "--estimate 3 --conf-low 1");
    expect_refusal("needs --sigma",
                   "bound --scale difference --estimate 2 --conf-low 1 --conf-high 3");
    expect_refusal("--estimate is missing", "bound " STUDY " --std-error 2");
    expect_refusal("--cluster needs data",
                   RATIO "--estimate 2 --conf-low 1 --conf-high 3 --cluster site");
    expect_refusal("there is no data", "bound");
    expect_refusal("a chance of the outcome lies from 0 to 1",
                   "bound study.csv --outcome y --treatment z --predictions x1,x2,w");
    expect_refusal("strictly between 0 and 1",
                   "bound study.csv --outcome score --treatment z --predictions x1,x2,w");
    expect_refusal("takes three columns",
                   "bound study.csv --outcome y --treatment z --predictions x1,x2");
    expect_refusal("'dose', which is not among --covariates", "bound " STUDY " --modifiers dose");
    expect_refusal(
        "only one treatment occurs",
        "bound one_arm.csv --outcome score --treatment z --covariates group --modifiers group");
    expect_refusal("modelled as a dose",
                   "bound study.csv --outcome y --treatment dose --estimand att");
    expect_refusal("under twice the dose's",
                   "bound study.csv --outcome y --treatment dose --c-gamma 1000 --c-delta 1");
    expect_refusal("give smaller strengths", "bound " STUDY " --c-gamma 1000 --c-delta 1000");
    cr_expect(isfinite(
        number(call("bound " SCORE " --c-gamma 1000 --c-delta 1000"), "effects/0/bound_conf_low")));
}

Test(bound, the_screen_leads_with_it_prints_that_early_and_has_no_jargon) {
    static const char *const ORDER[] = {"Estimate",  "Worst case",  "Direction",
                                        "Benchmark", "Working law", "E-value"};
    write_study("study.csv", 400, 1);
    const char *line = "analyze " STUDY " --u-support 0:1:3 --grid-size 3";
    const char *screen = shell("COLUMNS=80 \"$UNLURK\" %s", line).out;
    cr_expect_str_eq(screen, screen_of(call("%s", line), 80));
    for (size_t i = 1; i < UL_COUNT(ORDER); i++)
        expect_in_order(screen, ORDER[i - 1], ORDER[i]);
    cr_expect(!strcasestr(screen, "envelope") && !strstr(screen, "strength") &&
              !strstr(screen, "root is"));
    /* The reader stops the work at its fourth part, which must by then be out. */
    const finished early = shell("mkfifo out; \"$UNLURK\" analyze " SCORE
                                 " --backend reference --grid-size 61 >out & sed -n "
                                 "'/^Benchmark/{p;q}' out; kill $! && wait $!");
    expect_holds(early.out, "Benchmark");
    expect_holds(early.err, "interrupted");
}

Test(bound, its_bootstrap_draws_what_that_of_fit_does) {
    static const char *const STUDIES[] = {STUDY, SCORE " --weights w --cluster site",
                                          STUDY " --strata group --frequency w",
                                          ("other.csv study.csv --outcome visits --outcome-family "
                                           "poisson --treatment dose --covariates x1")};
    static const char *const KEYS[] = {"std_error", "conf_low", "conf_high", "failed"};
    write_study("study.csv", 300, 1);
    write_study("other.csv", 300, 2);
    for (size_t i = 0; i < UL_COUNT(STUDIES); i++) {
        const unlurk_result
            *bound = call("bound %s --bootstrap 30 --seed 5" AT_ONE, STUDIES[i]),
            *fit = call("fit %s --bootstrap 30 --seed 5 --c-gamma 0 --c-delta 0 --u-support 0,1",
                        STUDIES[i]);
        for (size_t k = 0; k < UL_COUNT(KEYS); k++)
            expect_close(number(bound, "ordinary/boot_%s", KEYS[k]),
                         number(fit, "boot_%s", KEYS[k]), 1e-8);
        expect_close(number(bound, "points/0/boot_conf_low"),
                     number(fit, "boot_conf_low") - number(bound, "points/0/bias"), 1e-8);
    }
}

/* Each row of study.csv as often as a replicate draws it. */
static void write_resample(const char *path, size_t rows, uint64_t replicate) {
    uint32_t *counts = ul_allocate(&test_arena, rows, sizeof *counts);
    FILE *file = fopen(path, "w");
    ul_count_picks(1, replicate, rows, (ul_strata){0}, counts);
    fprintf(file, "%s\n", strtok(read_text("study.csv"), "\n"));
    for (size_t i = 0; i < rows; i++)
        for (const char *line = strtok(NULL, "\n"); counts[i] > 0; counts[i]--)
            fprintf(file, "%s\n", line);
    fclose(file);
}

/* With two replicates, the limits are either side of their mean. */
Test(bound, a_replicate_is_the_analysis_of_the_rows_that_it_draws) {
    static const char *const CASES[][2] = {{"--time w --entry x2 --weights w", "ordinary"},
                                           {"--time w --covariates x1,unit", "ordinary"},
                                           {"--covariates x1,unit", "effects/2"},
                                           {"--modifiers x1" AT_ONE, "ordinary"},
                                           {"--predictions x2,x2,x2", "effects/4"}};
    write_panel("study.csv", 900, 70, 3);
    write_resample("first.csv", 900, 0);
    write_resample("second.csv", 900, 1);
    for (size_t i = 0; i < UL_COUNT(CASES); i++) {
        const char *model = ul_format(&test_arena, "--outcome y --treatment z --covariates x1 %s",
                                      CASES[i][0]),
                   *at = CASES[i][1];
        const unlurk_result *bound = call("bound study.csv %s --bootstrap 2", model);
        expect_close(number(bound, "%s/boot_conf_low", at) + number(bound, "%s/boot_conf_high", at),
                     number(call("bound first.csv %s", model), "%s/estimate", at) +
                         number(call("bound second.csv %s", model), "%s/estimate", at),
                     1e-7);
    }
}

Test(bound, the_bootstrap_of_an_average_effects_bounds_is_near_their_sandwich) {
    write_study("study.csv", 2000, 4);
    const unlurk_result *bound = call("bound " STUDY " --modifiers x1 --bootstrap 400" AT_ONE);
    for (const char *const *side = (const char *const[]){"low", "high", NULL}; *side; side++)
        expect_close(number(bound, "points/0/boot_conf_%s", *side),
                     number(bound, "points/0/bound_conf_%s", *side),
                     0.4 * number(bound, "ordinary/std_error"));
}
