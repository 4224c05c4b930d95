/* Confounders missing not at random: known answers, identities, and what is refused. */
#include "tests/support/known.h"

SUITE(mnar);

#define ROLES " --outcome y --treatment a --covariates x1,x2"
#define DESIGN(name) "mnar data/mnar/design_" name ".csv" ROLES " --bootstrap 0"

Test(mnar, known_answers) {
    expect_known("data/mnar/known.json", false);
}

Test(mnar, nhanes_raises_three_warnings) {
    need_shared_data();
    expect_known("data/mnar/known.json", true);
    const unlurk_result *result =
        call("mnar shared/nhanes_smoking_lead.csv --outcome lead --treatment smoker --covariates "
             "age,female,income --penalty 0.001 --bootstrap 0");
    expect_close(number(result, "diagnostics/strength") - 1.900, 0.0, 5e-4);
    expect_close(number(result, "diagnostics/bridge_gap"), 0.1420, 5e-5);
    expect_close(number(result, "diagnostics/negative_odds_share"), 0.3189, 5e-5);
    cr_expect_eq(unlurk_result_count(result, "warnings"), 3);
}

Test(mnar, with_no_negative_odds_nonpara_equals_mreg) {
    const unlurk_result *results[] = {call("mnar data/mnar/all_binary.csv --outcome y --treatment "
                                           "a --covariates x1 --bootstrap 0"),
                                      call(DESIGN("d") " --route low-rank")};
    for (size_t r = 0; r < UL_COUNT(results); r++) {
        cr_assert_eq(number(results[r], "diagnostics/negative_odds_share"), 0.0);
        expect_close(estimated(results[r], "nonpara", "estimate"),
                     estimated(results[r], "mreg", "estimate"), 1e-11);
    }
    const unlurk_result *negative = call(DESIGN("a"));
    cr_expect(warnings_with(negative, "nonpara and ijpw are biased"));
    cr_expect(fabs(estimated(negative, "nonpara", "estimate") -
                   estimated(negative, "mreg", "estimate")) > 0.05);
}

Test(mnar, odds_of_0_are_not_negative) {
    for (int rows = 1; rows <= 3; rows++) {
        shell("awk -F, -v OFS=, '{ print $0, NR == 1 ? \"rare\" : $3 != \"\" && seen[$2 $3]++ < %d "
              "}' data/mnar/all_binary.csv >rare.csv",
              rows);
        cr_expect_eq(number(call("mnar rare.csv --outcome y --treatment a --covariates x1,rare "
                                 "--bootstrap 0"),
                            "diagnostics/negative_odds_share"),
                     0.0);
    }
}

Test(mnar, with_nothing_missing_aijpw_equals_complete_case) {
    const unlurk_result *result = call("mnar data/mnar/nothing_missing.csv" ROLES " --bootstrap 0");
    cr_expect_eq(warnings_with(result, "nothing is missing"), 1);
    expect_close(estimated(result, "aijpw", "estimate"),
                 estimated(result, "complete-case", "estimate"), 1e-13);
    expect_close(estimated(result, "aijpw", "std_error"),
                 estimated(result, "complete-case", "std_error"), 1e-13);
}

Test(mnar, only_estimators_with_no_formula_take_their_error_from_the_bootstrap) {
    const unlurk_result *without = call(DESIGN("c")),
                        *with = call("mnar data/mnar/design_c.csv" ROLES);
    cr_expect_eq(number(with, "bootstrap"), 200);
    cr_expect(isnan(estimated(without, "mreg", "std_error")) &&
              isnan(estimated(without, "ijpw", "conf_low")));
    cr_expect_eq(estimated(with, "mreg", "std_error"), estimated(with, "mreg", "boot_std_error"));
    cr_expect_eq(estimated(with, "aijpw", "std_error"), estimated(without, "aijpw", "std_error"));
    cr_expect(isnan(estimated(with, "dml", "boot_std_error")));
}

