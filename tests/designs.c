/* Offsets, frequencies, arms, survey designs and survival. */
#include "host/core/method.h"
#include "tests/support/studies.h"

SUITE(designs);

/* Everything but how the data was given. */
static void expect_same_numbers(const unlurk_result *got, const unlurk_result *wanted,
                                double tolerance) {
    static const char *const GIVEN[] = {"files",  "command",      "warnings", "frequency",
                                        "trials", "n_other_arms", "outcome"};
    for (size_t i = 0; i < UL_COUNT(GIVEN); i++)
        json_object_del(wanted->tree, GIVEN[i]);
    expect_same_tree(got->tree, wanted->tree, "the top", tolerance);
}

#define AWK "awk -F, -v OFS=, "

Test(designs, frequencies_equal_repeated_rows_in_every_result) {
    static const char *const LINES[] = {
        "analyze --outcome y --treatment z --covariates x1,group --grid-size 3 --draws 500",
        "bound --outcome score --treatment z --covariates x1,x2 --weights x2 --variance hc1",
        "bound --outcome visits --outcome-family poisson --exposure x2 --treatment dose "
        "--covariates x1 --cluster site,group",
        "bound --outcome y --treatment z --covariates x1,x2 --modifiers x1 --strata group",
        "bound --outcome y --time visits --treatment z --covariates x1",
        "sweep --outcome y --treatment z --offset x1 --strata group --cluster site --c-gamma 1,2 "
        "--c-delta 1 --band",
        "fit --outcome score --treatment z --covariates x1 --bootstrap 20" AT_ONE};
    write_study("study.csv", 150, 1);
    shell(AWK
          "'NR == 1 { print; next } { for (k = 0; k < $9; k++) print }' study.csv >repeated.csv");
    for (size_t i = 0; i < UL_COUNT(LINES); i++)
        expect_same_numbers(call("%s study.csv --frequency w", LINES[i]),
                            call("%s repeated.csv", LINES[i]), 1e-5);
}

Test(designs, trials_are_two_rows_with_frequencies_however_many_people) {
    write_text("grouped.csv", "z,g,cases,of\n0,a,30,90\n1,a,50,80\n0,b,0,40\n1,b,45,70\n");
    shell(AWK "'NR == 1 { print \"z,g,cases,of\"; next } { print $1, $2, 1, $3; print $1, $2, 0, "
              "$4 - $3 }' grouped.csv >cells.csv");
    const char *model = "--outcome cases --treatment z --covariates g" AT_ONE;
    const unlurk_result *few = call("fit grouped.csv --trials of %s", model);
    expect_same_numbers(few, call("fit cells.csv --frequency of %s", model), 1e-9);
    shell("sed -i '2,$s/$/00000000/' cells.csv");
    const unlurk_result *many = call("fit cells.csv --frequency of %s", model);
    cr_expect_eq(number(many, "n"), 280e8);
    expect_close(1e4 * number(many, "std_error"), number(few, "std_error"), 1e-9);
}

Test(designs, rows_that_differ_only_in_an_offset_stay_apart) {
    write_study("study.csv", 400, 2);
    shell(AWK
          "'NR > 1 { $2 = $9 + 1e-11 * NR } 1' CONVFMT=%%.15g OFMT=%%.15g study.csv >apart.csv");
    const char *model = "--outcome y --treatment z --covariates group" AT_ONE;
    const unlurk_result *merged = call("fit study.csv --offset w %s", model);
    expect_same_estimates(merged, call("fit apart.csv --offset x2 %s", model), 1e-7);
    expect_same_estimates(merged, call("fit study.csv --offset w --backend reference %s", model),
                          1e-9);
    cr_expect(!is_close(number(merged, "estimate"),
                        number(call("fit study.csv %s", model), "estimate"), 1e-2));
}

Test(designs, an_offset_that_is_a_covariate_changes_nothing) {
    write_study("study.csv", 200, 3);
    for (size_t p = 0; p < PAIRINGS; p += 3) {
        const char *line = ul_format(&test_arena, "fit study.csv %s --u-support 0,1" AT_ONE,
                                     pairing_number(p).options);
        expect_close(number(call("%s --offset x1", line), "estimate"),
                     number(call("%s", line), "estimate"), 1e-8);
    }
}

Test(designs, two_arms_are_the_rows_of_those_arms) {
    write_study("study.csv", 300, 4);
    shell("grep -v north study.csv >two.csv");
    const char *model =
        "--outcome y --treatment group --treated west --covariates x1 --cluster site";
    const unlurk_result *arms = call("bound study.csv --control south %s", model);
    cr_expect_eq(number(arms, "n") + number(arms, "n_other_arms"), 300);
    expect_same_numbers(arms, call("bound two.csv %s", model), 1e-9);
    cr_expect_str_eq(
        text(call("bound two.csv --outcome y --treatment group --control west"), "treatment/one"),
        "south");
}

