/* Terms, coding, and what is refused. */
#include "tests/support/studies.h"

SUITE(model);

#define Y_ON_Z " --outcome y --treatment z"

/* Writes study.csv by running an awk program on the data rows of a clean study. */
static void edit_study(const char *program) {
    write_study("clean.csv", 200, 1);
    cr_assert_eq(
        shell("awk -F, -v OFS=, -v CONVFMT=%%.17g 'NR > 1 { %s } 1' clean.csv >study.csv", program)
            .status,
        0);
}

static const unlurk_result *clean_fit(const char *covariates) {
    return call("fit clean.csv" Y_ON_Z " --covariates %s" AT_ONE, covariates);
}

Test(model, terms_equal_columns_made_by_hand) {
    edit_study(
        "$5 = $1 * $2; $7 = $1 ^ 3; $8 = log($2); $9 = $3 == \"west\"; $10 = $3 == \"north\"");
    expect_same_estimates(
        clean_fit("'x1 : x2, x1^3,log( x2 ),group'"),
        call("fit study.csv" Y_ON_Z " --covariates dose,score,visits,w,site" AT_ONE), 1e-9);
    expect_same_estimates(clean_fit("group:x1"),
                          call("fit study.csv" Y_ON_Z " --covariates x1,x1:w,x1:site" AT_ONE),
                          1e-9);
    expect_same_estimates(clean_fit("factor(w)"), clean_fit("w,w^2"), 1e-9);
    expect_same_estimates(clean_fit("group:factor(w)"),
                          clean_fit("group:factor(w),group,factor(w)"), 1e-9);
    expect_same_estimates(clean_fit("group --no-intercept"), clean_fit("group"), 1e-9);
    expect_same_estimates(call("fit clean.csv --outcome log(x2) --treatment z" AT_ONE),
                          call("fit study.csv --outcome visits --treatment z" AT_ONE), 1e-9);
    cr_expect_eq(unlurk_result_count(clean_fit("group:factor(w),group"), "warnings"), 0);
}

Test(model, names_ignore_case_and_may_hold_anything) {
    write_study("clean.csv", 200, 1);
    shell("echo 'weight (kg),\"a,b:c\",Group,Z,dose,Y,score,SCORE,w,site' >study.csv; tail -n +2 "
          "clean.csv >>study.csv");
    expect_same_estimates(
        call("fit study.csv" Y_ON_Z " --covariates 'Weight (kg),`a,b:c`,GROUP'" AT_ONE),
        clean_fit("x1,x2,group"), 0.0);
    expect_refusal("give the exact case", "fit study.csv --outcome Score --treatment z" AT_ONE);
    expect_refusal("did you mean 'dose'", "fit study.csv" Y_ON_Z " --covariates dosr" AT_ONE);
    expect_refusal("its columns are", "fit study.csv" Y_ON_Z " --covariates income" AT_ONE);
}

Test(model, the_level_coded_one_is_never_a_guess) {
    edit_study("$4 = $4 ? (NR % 2 ? \"YES\" : \" yes\") : \"No\"; $6 = $6 ? \"died\" : \"lived\"; "
               "$9 = $6 == \"died\" ? 7 : 2");
    const unlurk_result *fit = call("fit " STUDY " --event DIED" AT_ONE);
    expect_same_estimates(fit, clean_fit("x1,x2"), 0.0);
    cr_expect_str_eq(text(fit, "outcome/one"), "died");
    expect_same_estimates(call("fit " STUDY " --outcome w" AT_ONE), fit, 0.0);
    expect_close(number(call("fit " STUDY " --event died --treated no --c-gamma -1 --c-delta 1"),
                        "estimate"),
                 -number(fit, "estimate"), 1e-9);
    expect_refusal("name it with --event", "fit " STUDY AT_ONE);
    expect_refusal("holds 'died' and 'lived'", "fit " STUDY " --event dead" AT_ONE);
}

Test(model, levels_that_differ_in_case_stay_apart_unless_merged) {
    edit_study("if (NR % 2 && $3 == \"west\") $3 = \"West\"");
    const unlurk_result *apart = call("fit " STUDY ",group" AT_ONE);
    cr_expect(
        warnings_with(apart, "'West' and 'west'") == 1 &&
        !is_close(number(apart, "estimate"), number(clean_fit("x1,x2,group"), "estimate"), 1e-6));
    expect_same_estimates(call("fit " STUDY ",group --merge-case" AT_ONE), clean_fit("x1,x2,group"),
                          1e-9);
    edit_study("if (NR % 2 && $3 == \"west\") $3 = \"west.\"");
    cr_expect_eq(warnings_with(call("fit " STUDY ",group" AT_ONE), "'west' and 'west.'"), 1);
}

Test(model, incomplete_rows_are_dropped_counted_and_reported) {
    edit_study("if (NR <= 4) $1 = \"NA\"; if (NR == 4 || NR == 5) $6 = \"\"; $5 = \"\"");
    shell("sed 2,5d clean.csv >rest.csv");
    const unlurk_result *fit = call("fit " STUDY AT_ONE);
    expect_same_estimates(fit, call("fit rest.csv" Y_ON_Z " --covariates x1,x2" AT_ONE), 0.0);
    cr_expect(number(fit, "n") == 196 && number(fit, "n_dropped") == 4 &&
              warnings_with(fit, "3 in x1 and 2 in y") == 1);
    expect_refusal("every row", "fit " STUDY ",dose" AT_ONE);
}

