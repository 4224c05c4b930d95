/* Studies on which a plain analysis reassures falsely. Exact values are from R's lm() and glm(). */
#include "host/core/method.h"
#include "tests/support/studies.h"

SUITE(traps);

#define IN(name) "bound data/traps/" name ".csv.gz --outcome y --treatment z"
#define RATES(name)                                                                                \
    "bound data/traps/" name ".csv.gz --outcome deaths --outcome-family poisson --treatment "
#define BENCHMARK "worst_case/benchmarks/0/"

static void expect_silence(const unlurk_result *found) {
    cr_expect_eq(warnings_with(found, ""), 0, "%s", text(found, "warnings/0"));
}

Test(traps, a_rare_covariates_twin_could_overturn_the_result) {
    const unlurk_result *found = call(IN("twin") " --covariates x --frequency people");
    expect_close(number(found, BENCHMARK "c_gamma"), 1.9426831887, 1e-8);
    expect_close(number(found, BENCHMARK "c_delta"), 1.9061570632, 1e-8); /* without z */
    expect_close(number(found, BENCHMARK "left_out"), 0.539452055316, 1e-8);
    cr_expect_eq(number(found, BENCHMARK "direction"), 1.0);
    cr_expect_str_eq(text(found, "worst_case/verdict"), "could_overturn");
    cr_expect_str_eq(
        text(call(IN("twin_factor") " --covariates x --frequency people"), "worst_case/verdict"),
        "could_overturn");
}

Test(traps, the_verdict_follows_the_multiple) {
    static const char *const VERDICTS[] = {"could_overturn", "too_close", "clearly_stronger"};
    bool is_seen[UL_COUNT(VERDICTS)] = {false};
    for (int effect = 0; effect < 12; effect++) {
        shell(
            "zcat data/traps/plain.csv.gz | awk -F, -v OFS=, 'NR > 1 { $1 += %g * $2 } 1' >in.csv",
            0.5 + 0.5 * effect);
        const unlurk_result *found = call("bound in.csv --outcome y --treatment z --covariates x");
        const double multiple = number(found, BENCHMARK "multiple");
        const int form = (multiple >= 1.0) + (multiple > 1.5);
        cr_expect_str_eq(text(found, "worst_case/verdict"), VERDICTS[form]);
        is_seen[form] = true;
    }
    cr_expect(is_seen[0] && is_seen[1] && is_seen[2]);
}

Test(traps, a_fixed_effect_enters_the_verdict_only_if_it_is_named) {
    write_study("study.csv", 1500, 2);
    const unlurk_result *plain = call("bound " STUDY ",factor(site)"),
                        *fixed = call("bound " STUDY " --fixed-effects site");
    expect_close(number(fixed, "ordinary/estimate"), number(plain, "ordinary/estimate"), 1e-12);
    cr_expect_eq(number(plain, "worst_case/benchmarks_shown"), 3);
    cr_expect_eq(number(fixed, "worst_case/benchmarks_shown"), 2);
    cr_expect_str_eq(text(fixed, "worst_case/benchmarks/2/name"), "site");
    cr_expect_eq(number(call("bound " STUDY " --fixed-effects site --benchmark site"),
                        "worst_case/benchmarks_shown"),
                 1);
}

Test(traps, a_product_does_not_hide_a_covariate_from_the_verdict) {
    write_study("study.csv", 3000, 4);
    for (const char *const *terms = (const char *const[]){"x1,w,x1:w", "x1,group,w,group:w", NULL};
         *terms; terms++) {
        const unlurk_result *found[2];
        for (int far = 0; far < 2; far++) {
            shell("awk -F, -v OFS=, 'NR > 1 { $9 += %d } 1' study.csv >in.csv", 2000 * far);
            found[far] = call("bound in.csv --outcome y --treatment z --covariates %s", *terms);
        }
        cr_expect_str_eq(text(found[1], "worst_case/verdict"),
                         text(found[0], "worst_case/verdict"));
        cr_expect_eq(number(found[1], "worst_case/benchmarks_shown"),
                     strstr(*terms, "group") ? 3 : 2);
        for (size_t b = 0; b < (size_t)number(found[1], "worst_case/benchmarks_shown"); b++)
            expect_close(number(found[1], "worst_case/benchmarks/%zu/multiple", b),
                         number(found[0], "worst_case/benchmarks/%zu/multiple", b), 1e-7);
    }
    const char *named = "bound in.csv --outcome y --treatment z --covariates x1,w,x1:w --benchmark";
    cr_expect_eq(warnings_with(call("%s x1", named), "--benchmark x1+x1:w"), 1);
    expect_silence(call("%s x1+x1:w", named));
}

Test(traps, residual_variances_count_their_degrees_of_freedom) {
    const unlurk_result *found = call(IN("plain") " --covariates x,x2");
    expect_close(number(found, "outcome/sigma"), 1.0527483984829, 1e-10);
    expect_close(number(found, BENCHMARK "left_out"), 0.8075475840799, 1e-10);
    expect_silence(found);
    expect_close(number(call(IN("sites") " --time time --baseline-strata site"), "treatment/sigma"),
                 0.98912399215, 1e-9);
}