static double variance_with(const char *options) {
    const unlurk_result *bound = call("bound " STUDY " %s", options),
                        *fit = call("fit " STUDY " --c-gamma 0 --c-delta 0 %s", options);
    expect_close(number(fit, "std_error"), number(bound, "ordinary/std_error"), 1e-8);
    return pow(number(fit, "std_error"), 2);
}

Test(designs, variances_follow_their_formulas) {
    write_study("plain.csv", 400, 5);
    shell(AWK "'{ print $0, $10 $3, NR == 1 ? \"one\" : 1 }' plain.csv >study.csv");
    expect_close(variance_with("--cluster site,group"),
                 variance_with("--cluster site") + variance_with("--cluster group") -
                     variance_with("--cluster sitegroup"),
                 1e-10);
    expect_close(variance_with("--variance hc1"), variance_with("") * 400 / 396, 1e-10);
    expect_close(variance_with("--strata one --cluster site"), variance_with("--cluster site"),
                 1e-10);
    expect_close(variance_with("--strata group --cluster site"),
                 variance_with("--strata group --cluster sitegroup"), 1e-10);
    cr_expect_eq(
        warnings_with(call("bound " STUDY " --strata site --cluster site"), "only one cluster"), 1);
    /* A 26th cluster with no complete row still counts. */
    const double before = variance_with("--cluster site") * 24 / 25;
    shell("echo ',,a,1,1,1,1,1,1,25,a,1' >>study.csv");
    expect_close(variance_with("--strata one --cluster site"), before * 26 / 25, 1e-10);
}

Test(designs, a_column_with_a_comma_in_its_name_is_one_cluster) {
    write_study("study.csv", 100, 6);
    shell("sed -i '1s/site/\"town, county\"/' study.csv");
    cr_expect_eq(number(call("bound " STUDY " --cluster 'town, county'"), "n_clusters"), 25);
}

/* From survival 3.5's coxph(robust = TRUE), with G / (G - 1) for clusters. */
Test(designs, cox_is_coxph) {
    const char *model =
        "data/mixed.csv --outcome cured --time visits --treatment z --covariates x1,x2";
    const unlurk_result *tied = call("bound %s", model);
    expect_close(number(tied, "ordinary/estimate"), 0.1013810706, 1e-8);
    expect_close(number(tied, "ordinary/std_error"), 0.1892092493, 1e-8);
    shell(AWK "'NR == 1 { print $0, \"from,half\"; next } { print $0, $5 - 1 - NR %% 3, NR %% 2 }' "
              "data/mixed.csv >late.csv");
    const unlurk_result *full =
        call("analyze late.csv %s --entry from --baseline-strata half --weights w --cluster site",
             model + strlen("data/mixed.csv"));
    expect_close(number(full, "ordinary/estimate"), 0.3786148663, 1e-8);
    expect_close(number(full, "ordinary/std_error"), 0.2002732127, 1e-8);
    cr_expect(notes_with(full, "worst case alone") == 1 && number(full, "e_value/estimate") > 1.0 &&
              has(full, "worst_case/benchmarks/1"));
    expect_refusal("`bound` gives its worst case", "fit %s" AT_ONE, model);
}

Test(designs, a_hazard_ratio_that_changes_is_warned_of) {
    write_study("plain.csv", 600, 7);
    shell(AWK "'NR == 1 { print $0, \"steady,crossing,all\"; next } { t = -log($2); print $0, t / "
              "(1 + $4), $4 ? t ^ 3 : t, 1 }' plain.csv >study.csv");
    cr_expect_eq(warnings_with(call("bound study.csv --outcome all --treatment z --time steady"),
                               "Schoenfeld"),
                 0);
    cr_expect_eq(warnings_with(call("bound study.csv --outcome all --treatment z --time crossing"),
                               "Schoenfeld"),
                 1);
}

Test(designs, wrong_designs_are_refused_with_a_remedy) {
    static const char *const CASES[][2] = {
        {"--outcome visits --exposure z", "a time at risk is above 0"},
        {"--frequency x2", "sampling weights go in --weights"},
        {"--frequency minus", "negative value -1"},
        {"--outcome visits --trials w", "successes in 'visits' but only"},
        {"--outcome x2 --trials w", "not their share"},
        {"--time w --entry w", "entry must come before the time"},
        {"--time w --outcome none", "there must be some"},
        {"--entry w", "give --time too"},
        {"--treatment group", "--treated and --control"},
        {"--treatment group --treated west --control east", "holds north, south and west"},
        {"--outcome dose --outcome-family logit", "--trials"},
        {"--covariates x1,z:x1", "--modifiers"},
        {"--covariates 'x1,offset(log(w))'", "--exposure"},
        {"--covariates x1,group --benchmark gruop", "did you mean 'group'"},
        {"--cluster site,group,w", "three ways"}};
    write_study("plain.csv", 100, 8);
    shell(AWK "'{ print $0, NR == 1 ? \"none,minus\" : \"0,-1\" }' plain.csv >study.csv");
    for (size_t i = 0; i < UL_COUNT(CASES); i++)
        expect_refusal(CASES[i][1], "bound " STUDY " %s", CASES[i][0]);
    expect_refusal("two-way clusters", "fit " STUDY AT_ONE " --cluster site,group --bootstrap 9");
}

