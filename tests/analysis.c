/* Tipping points, benchmarks, and the report. */
#include "tests/support/studies.h"

#include <expat.h>
#include <unistd.h>

SUITE(analysis);

#define QUICK " --u-support 0:1:3 --grid-size 5 --draws 1000"

static double fit_at(const char *key, double gamma, double delta) {
    return number(
        call("fit " STUDY " --u-support 0:1:3 --c-gamma %.12g --c-delta %.12g", gamma, delta), "%s",
        key);
}

Test(analysis, tipping_points_and_contours_are_roots) {
    write_study("study.csv", 400, 1);
    const unlurk_result *tip = call("tip " STUDY " --u-support 0:1:3 --far 4");
    const double significance = number(tip, "tipping/significance"),
                 zero = number(tip, "tipping/zero");
    expect_close(fit_at("conf_low", significance, significance), 0.0, 1e-5);
    expect_close(fit_at("estimate", zero, zero), 0.0, 1e-5);
    expect_close(fit_at("conf_low", number(tip, "tipping/primal"), 4.0), 0.0, 1e-5);
    expect_close(fit_at("conf_low", 4.0, number(tip, "tipping/dual")), 0.0, 1e-5);
    cr_expect(number(tip, "tipping/envelope") < significance && significance < zero &&
              zero < number(tip, "extent"));
    cr_assert_gt(unlurk_result_count(tip, "contours/zero"), 10);
    expect_close(fit_at("estimate", number(tip, "contours/zero/2/c_gamma"),
                        number(tip, "contours/zero/2/c_delta")),
                 0.0, 1e-5);
}

Test(analysis, a_negative_effect_mirrors_a_positive_one) {
    write_study("study.csv", 400, 1);
    const unlurk_result *up = call("analyze " STUDY QUICK),
                        *down = call("analyze " STUDY QUICK " --event 0");
    expect_close(number(down, "tipping/significance"), number(up, "tipping/significance"), 1e-5);
    expect_close(number(down, "points/24/estimate"), -number(up, "points/24/estimate"), 1e-8);
    expect_close(number(down, "e_value/interval"), number(up, "e_value/interval"), 1e-9);
    cr_expect(number(down, "points/24/c_delta") < 0.0 &&
              number(down, "benchmarks/0/adverse/0/c_delta") < 0.0);
    const double ratio = sqrt(exp(number(up, "ordinary/estimate")));
    expect_close(number(up, "e_value/estimate"), ratio + sqrt(ratio * (ratio - 1)), 1e-12);
}

Test(analysis, a_value_that_does_not_exist_has_its_reason) {
    write_study("study.csv", 400, 1);
    unlurk_result *tip = call("tip " STUDY " --max 0.2 --u-support 0,1");
    cr_expect(isnan(number(tip, "tipping/zero")) && number(tip, "reached/zero") == 0.2);
    expect_holds(text(tip, "reasons/zero"), "--max");
    expect_holds(rendered(tip, UNLURK_FORMAT_JSON), "\"zero\": null");
    expect_holds(rendered(tip, UNLURK_FORMAT_CSV), "\nzero,,,0.2,");

    unlurk_result *weak = call("analyze " STUDY QUICK " --level 0.99999999999");
    cr_expect(number(weak, "tipping/significance") == 0.0 &&
              number(weak, "tipping/envelope") == 0.0 && number(weak, "e_value/interval") == 1.0);
    expect_holds(rendered(weak, UNLURK_FORMAT_TEXT), "not significant even with no hidden");
    cr_expect_eq(write_report(weak, "out"), UNLURK_OK);
}

Test(analysis, benchmarks_take_terms_and_named_groups) {
    write_study("study.csv", 400, 2);
    const unlurk_result *tip =
        call("tip " STUDY ",x1^2,group --u-support 0,1 --benchmark x1,rest=x2+group");
    cr_expect_str_eq(text(tip, "benchmarks/0/name"), "x1");
    cr_expect_str_eq(text(tip, "benchmarks/0/terms/1"), "x1^2");
    cr_expect_str_eq(text(tip, "benchmarks/1/name"), "rest");
    expect_close(number(tip, "benchmarks/1/adverse/2/c_gamma"),
                 3 * number(tip, "benchmarks/1/c_gamma"), 1e-15);
    /* The truth is 0.6 sd(x1) / sd(U) = 1.2, less what leaving U out of the fit takes off. */
    cr_expect(fabs(number(tip, "benchmarks/0/c_gamma") - 1.2) < 0.5);
    expect_refusal("'dose', which is not among --covariates", "tip " STUDY " --benchmark dose");
}

static bool is_well_formed(const char *xml) {
    XML_Parser parser = XML_ParserCreate(NULL);
    const bool parsed = XML_Parse(parser, xml, (int)strlen(xml), true) == XML_STATUS_OK;
    XML_ParserFree(parser);
    return parsed;
}