Test(model, constant_and_collinear_covariates_are_dropped_by_name) {
    edit_study("$5 = 7; $7 = 2 * $1 - $2");
    const unlurk_result *fit = call("fit " STUDY ",dose,score" AT_ONE);
    expect_same_estimates(fit, clean_fit("x1,x2"), 1e-9);
    cr_expect(warnings_with(fit, "dose from the covariates: it is constant") == 1 &&
              warnings_with(fit, "score from the covariates: it is collinear") == 1);
}

Test(model, ids_and_dates_are_caught) {
    edit_study("$3 = \"p\" NR; $5 = sprintf(\"2020-%02d-%02d\", NR % 12 + 1, NR % 2 + 1); $7 = NR; "
               "$8 = 20200101 + NR % 20");
    expect_refusal("looks like an id", "fit " STUDY ",group" AT_ONE);
    expect_refusal("holds dates", "fit " STUDY ",dose" AT_ONE);
    cr_expect_eq(warnings_with(call("fit " STUDY ",score" AT_ONE), "like an id"), 1);
    cr_expect_eq(warnings_with(call("fit " STUDY ",visits" AT_ONE), "YYYYMMDD"), 1);
    shell("sed -i 1s/score/patient_id/ study.csv");
    expect_refusal("looks like an id", "fit " STUDY ",patient_id" AT_ONE);
}

Test(model, unusable_data_is_refused_with_its_cause) {
    static const char *const CASES[][3] = {
        {"$6 = 1", "", "outcome 'y' is constant"},
        {"$6 = $4", "", "the treatment decides the outcome"},
        {"if ($4) $6 = 1", "", "the treatment decides the outcome"},
        {"$4 = $1 > 0", "", "covariates decide the treatment 'z'"},
        {"$6 = $1 > $2", "", "decide the outcome 'y'"},
        {"$1 = $4", "", "covariates decide the treatment"},
        {"$7 = $1 + $4", "--outcome score", "decide the outcome 'score' exactly"},
        {"$4 = NR % 3", "--treatment-family logit", "not two-valued: it has 0, 1 and 2"},
        {"", "--treatment group", "not two-valued"},
        {"if (NR == 9) $8 = -1", "--outcome visits --outcome-family poisson", "negative value -1"},
        {"if (NR == 9) $8 = 2.5", "--outcome visits --outcome-family poisson",
         "fractional value 2.5"},
        {"if (NR == 9) $9 = -2", "--weights w", "negative weight -2"},
        {"$10 = 1", "--cluster site", "single cluster"},
        {"", "--covariates log(x1)", "needs positive values"},
        {"", "--covariates group^2", "holds text"},
        {"$1 = $1 * 1e200", "--covariates x1^2", "too large"},
        {"", "--covariates z:x1", "a product with the treatment"},
        {"", "--treatment y", "both the outcome and the treatment"},
        {"if (NR > 4) $1 = \"\"; $4 = $6 = NR % 2", "", "too few"},
    };
    for (size_t i = 0; i < UL_COUNT(CASES); i++) {
        edit_study(CASES[i][0]);
        expect_refusal(CASES[i][2], "fit " STUDY AT_ONE " %s", CASES[i][1]);
    }
}

Test(model, wrong_options_are_refused_before_any_file_is_read) {
    static const char *const CASES[][2] = {
        {"--c-gamma abc", "cannot read 'abc'"},
        {"--c-gamma 0:1", "cannot read"},
        {"--c-gamma 0:1:0.1", "not a step"},
        {"--c-gamma inf", "finite"},
        {"--c-gamma 1,2", "takes lists"},
        {"--c-gama 1", "did you mean --c-gamma"},
        {"--alpha -1", "from 0"},
        {"--alpha 0", "two points"},
        {"--alpha 0 --u-support 0,1 --c-gamma 0 --c-delta 0", "singular"},
        {"--u-prior 1,2", "one weight for each"},
        {"--u-support 1", "U must vary"},
        {"--u-support 0,0,1", "twice"},
        {"--u-support 0,1 --u-prior 1,-1", "negative"},
        {"--level 95", "between 0 and 1"},
        {"--threads 1.5", "whole number"},
        {"--backend gpu", "auto|cpu|cuda|reference"},
        {"--treatment-family poisson", "logit, probit, gaussian"},
        {"--band", "fit does not take --band"},
        {"--seed", "needs a value"},
        {"--json --csv", "one format"},
        {"--covariates log(x1", "bracket"},
        {"--covariates x1^0.5", "whole number"},
        {"--covariates x1,,x2", "name is missing"},
        {"--impute-with x1", "needs --impute"},
        {"-x", "has no option"}};
    for (size_t i = 0; i < UL_COUNT(CASES); i++)
        expect_refusal(CASES[i][1], "fit " STUDY AT_ONE " %s", CASES[i][0]);
    expect_refusal("--c-delta is missing", "fit " STUDY " --c-gamma 1");
    expect_refusal("--outcome is missing", "fit study.csv --treatment z" AT_ONE);
    expect_refusal("equally long", "sweep " STUDY " --diagonal --c-gamma 0,1 --c-delta 0,1,2");
    expect_refusal("cannot open study.csv", "fit " STUDY AT_ONE);
    expect_refusal("binary-u", "simulate nothing -o x.csv");
}
