/* Two-sample instruments: known answers, identities, pooling, and what is refused. */
#include "tests/support/known.h"
#include "tests/support/tables.h"

#include <gsl/gsl_fit.h>

SUITE(tsiv);

#define ROLES " --outcome y --treatment a --instrument z"
#define FILES(name) "tsiv data/tsiv/" name "_primary.csv data/tsiv/" name "_auxiliary.csv" ROLES
#define NORMAL FILES("normal") " --covariates x1,x2"
#define BINARY FILES("binary") " --covariates x1,x2"

Test(tsiv, known_answers_with_diagnostics_and_robust_sets) {
    expect_known("data/tsiv/known.json", false);
}

Test(tsiv, college_proximity_is_a_weak_instrument) {
    need_shared_data();
    expect_known("data/tsiv/known.json", true);
    cr_expect(warnings_with(call("tsiv shared/card_split_primary.csv "
                                 "shared/card_split_auxiliary.csv --outcome lwage --treatment educ "
                                 "--instrument nearc4 --covariates age,age^2,black,smsa66,south66"),
                            "Weak instrument (first_stage_f = 5.0)"));
}

static double slope_on_z(const char *path, const char *name) {
    const ul_table table = read_table(path, NULL, NULL);
    const ul_column *z = NULL, *response = NULL;
    double intercept = 0.0, slope = 0.0, unused[4];
    cr_assert(!ul_find_column(NULL, &table, "z", &z) &&
              !ul_find_column(NULL, &table, name, &response));
    gsl_fit_linear(z->values, 1, response->values, 1, table.rows, &intercept, &slope, unused,
                   unused + 1, unused + 2, unused + 3);
    return slope;
}

Test(tsiv, identities) {
    unlurk_result *result = call(NORMAL);
    expect_close(estimated(result, "er", "estimate"), estimated(result, "ts2sls", "estimate"),
                 1e-11);
    expect_close(estimated(result, "tr", "estimate"), estimated(result, "dr", "estimate"), 1e-11);
    expect_holds(rendered(result, UNLURK_FORMAT_JSON),
                 "triply and doubly robust estimators are equal");
    cr_expect(!strstr(rendered(call(BINARY), UNLURK_FORMAT_JSON),
                      "triply and doubly robust estimators are equal"));

    /* Least squares of Y on h is a ratio of slopes when h is a line in Z. */
    expect_close(estimated(call(FILES("normal")), "ts2sls", "estimate"),
                 slope_on_z("data/tsiv/normal_primary.csv", "y") /
                     slope_on_z("data/tsiv/normal_auxiliary.csv", "a"),
                 1e-11);
}

/* The binary files as p.csv and a.csv, each changed by an awk action on r, z, x1 and x2. */
static const char *changed(const char *primary, const char *auxiliary) {
    static const char PROGRAM[] =
        "NR == 1 {for (i = 1; i <= NF; i++) at[$i] = i; print own, \"z\", \"x1\", \"x2\"; next} "
        "{r = $at[own]; z = $at[\"z\"]; x1 = $at[\"x1\"]; x2 = $at[\"x2\"]";
    cr_assert_eq(shell("awk -F, -v OFS=, -v OFMT=%%.17g -v own=y '%s; %s; print r, z, x1, x2}' "
                       "data/tsiv/binary_primary.csv >p.csv && "
                       "awk -F, -v OFS=, -v OFMT=%%.17g -v own=a '%s; %s; print r, z, x1, x2}' "
                       "data/tsiv/binary_auxiliary.csv >a.csv",
                       PROGRAM, primary, PROGRAM, auxiliary)
                     .status,
                 0);
    return "tsiv p.csv a.csv" ROLES " --covariates x1,x2";
}

#define AS_WORDS "z = z ? \"near\" : \"far\"; x2 = x2 ? \"b\" : \"a\""