Test(traps, a_dose_that_is_mostly_zero_takes_the_second_bound) {
    expect_close(number(call(IN("zeros") " --c-gamma 1 --c-delta 3"), "points/0/bias"),
                 0.198353092128, 1e-8);
}

Test(traps, a_shifted_risk_is_at_most_one) {
    const unlurk_result *found =
        call(IN("common") " --outcome-family poisson --c-gamma 9 --c-delta 9");
    const double untreated_risk = strtod(shell("zcat data/traps/common.csv.gz | awk -F, '$2 == "
                                               "\"0\" { n++; s += $1 } END { printf "
                                               "\"%%.17g\", s / n }'")
                                             .out,
                                         NULL);
    cr_assert_str_eq(text(found, "effects/4/estimand"), "atc");
    expect_close(number(found, "effects/4/bound_high"), 1.0 - untreated_risk, 1e-9);
}

Test(traps, the_flexible_fit_names_terms_that_mend_the_model) {
    static const char *const CASES[][3] = {
        {IN("product") " --covariates x,x2", "add x:x2 to", ",x:x2"},
        {IN("score") " --covariates x,x2", "add x2^2 to", ",x2^2"},
        {IN("dose_product") " --covariates x,x2", "add x:x2 to", ",x:x2"},
        {IN("varies") " --covariates x", "--modifiers x", " --modifiers x"}};
    for (size_t i = 0; i < UL_COUNT(CASES); i++) {
        cr_expect_geq(warnings_with(call("%s", CASES[i][0]), CASES[i][1]), 1, "%s", CASES[i][0]);
        expect_silence(call("%s%s", CASES[i][0], CASES[i][2]));
    }
}

Test(traps, each_is_warned_of_and_its_remedy_silences_that) {
    static const char *const CASES[][3] = {
        {IN("three") " --covariates x", "few rows carry the treated arm", NULL},
        {IN("one_site") " --covariates x --cluster site", "few clusters carry the treated", NULL},
        {IN("plain") " --covariates x --weights w", "few rows carry", NULL},
        {IN("by_hand") " --covariates age,both", "--modifiers",
         IN("by_hand") " --covariates age --modifiers age"},
        {IN("learned") " --predictions e,m0,m1", "not calibrated",
         IN("learned") " --predictions m0,m1,e"},
        {IN("learned") " --predictions m0,m1,flip", "not calibrated", NULL},
        {IN("learned") " --predictions m1,m0,e", "--predictions", NULL},
        {IN("learned") " --predictions m0,m0,e", "are equal", NULL},
        {IN("split") " --time time --person id", "--entry",
         IN("split") " --time time --person id --entry start"},
        {IN("plain") " --covariates x --c-gamma 1 --c-delta 0.0001", "units", NULL},
        {"bound data/traps/trial.csv.gz --outcome CNSR --treatment z --time time", "--event '0'",
         "bound data/traps/trial.csv.gz --outcome CNSR --treatment z --time time --event 0"},
        {IN("split") " --time time --entry start", "--person",
         IN("split") " --time time --entry start --person id"},
        {RATES("follow_up") "exposed --covariates ageband --offset pyears", "--exposure",
         RATES("follow_up") "exposed --covariates ageband --exposure pyears"},
        {RATES("follow_up") "exposed --covariates ageband --exposure log_months", "--offset",
         RATES("follow_up") "exposed --covariates ageband --offset log_months"},
        {"bound --estimate 0.59 --conf-low 0.26 --conf-high 0.92 --scale odds-ratio", "logarithms",
         "bound --estimate 1.8 --conf-low 1.3 --conf-high 2.5 --scale odds-ratio"}};
    for (size_t i = 0; i < UL_COUNT(CASES); i++) {
        cr_expect_geq(warnings_with(call("%s", CASES[i][0]), CASES[i][1]), 1, "%s", CASES[i][0]);
        if (CASES[i][2])
            cr_expect_eq(warnings_with(call("%s", CASES[i][2]), CASES[i][1]), 0, "%s", CASES[i][2]);
    }
}

Test(traps, splitting_follow_up_changes_no_benchmark) {
    const unlurk_result *whole = call(IN("trial") " --time time --covariates x"),
                        *split = call(
                            IN("split") " --time time --entry start --person id --covariates x");
    for (const char *const *key =
             (const char *const[]){"ordinary/estimate", "e_value/estimate", BENCHMARK "c_gamma",
                                   BENCHMARK "c_delta", BENCHMARK "left_out", NULL};
         *key; key++)
        expect_close(number(split, "%s", *key), number(whole, "%s", *key), 1e-8);
    expect_close(number(split, "ordinary/std_error"),
                 number(whole, "ordinary/std_error") * sqrt(400.0 / 399.0), 1e-8);
}

Test(traps, cells_of_person_time_count_by_their_time) {
    expect_close(
        number(call(RATES("table_dose") "dose --covariates ageband,sex,period --exposure pyears"),
               "treatment/sigma"),
        0.749955660191, 1e-8);
    expect_close(
        number(call(RATES("table_small") "exposed --covariates factor(ageband) --exposure pyears"),
               "ordinary/std_error"),
        0.13231444045, 1e-7);
    expect_close(number(call(RATES("table_two") "exposed --exposure pyears"), "ordinary/std_error"),
                 sqrt(1.0 / 31.0 + 1.0 / 58.0), 1e-9);
}

