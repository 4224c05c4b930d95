/* Many results in one table. */
#include "tests/support/studies.h"

#include "host/core/json.h"
#include "host/core/method.h"

#include <gsl/gsl_cdf.h>
#include <stdio.h>

SUITE(table);

#define MODEL " --treatment z --covariates x1,x2"
#define TABLE "table study.csv" MODEL

/* Gives each group a file of its own, after a gap in every seventh x2 and every fifth visits. */
static void write_groups(size_t rows, uint64_t seed, bool has_gaps) {
    write_study("whole.csv", rows, seed);
    shell("awk -F, -v OFS=, -v gaps=%d 'NR > 1 && gaps { if (NR %% 7 == 0) $2 = \"\"; if (NR %% 5 "
          "== 0) $8 = \"\" } "
          "{ print $0, NR == 1 ? \"days\" : NR * 37 %% 101 + 1 }' whole.csv >study.csv; "
          "for g in north south west; do grep -e group -e $g study.csv >$g.csv; done",
          has_gaps);
}

Test(table, each_row_is_what_bound_gives_on_those_people) {
    static const struct {
        const char *outcomes[3], *options;
    } CASES[] = {{{"y", "score", "visits"}, ""},
                 {{"y", "score", "log(days)"}, "--weights w --cluster site"},
                 {{"y", "visits", "score"}, "--impute 3 --seed 4"},
                 {{"y"}, "--time days --weights w --cluster site"},
                 {{"y"}, "--time days --horizon 50 --estimand att"},
                 {{"y", "score"}, "--propensity-weights --balance dose --null 1.2"},
                 {{"y", "score"}, "--frequency w --modifiers x1"},
                 {{"y", "score"}, "--weights w --strata site --variance hc1"}};
    static const char *const FILES[] = {"study", "north", "south", "west"};
    for (size_t c = 0; c < UL_COUNT(CASES); c++) {
        const char *const *outcomes = CASES[c].outcomes;
        UL_TEXT(list);
        size_t count = 0;
        for (; count < 3 && outcomes[count]; count++)
            ul_print(&list, "%s%s", count ? "," : "", outcomes[count]);
        write_groups(900, c, c % 2 == 0);
        const unlurk_result *table =
            call(TABLE " --outcomes %s --by group %s", ul_text_of(&list), CASES[c].options);
        for (size_t k = 0; k < 4 * count; k++) {
            const unlurk_result *alone = call("bound %s.csv --outcome %s" MODEL " %s", FILES[k % 4],
                                              outcomes[k / 4], CASES[c].options);
            json_t *row = json_array_get(ul_at(table->tree, "rows"), k);
            cr_expect_leq(number(table, "rows/%zu/joint_significance", k),
                          number(alone, "worst_case/significance"));
            expect_close(number(table, "rows/%zu/zero", k), number(alone, "worst_case/zero"), 1e-9);
            for (const char *const *key =
                     (const char *[]){"by", "group", "joint_significance", NULL};
                 *key; key++)
                json_object_set_new(row, *key, json_null());
            json_object_del(row, "warnings");
            json_object_del(row, "notes");
            expect_same_tree(row, ul_at(alone->tree, "row"), CASES[c].options, 1e-9);
        }
    }
}

static double sidak(double count) {
    return gsl_cdf_ugaussian_Qinv(0.5 * (1.0 - pow(0.95, 1.0 / count)));
}

Test(table, the_critical_value_counts_what_is_independent) {
    ul_generator random = {1, UL_STREAM_SIMULATION, 0, 0};
    FILE *file = fopen("study.csv", "w");
    fputs("z,a,twice,b,c,half,twin,shared,town\n", file);
    for (int i = 0; i < 8000; i += 2) {
        const double z = ul_bernoulli(&random, 0.5), a = ul_normal(&random),
                     shared = ul_normal(&random);
        for (int twin = 0; twin < 2; twin++)
            fprintf(file, "%g,%.9f,%.9f,%.9f,%.9f,%d,%d,%.9f,%d\n", z, a + twin, 2.0 * (a + twin),
                    ul_normal(&random), ul_normal(&random), i % 4, twin, shared, i);
    }
    fclose(file);
    const char *line = "table study.csv --treatment z --outcomes";
    expect_close(number(call("%s a,twice", line), "critical_value"), sidak(1.0), 0.01);
    expect_close(number(call("%s a,twice,b,c", line), "critical_value"), sidak(3.0), 0.01);
    /* Twins in different groups share their outcome, which only their cluster shows. */
    expect_close(number(call("%s shared --by twin --cluster town", line), "critical_value"),
                 sidak(1.0), 0.01);
    const double apart = number(call("%s b --by half", line), "critical_value");
    cr_expect(apart > sidak(2.0) && apart < sidak(3.0));
    const unlurk_result *controlled = call("%s a,b,c --negative-controls b,c", line);
    expect_close(number(controlled, "critical_value"), sidak(1.0), 1e-12);
    expect_close(number(controlled, "control_critical_value"), sidak(2.0), 0.01);
}

Test(table, a_joint_strength_is_the_strength_at_the_joint_level) {
    write_groups(3000, 1, false);
    const char *const ways[] = {"--cluster site", "--estimand att"};
    for (size_t k = 0; k < UL_COUNT(ways); k++) {
        const unlurk_result *table = call(TABLE " --outcomes y,score --by group %s", ways[k]);
        const double level = 1.0 - 2.0 * gsl_cdf_ugaussian_Q(number(table, "critical_value"));
        const unlurk_result *alone = call("bound " STUDY " %s --level %.17g", ways[k], level);
        cr_expect_gt(number(alone, "worst_case/significance"), 0.5);
        expect_close(number(table, "rows/0/joint_significance"),
                     number(alone, "worst_case/significance"), 1e-7);
    }
}