/* design_c.csv or design_d.csv, changed by an awk action on the columns y, a, x1 and x2. */
static const char *changed(const char *design, const char *action) {
    cr_assert_eq(shell("awk -F, -v OFS=, -v OFMT=%%.17g 'NR == 1 {for (i = 1; i <= NF; i++) "
                       "at[$i] = i; print \"y,a,x1,x2,x3\"; next} "
                       "{y = $at[\"y\"]; a = $at[\"a\"]; x1 = $at[\"x1\"]; x2 = $at[\"x2\"]; x3 = "
                       "\"\"; seen = x1 != \"\" && x1 != \"NA\"; %s; print y, a, x1, x2, x3}' "
                       "data/mnar/design_%s.csv >changed.csv",
                       action, design)
                     .status,
                 0);
    return "mnar changed.csv --bootstrap 0" ROLES;
}

Test(mnar, units_factors_and_redundant_covariates_change_nothing) {
    const double wanted = estimated(call(DESIGN("c")), "dml", "estimate");
    expect_close(
        estimated(
            call("%s",
                 changed("c", "if (seen) x1 = 1e5 * x1 + 1e7; x2 = x2 ? \"north\" : \"south\"")),
            "dml", "estimate"),
        wanted, 1e-9);
    const unlurk_result *copied = call("%s,x3", changed("c", "if (seen) x3 = 2 * x1 - x2"));
    cr_expect(warnings_with(copied, "dropped x3 from the covariates: it is collinear"));
    expect_close(estimated(copied, "dml", "estimate"), wanted, 1e-12);
    const unlurk_result *constant = call("%s,x3", changed("c", "if (NR % 3) x3 = 0.1"));
    cr_expect(warnings_with(constant, "dropped x3 from the covariates: it is constant"));
    expect_close(estimated(constant, "dml", "estimate"), wanted, 1e-12);

    /* Rows without an outcome go before the folds are numbered. */
    const unlurk_result *padded =
        call("%s", changed("c", "if (NR % 100 == 0) print \"\", a, x1, x2, x3"));
    cr_expect(warnings_with(padded, "for missing values"));
    expect_close(estimated(padded, "dml", "estimate"), wanted, 1e-12);
}

Test(mnar, the_origin_of_powers_changes_nothing) {
    static const char *const TERMS[] = {"x3,x3^2,x3^3", "x3,x1^2,x1:x3"};
    for (size_t i = 0; i < UL_COUNT(TERMS); i++) {
        const double wanted = estimated(call("%s,%s", changed("c", "x3 = NR % 31 - 15"), TERMS[i]),
                                        "aijpw", "estimate");
        const unlurk_result *moved =
            call("%s,%s",
                 changed("c", "x3 = NR % 31 + 2000; if (seen) x1 = sprintf(\"%.4f\", x1 + 500)"),
                 TERMS[i]);
        expect_close(estimated(moved, "aijpw", "estimate"), wanted, 1e-7);
        cr_expect_eq(warnings_with(moved, "dropped"), 0);
    }
}

Test(mnar, a_factor_is_missing_as_one_covariate) {
    const unlurk_result *result = call(
        "%s", changed("c", "if (seen) x1 = x1 < -1 ? \"low\" : x1 < 0.5 ? \"mid\" : \"high\""));
    cr_expect_eq(unlurk_result_count(result, "patterns"), 2);
    cr_expect_eq(unlurk_result_count(result, "patterns/1/missing"), 1);
    cr_expect_eq(warnings_with(result, "completeness"), 0);
}