Test(designs, traps_are_warned_of) {
    write_study("study.csv", 300, 9);
    const unlurk_result *plain = call("fit " STUDY " --weights w" AT_ONE);
    cr_expect_eq(unlurk_result_count(plain, "warnings"), 0);
    shell(AWK "'NR == 1 { $1 = \".imp\" } NR > 1 { $8 *= 4; $6 = NR < 12 } 1' study.csv >odd.csv");
    const unlurk_result *counts = call("fit odd.csv --outcome visits --outcome-family poisson "
                                       "--treatment z" AT_ONE);
    cr_expect_eq(warnings_with(counts, "overdispersed"), 1);
    cr_expect_eq(warnings_with(counts, "--imputation-column .imp"), 1);
    cr_expect_eq(warnings_with(call("fit data/mixed.csv --outcome visits --outcome-family poisson "
                                    "--treatment z --c-gamma 3 --c-delta 3"),
                               "parametric one"),
                 1);
    cr_expect_eq(warnings_with(call("bound odd.csv --outcome y --treatment z --covariates x2"),
                               "only 10 events for 3"),
                 1);
    const char *wide =
        "bound study.csv --outcome score --treatment z --covariates group:factor(site)";
    cr_expect(warnings_with(call("%s", wide), "--variance hc1") == 1 &&
              warnings_with(call("%s --variance hc1", wide), "hc1") == 0);
    write_text("table.csv", "y,z,n\n0,0,40\n1,0,30\n0,1,20\n1,1,50\n");
    cr_expect_eq(
        warnings_with(call("bound table.csv --outcome y --treatment z --weights n"), "--frequency"),
        1);
    shell(AWK "'NR > 1 { $9 = NR %% 2; $4 = $9 && $3 == \"west\" } 1' study.csv >did.csv");
    const char *did =
        "fit did.csv --outcome score --treatment z --covariates group,w --c-gamma 0.1 --c-delta 1";
    expect_refusal("--treatment-family gaussian", "%s", did);
    cr_expect_str_eq(text(call("%s --treatment-family gaussian", did), "status"), "ok");
}

Test(designs, the_e_value_of_a_rare_outcome_and_of_a_difference) {
    write_study("study.csv", 300, 10);
    const unlurk_result *rare = call("bound " STUDY " --rare-outcome yes"),
                        *mean = call("bound " STUDY " --outcome score");
    expect_close(number(rare, "e_value/risk_ratio"), exp(number(rare, "ordinary/estimate")), 1e-12);
    expect_close(number(call("bound " STUDY), "e_value/risk_ratio"),
                 exp(0.5 * number(rare, "ordinary/estimate")), 1e-12);
    expect_close(number(mean, "e_value/risk_ratio"),
                 exp(0.91 * number(mean, "ordinary/estimate") / number(mean, "outcome/sigma")),
                 1e-12);
}

Test(designs, an_outcome_of_exactly_15_percent_is_rare_at_any_size) {
    for (int rows = 100; rows <= 1600; rows *= 2) {
        shell("awk 'BEGIN { print \"y,z\"; while (i++ < %d) print (i %% 20 < 3) \",\" i %% 2 }' "
              ">edge.csv",
              rows);
        const unlurk_result *found = call("bound edge.csv --outcome y --treatment z");
        expect_close(number(found, "e_value/risk_ratio"), exp(number(found, "ordinary/estimate")),
                     1e-12);
    }
}

Test(designs, imputing_only_an_outcome_keeps_the_complete_cases_result) {
    write_study("study.csv", 1200, 11);
    shell(AWK "'NR > 1 && NR %% 2 { $6 = \"\" } NR %% 7 == 0 { $3 = \"\" } 1' study.csv >gaps.csv");
    const char *line = "bound gaps.csv --outcome y --treatment z --covariates factor(w)";
    const unlurk_result *complete = call("%s", line),
                        *imputed = call("%s --impute 150 --impute-with group", line);
    expect_close(number(imputed, "ordinary/estimate"), number(complete, "ordinary/estimate"), 0.05);
    expect_close(number(imputed, "ordinary/std_error") / number(complete, "ordinary/std_error"),
                 1.0, 0.12);
    expect_close(number(imputed, "missing_information"), 0.5, 0.1);
    cr_expect(warnings_with(imputed, "information is missing") == 0 &&
              warnings_with(call("%s --impute 5", line), "information is missing") == 1);
}