Test(table, a_control_marks_the_results_of_its_own_link) {
    write_groups(3000, 1, false);
    const unlurk_result *table = call(TABLE " --outcomes y,score,visits --negative-controls score");
    cr_expect(isnan(number(table, "rows/0/control_strength")));
    expect_close(number(table, "rows/2/control_strength"),
                 number(table, "rows/1/joint_significance"), 0.0);
}

Test(table, a_row_that_cannot_be_fitted_gives_its_reason_and_the_rest_go_on) {
    write_groups(600, 1, true);
    unlurk_result *table = call(TABLE ",w --outcomes y,score --by z,w");
    expect_holds(text(table, "rows/1/reason"), "is constant");
    cr_expect(isnan(number(table, "rows/1/estimate")) &&
              isfinite(number(table, "rows/3/estimate")));
    cr_expect_eq(warnings_with(table, "could not be fitted"), 1);
    cr_expect_eq(warnings_with(table, "for missing values"), 1);
    cr_expect_eq(warnings_with(table, "it is constant"), 0);
    cr_expect_eq(write_report(table, "out"), UNLURK_OK);
    const unlurk_result *again = call("table out/table.csv --collect");
    expect_close(number(again, "rows/4/conf_low"), number(table, "rows/4/conf_low"), 0.0);
    cr_expect_str_eq(text(again, "rows/4/group"), text(table, "rows/4/group"));
    cr_expect(isnan(number(again, "rows/4/joint_significance")));
}

Test(table, a_wrong_call_is_refused_with_its_cause) {
    write_groups(600, 1, false);
    expect_refusal("'score'", TABLE " --outcomes y,scoer");
    expect_refusal("has 2 names but --times has 1", TABLE " --outcomes y,score --times days");
    expect_refusal("over 200 values", TABLE " --outcomes y --by dose");
    expect_refusal("not among --outcomes", TABLE " --outcomes y --negative-controls score");
    expect_refusal("no row could be fitted", TABLE " --outcomes group");
    expect_refusal("has no 'outcome'", "table study.csv --collect");
    cr_expect_str_eq(text(call(TABLE " --outcomes score,y --times ,days"), "rows/1/effect"),
                     "log hazard ratio");
}

Test(table, a_large_table_skips_only_the_flexible_check) {
    write_groups(600, 1, false);
    const unlurk_result *small = call(TABLE " --outcomes y,score --by group");
    force_thresholds("flexible_table_rows=0");
    const unlurk_result *large = call(TABLE " --outcomes y,score --by group");
    cr_expect_eq(notes_with(large, "the table is large"), 1);
    expect_same_tree(ul_at(large->tree, "rows"), ul_at(small->tree, "rows"), "rows", 0.0);
}

/* The columns are x1, x2, group, z, dose, y, score, visits, w and site. */
static void change_study(const char *header, const char *action) {
    write_study("whole.csv", 900, 5);
    shell("awk -F, -v OFS=, 'NR == 1 {%s} NR > 1 {%s} 1' whole.csv >study.csv", header, action);
}

Test(table, a_group_keeps_the_clusters_that_have_none_of_it) {
    change_study("$11 = \"layer\"; $12 = \"part\"; $13 = \"kept\"",
                 "$10 = NR % 24; $11 = $10 % 8; $12 = $10 < 16 ? \"in\" : \"out\"; $13 = $10 < 16");
    expect_close(number(call(TABLE " --outcomes score --by part --cluster site --strata layer"),
                        "rows/1/conf_low"),
                 number(call("bound study.csv --outcome score" MODEL
                             " --cluster site --strata layer --weights kept"),
                        "ordinary/conf_low"),
                 1e-10);
}

Test(table, a_group_with_two_values_keeps_the_units_of_all) {
    change_study("",
                 "$5 = 10 * (NR % ($3 == \"north\" ? 2 : 3)); if ($3 == \"north\") $8 = $8 > 0");
    shell("grep -e group -e north study.csv >north.csv");
    const unlurk_result *table =
        call("table study.csv --outcomes visits --treatment dose --by group");
    cr_expect_str_eq(text(table, "rows/1/link"), "identity");
    expect_close(number(table, "rows/1/estimate"),
                 number(call("bound north.csv --outcome visits --treatment dose --outcome-family "
                             "gaussian --treatment-family gaussian"),
                        "ordinary/estimate"),
                 1e-12);
}

Test(table, imputations_may_differ_in_who_is_in_a_group) {
    change_study("", "if (NR % 9 == 0) $3 = \"north\"");
    shell("grep -e group -e north study.csv >a.csv; grep -e group -e north whole.csv >b.csv");
    expect_close(2.0 * number(call("table study.csv whole.csv --outcomes y --by group" MODEL),
                              "rows/1/estimate"),
                 number(call("bound a.csv --outcome y" MODEL), "ordinary/estimate") +
                     number(call("bound b.csv --outcome y" MODEL), "ordinary/estimate"),
                 1e-10);
}

Test(table, the_words_say_what_was_estimated_and_tested) {
    change_study("", "$3 = \"The University Hospital of the Two Rivers at its \" $3 \" campus\"");
    const char *screen =
        screen_of(call(TABLE " --outcomes y --by group --null 0.1 --event 0 --estimand att"), 110);
    expect_holds(screen, "significantly different from the null");
    expect_holds(screen, "among the treated");
    expect_holds(screen, "y = 0");
    expect_holds(screen, "north campus");
}