Test(analysis, awkward_names_stay_text_in_every_file) {
    write_study("plain.csv", 300, 3);
    shell("echo '\"<b>&\"\"=1+1_%%\",=2+2,group,z,dose,âge élevé,score,visits,w,site' >study.csv; "
          "tail -n +2 plain.csv >>study.csv");
    const unlurk_result *result = call("analyze study.csv --outcome 'âge élevé' --treatment z "
                                       "--covariates <b>&\"=1+1_%%,=2+2" QUICK);
    cr_assert_eq(write_report(result, "out"), UNLURK_OK);
    const char *html = read_text("out/report.html"), *svg = read_text("out/contour.svg");
    cr_expect(!strstr(html, "<b>") && !strstr(html, "src=") && !strstr(html, "href=") &&
              !strcasestr(svg, "nan"));
    cr_expect(is_well_formed(svg) && is_well_formed(read_text("out/diagonal.svg")));
    expect_holds(html, "&lt;b&gt;&amp;&quot;=1+1_%");
    expect_holds(svg, "&lt;b&gt;&amp;&quot;=1+1_%");
    expect_holds(svg, "âge élevé");
    expect_holds(read_text("out/table.tex"),
                 "\\textless{}b\\textgreater{}\\&\\texttt{\\char34}=1+1\\_\\%");
    expect_holds(read_text("out/benchmarks.csv"), "\n\"<b>&\"\"=1+1_%\",adverse");
    expect_holds(read_text("out/benchmarks.csv"), "\n\"'=2+2\",adverse");
    cr_expect(strncmp(read_text("out/contour.pdf"), "%PDF-", 5) == 0);

    cr_expect_eq(shell("PATH=$(dirname \"$UNLURK\"):$PATH sh out/reproduce.sh again && cmp "
                       "out/result.json again/result.json")
                     .status,
                 0);
}

Test(analysis, a_report_is_written_whole_or_not_at_all_and_touches_nothing_else) {
    write_study("study.csv", 200, 4);
    const unlurk_result *result = call("analyze " STUDY QUICK);
    shell("mkdir -p out/table.tex; echo mine >out/notes.txt; echo old >out/report.html");
    cr_expect_eq(write_report(result, "out"), UNLURK_ERR_OUTPUT);
    cr_expect_str_eq(shell("ls out | tr '\\n' ' '; cat out/report.html").out,
                     "notes.txt report.html table.tex old\n");
    rmdir("out/table.tex");
    cr_expect_eq(write_report(result, "out"), UNLURK_OK);
    cr_expect_str_eq(shell("ls out | wc -l; cat out/notes.txt out/report.html~").out,
                     "17\nmine\nold\n");

    shell("cp study.csv out/grid.csv");
    cr_expect_eq(write_report(call("analyze out/grid.csv --outcome y --treatment z" QUICK), "out"),
                 UNLURK_ERR_ARGUMENT);
    cr_expect_eq(shell("cmp study.csv out/grid.csv").status, 0);
}

/* Each search is on the cpu back end, and is then held to the one that shares no mathematics. */
Test(analysis, the_reference_back_end_puts_the_limit_at_0_at_each_tipping_point) {
    static const char *const STUDIES[] = {
        STUDY, STUDY " --event 0 --cluster site",
        "study.csv --outcome score --treatment z --covariates x1"};
    write_study("study.csv", 400, 1);
    for (size_t i = 0; i < UL_COUNT(STUDIES); i++) {
        const unlurk_result *tip =
            call("tip %s --u-support 0:1:3 --extent 0.1 --far %d", STUDIES[i], i < 2 ? 4 : 2);
        const double gamma = number(tip, "unit_strength/c_gamma"),
                     delta = number(tip, "unit_strength/c_delta");
        const double significance = number(tip, "tipping/significance"),
                     zero = number(tip, "tipping/zero");
        const unlurk_result *at = call(
            "sweep %s --u-support 0:1:3 --backend reference --diagonal --c-gamma "
            "%.12g,%.12g,%.12g,%.12g --c-delta %.12g,%.12g,%.12g,%.12g",
            STUDIES[i], zero * gamma, significance * gamma, number(tip, "tipping/primal") * gamma,
            number(tip, "far/dual") * gamma, zero * delta, significance * delta,
            number(tip, "far/primal") * delta, number(tip, "tipping/dual") * delta);
        expect_close(number(at, "points/0/estimate"), 0.0, 1e-5);
        for (int point = 1; point < 4; point++)
            expect_close(number(at, "points/%d/conf_%s", point, delta > 0.0 ? "low" : "high"), 0.0,
                         1e-5);
    }
}

Test(analysis, the_envelope_is_the_tipping_point_of_the_law_that_it_names) {
    write_study("study.csv", 400, 1);
    const unlurk_result *tip = call("tip " STUDY " --extent 0.1");
    const char *named = strstr(text(tip, "envelope_law"), "= ");
    cr_assert(named);
    const double upper = strtod(named + 2, NULL), strength = number(tip, "tipping/envelope");
    const unlurk_result *fit = call("fit " STUDY " --backend reference --alpha inf --u-support 0,1 "
                                    "--u-prior %g,%g --c-gamma %.12g --c-delta %.12g",
                                    1.0 - upper, upper, strength, strength);
    expect_close(number(fit, "conf_low"), 0.0, 1e-5);
}