Test(mnar, refusals) {
    expect_refusal("not two-valued", "%s", changed("c", "a = NR % 3"));
    expect_refusal("'y' is constant", "%s", changed("c", "y = 1"));
    expect_refusal("'x3' is empty", "%s,x3", changed("c", "x3 = \"NA\""));
    expect_refusal("two roles", DESIGN("c") " --covariates y");
    expect_refusal("from 1 to 5", DESIGN("c") " --degree 6");
    expect_refusal("from 1e-08 to 1", DESIGN("c") " --penalty 0");
    expect_refusal("auto or cv", DESIGN("c") " --penalty best");
    expect_refusal("strictly between 0 and 0.5", DESIGN("c") " --trim 0.5");
    expect_refusal("--folds", DESIGN("c") " --folds 1");
    expect_refusal("give fewer", DESIGN("c") " --folds 1000000");
    expect_refusal("lower --degree or use fewer covariates", "%s --degree 2",
                   changed("c", "if (a && NR > 30) x1 = \"\""));
    expect_refusal("a binary outcome cannot reveal x1; --route low-rank", DESIGN("d"));
    expect_refusal("needs a 0/1 outcome", DESIGN("c") " --route low-rank");
    shell("awk 'BEGIN {print \"y,a,x\"; for (i = 0; i < 400; i++) print i %% 2 \",\" int(i / 2) %% "
          "2 \",\" (i < 320 ? int(i / 4) %% 4 : \"\")}' >flat.csv");
    expect_refusal("the covariates do not predict the outcome",
                   "mnar flat.csv --outcome y --treatment a --covariates x --route low-rank");
}

Test(mnar, warnings) {
    cr_expect_eq(unlurk_result_count(call(DESIGN("c")), "warnings"), 0);
    cr_expect(
        warnings_with(call(DESIGN("b") " --covariates x3,x4,x5,x6"), "lack x5 and x6 at once"));
    cr_expect(
        warnings_with(call("%s", changed("c", "y = (y > 0) + (y > 2)")), "y has only 3 values"));
    cr_expect(warnings_with(call(DESIGN("d") " --route low-rank"), "strong parametric assumption"));
    cr_expect_eq(number(call("simulate mnar-weak --n 3000 --replicates 10"), "warned/strength"),
                 1.0);
    cr_expect_eq(
        number(call("simulate mnar-d-wrong --n 3000 --replicates 10"), "warned/low_rank_misfit"),
        1.0);
    cr_expect_eq(number(call("simulate mnar-d --n 3000 --replicates 10"), "warned/low_rank_misfit"),
                 0.0);
}

Test(mnar, the_default_degree_gives_way_to_few_rows) {
    const char *line = changed("c", "if (a && NR > 30) x1 = \"\"");
    const unlurk_result *result = call("%s", line);
    cr_expect(warnings_with(result, "degree is lowered to 1"));
    cr_expect_eq(number(result, "degree"), 1);
    cr_expect_eq(estimated(result, "aijpw", "estimate"),
                 estimated(call("%s --degree 1", line), "aijpw", "estimate"));
}

Test(mnar, a_level_with_no_complete_row_is_refused) {
    expect_refusal(
        "no row with x3=c is complete", "%s,x3",
        changed("c",
                "x3 = NR % 3 ? (NR % 3 == 1 ? \"a\" : \"b\") : \"c\"; if (x3 == \"c\") x1 = \"\""));
    expect_refusal("no row with x2=1 is complete", "%s", changed("c", "if (x2) x1 = \"\""));
    cr_expect(warnings_with(call("%s", changed("c", "if (x2 && a) x1 = \"\"")),
                            "no row with x2=1 and a=1 is complete"));
}

Test(mnar, an_unstable_estimate_comes_with_that_of_the_complete_rows) {
    unlurk_result *sound = call(DESIGN("c")),
                  *unstable = call("%s", changed("c", "if (!seen && NR % 40 == 0) y *= 30"));
    cr_expect_eq(warnings_with(sound, "complete rows beside it"), 0);
    cr_expect(warnings_with(unstable, "times that of the complete rows"));
    expect_in_order(rendered(unstable, UNLURK_FORMAT_TEXT), "unstable. In the complete rows alone",
                    "Assumed");
}
