/* An estimate that is given with its rows. */
#include "tests/support/studies.h"

SUITE(given);

#define LINEAR "study.csv --outcome score --treatment z --covariates x1,x2"

Test(given, a_reproduced_estimate_lends_its_variance_to_every_result) {
    write_study("study.csv", 500, 2);
    const unlurk_result *own = call("bound " STUDY);
    const double b = number(own, "ordinary/estimate"), error = number(own, "ordinary/std_error");
    const char *given =
        ul_format(&test_arena, "--estimate %.17g --std-error %.17g --df 9", exp(b), 2.0 * error);
    const unlurk_result *taken = call("bound " STUDY " %s", given);
    cr_expect_str_eq(text(taken, "source"), "regression");
    expect_close(number(taken, "ordinary/conf_high"), b + 2.262157162798 * 2.0 * error, 1e-10);
    expect_close(number(taken, "effects/0/std_error"), 2.0 * number(own, "effects/0/std_error"),
                 1e-10);
    expect_close(number(call("fit " STUDY AT_ONE " %s", given), "std_error"),
                 2.0 * number(call("fit " STUDY AT_ONE), "std_error"), 1e-10);
}

Test(given, a_default_variance_is_kept_only_if_it_is_a_tenth_wider) {
    write_study("study.csv", 500, 2);
    const unlurk_result *own = call("bound " LINEAR);
    const double error = number(own, "ordinary/std_error"),
                 factors[][2] = {{0.5, 1.0}, {1.09, 1.0}, {1.11, 1.11}};
    for (size_t k = 0; k < UL_COUNT(factors); k++)
        expect_close(
            number(call("bound " LINEAR " --estimate %.17g --std-error %.17g --model-variance",
                        number(own, "ordinary/estimate"), factors[k][0] * error),
                   "ordinary/std_error"),
            factors[k][1] * error, 1e-12);
}

Test(given, another_estimate_is_kept_and_the_rows_give_the_rest) {
    write_study("study.csv", 500, 2);
    const char *line = "study.csv --outcome score --treatment dose --covariates x1,x2,z";
    const unlurk_result *own = call("bound %s", line),
                        *taken =
                            call("bound %s --estimate 0.8 --conf-low 0.3 --conf-high 1.3", line),
                        *alone = call("bound --estimate 0.8 --conf-low 0.3 --conf-high 1.3 --scale "
                                      "difference --sigma %.17g --treatment-sigma %.17g",
                                      number(own, "worst_case/unit_strength/c_delta"),
                                      number(own, "worst_case/unit_strength/c_gamma"));
    cr_expect_str_eq(text(taken, "source"), "estimate");
    expect_close(number(taken, "worst_case/significance"), number(alone, "worst_case/significance"),
                 1e-12);
    expect_close(number(taken, "worst_case/benchmarks/0/c_delta"),
                 number(own, "worst_case/benchmarks/0/c_delta"), 1e-12);
    cr_expect_eq(warnings_with(taken, "far from the estimate"), 0);
    cr_expect_eq(warnings_with(call("bound %s --estimate -0.8 --std-error 0.2", line),
                               "far from the estimate"),
                 1);
    expect_refusal("`bound` takes the estimate", "tip %s --estimate 0.8 --std-error 0.2", line);
    expect_refusal("--bootstrap needs", "bound %s --estimate 0.8 --std-error 0.2 --bootstrap 20",
                   line);
}

Test(given, the_scale_chooses_the_nearest_family) {
    write_study("study.csv", 2000, 2);
    const char *line =
        "bound study.csv --treatment z --covariates x1,x2 --estimate 2 --std-error 0.2";
    const unlurk_result *ordered = call("%s --outcome visits --scale odds-ratio", line),
                        *risks = call("%s --outcome y --scale risk-ratio", line);
    cr_expect_str_eq(text(ordered, "outcome/one"), "2 or more");
    cr_expect_str_eq(text(risks, "outcome/family"), "poisson");
    cr_expect_str_eq(text(risks, "worst_case/ratio"), "risk ratio");
    cr_expect_eq(write_report(ordered, "out"), UNLURK_OK);
    expect_refusal("go together", "%s --outcome y --scale hazard-ratio", line);
    expect_refusal("not what the family",
                   "%s --outcome y --scale difference --outcome-family logit", line);
    expect_refusal("holds shares",
                   "bound study.csv --outcome x2 --treatment z --estimate 2 --scale odds-ratio");
}

Test(given, an_arm_with_no_events_is_refused_whatever_the_interval) {
    write_text("study.csv", "y,z\n0,0\n0,0\n0,0\n0,0\n1,1\n0,1\n1,1\n1,1\n");
    expect_refusal("infinite",
                   "bound study.csv --outcome y --treatment z --estimate 1e8 --std-error 0.5");
}