Test(tsiv, files_may_differ_in_format_order_and_levels) {
    const unlurk_result *plain = call(BINARY " --modifiers x2");
    changed(AS_WORDS, AS_WORDS);
    shell("awk -F, -v 'OFS=;' '{print $4, $3, $1, $2}' a.csv | tr . , | gzip >a.gz");
    const unlurk_result *mixed = call("tsiv p.csv a.gz" ROLES " --covariates x1,x2 --modifiers x2");
    expect_close(estimated(mixed, "tr:x2=b", "estimate"), estimated(plain, "tr:x2", "estimate"),
                 1e-9);
    expect_close(estimated(mixed, "tr", "std_error"), estimated(plain, "tr", "std_error"), 1e-9);

    /* A level that only one file has must not shift the others. */
    const char *models =
        " --outcome-terms x1 --treatment-terms z,x1 --sample-terms z,x1 --instrument-terms";
    const double numbered = estimated(
        call("%s%s factor(x2)", changed("if (NR < 50) x2 = -1", ""), models), "tr", "estimate");
    expect_close(
        estimated(call("%s%s x2", changed(AS_WORDS "; if (NR < 50) x2 = \"A0\"", AS_WORDS), models),
                  "tr", "estimate"),
        numbered, 1e-9);
    expect_refusal("auxiliary file: none has level 'A0' of 'x2'",
                   "tsiv p.csv a.csv" ROLES " --covariates x2");
}

Test(tsiv, a_modifiers_origin_moves_only_the_main_effect) {
    const unlurk_result *plain = call(BINARY " --modifiers x1"),
                        *moved = call("%s --modifiers x1",
                                      changed("x1 += 2000; r *= 1e6", "x1 += 2000"));
    const double slope = estimated(plain, "dr:x1", "estimate");
    expect_close(estimated(moved, "dr:x1", "estimate") / 1e6, slope, 1e-8);
    expect_close(estimated(moved, "dr", "estimate") / 1e6,
                 estimated(plain, "dr", "estimate") - 2000 * slope, 1e-8);
}

Test(tsiv, a_model_that_fails_removes_only_its_estimators) {
    const unlurk_result *apart = call("%s --bootstrap 5", changed("x1 += 100", ""));
    cr_expect(isnan(estimated(apart, "dr", "estimate")) &&
              isnan(number(apart, "diagnostics/pi_min")));
    cr_expect(isfinite(estimated(apart, "ts2sls", "boot_std_error")) &&
              warnings_with(apart, "(separation)") == 3);
    cr_expect_str_eq(text(apart, "estimates/5/status"), "no_fit");
    cr_expect_eq(write_report(apart, "report"), UNLURK_OK);

    const unlurk_result *blind = call(BINARY " --treatment-terms x1,x2");
    cr_expect_str_eq(text(blind, "estimates/1/status"), "not_identified");
    cr_expect(isfinite(estimated(blind, "dr", "estimate")) &&
              warnings_with(blind, "does not mention the instrument"));
    expect_refusal("not identified", BINARY " --treatment-terms x1,x2 --estimators ts2sls");
}

Test(tsiv, warnings) {
    const unlurk_result *normal = call(NORMAL), *useless = call("%s", changed("", "z = NR % 2"));
    cr_expect(warnings_with(normal, "Poor overlap") && warnings_with(normal, "so tsiv is biased") &&
              !warnings_with(normal, "Weak"));
    cr_expect(warnings_with(useless, "Weak instrument"));
    cr_expect_str_neq(text(useless, "estimates/1/robust_set"), "interval");
    cr_expect(warnings_with(call(NORMAL " --sample-terms w0"), "ipw is weakly identified"));
}

Test(tsiv, refusals) {
    expect_refusal("give two", "tsiv data/tsiv/normal_primary.csv" ROLES);
    expect_refusal("use --route regression", NORMAL " --instrument w0 --route weighting");
    expect_refusal("take that out of --sample-terms", NORMAL " --sample-terms z,y");
    expect_refusal("take that out of --covariates", NORMAL ",a");
    expect_refusal("take that out of --modifiers", NORMAL " --modifiers z");
    expect_refusal("take that out of --outcome-terms", NORMAL " --outcome-terms x1:Z");
    expect_refusal("auxiliary.csv has no column 'y'",
                   "tsiv data/tsiv/normal_auxiliary.csv data/tsiv/normal_primary.csv" ROLES);
    expect_refusal("choose linear or logistic", NORMAL " --treatment-model x1");
    expect_refusal("'a' is not two-valued", NORMAL " --treatment-model logistic");
    expect_refusal("'z' is not two-valued", NORMAL " --instrument-model logistic");
    expect_refusal("is 0/1", BINARY " --estimators tr_eff --instrument-model linear");
    expect_refusal("in a treatment term", BINARY " --estimators tr_eff --treatment-terms x1");
    expect_refusal("--outcome-terms is collinear on the rows of the primary file", "%s",
                   changed("x2 = 2 * x1", ""));
}