Test(traps, overdispersed_trials_are_clustered_by_row) {
    shell("zcat data/traps/clinics.csv.gz | awk -v OFS=, '{ print $0, NR == 1 ? \"id\" : NR }' "
          ">in.csv");
    const char *model = "bound in.csv --outcome y --treatment z --covariates x --trials of";
    const unlurk_result *found = call("%s", model);
    cr_expect_eq(warnings_with(found, "overdispersed"), 1);
    expect_same_tree(ul_at(found->tree, "ordinary"),
                     ul_at(call("%s --cluster id", model)->tree, "ordinary"), "", 1e-10);
}

/* The effect is 0, and plain chained equations give 0.23. */
Test(traps, imputation_agrees_with_a_rate_model) {
    const unlurk_result *found =
        call(IN("rates") " --covariates x --outcome-family poisson --exposure years --impute 10");
    cr_expect_lt(fabs(number(found, "ordinary/estimate")),
                 2.0 * number(found, "ordinary/std_error"));
    cr_expect_eq(warnings_with(found, "complete rows"), 0);
}

Test(traps, a_finished_odds_ratio_gets_both_e_values) {
    const unlurk_result *found =
        call("bound --estimate 4 --conf-low 2 --conf-high 8 --scale odds-ratio");
    expect_close(number(found, "e_values/rare/estimate"), 4.0 + sqrt(12.0), 1e-12);
    expect_close(number(found, "e_values/common/estimate"), 2.0 + sqrt(2.0), 1e-12);
}

/* The factor's levels do nothing on average, so its fitted effect has no direction to offer. */
Test(traps, a_product_with_a_factor_is_found_without_its_main_effect) {
    write_study("study.csv", 4000, 5);
    shell(
        "awk -F, -v OFS=, 'NR == 1 { for (j = 1; j <= NF; j++) at[$j] = j; print $0, \"f\" } "
        "NR > 1 { f = NR %% 3; x = $at[\"x1\"]; s = (f - 1) * (x - 0.5); "
        "$at[\"score\"] += 4 * s; $at[\"dose\"] += 3 * s; print $0, \"l\" f }' study.csv >in.csv");
    const char *model = "bound in.csv --outcome score --treatment dose --covariates x1,x2,group,f";
    cr_expect_geq(warnings_with(call("%s", model), "x1:f"), 1);
    cr_expect_eq(warnings_with(call("%s,x1:f", model), "x1:f"), 0);
}

/* `rare` lies where the treatment is certain, so only rounding would give it a direction. */
Test(traps, a_benchmark_of_no_strength_has_no_direction) {
    write_study("study.csv", 900, 5);
    shell("awk -F, -v OFS=, 'NR == 1 { for (j = 1; j <= NF; j++) at[$j] = j; "
          "print $0, \"f,rare\" } NR > 1 { if (NR %% 9 == 0) $at[\"z\"] = 0; "
          "print $0, \"l\" NR %% 9, NR %% 90 == 0 }' study.csv >in.csv");
    const unlurk_result *found =
        call("bound in.csv --outcome score --treatment z --covariates x1,f,rare --benchmark rare");
    cr_assert_str_eq(text(found, BENCHMARK "name"), "rare");
    cr_expect_eq(number(found, BENCHMARK "c_gamma"), 0.0);
    cr_expect(isnan(number(found, BENCHMARK "direction")));
}

Test(traps, a_total_in_any_row_is_warned_of) {
    for (int row = 2; row < 40; row += 30) {
        shell("zcat data/traps/clinics.csv.gz >all.csv; awk -F, 'NR == FNR { y += $1; n += $2; "
              "next } FNR == %d { print y \",\" n \",1,0\" } 1' all.csv all.csv >in.csv",
              row);
        cr_expect_geq(warnings_with(call("bound in.csv --outcome y --treatment z --trials of"),
                                    "sum of all its other values"),
                      1);
    }
}

Test(traps, a_tables_offset_is_its_exposure) {
    shell("zcat data/traps/table_dose.csv.gz | awk -F, -v OFS=, '{ print $0, NR == 1 ? \"offset\" "
          ": sprintf(\"%%.17g\", log($6)) }' >in.csv");
    const char *model = "bound in.csv --outcome deaths --outcome-family poisson --treatment dose "
                        "--covariates ageband,sex,period";
    expect_same_tree(ul_at(call("%s --offset offset", model)->tree, "worst_case"),
                     ul_at(call("%s --exposure pyears", model)->tree, "worst_case"), "", 1e-8);
}

Test(traps, too_few_overdispersed_rows_to_cluster_are_warned_of) {
    shell("zcat data/traps/clinics.csv.gz | awk 'NR <= 15' >in.csv");
    cr_expect_eq(warnings_with(call("bound in.csv --outcome y --treatment z --trials of"),
                               "too few to be taken for clusters"),
                 1);
}
