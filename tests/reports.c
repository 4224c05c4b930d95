/* What a reader is given: factors, words, the width of the screen, and the folder. */
#include "tests/support/studies.h"

SUITE(reports);

#define QUICK " --u-support 0:1:3 --grid-size 3 --draws 500"
#define SCORE "study.csv --outcome score --treatment z --covariates x1,x2"

/* The word after the first `before` that follows `start`. */
static const char *word_after(const char *whole, const char *start, const char *before) {
    const char *from = strstr(whole, start);
    cr_assert(from && strstr(from, before), "no '%s' after '%s' in %s", before, start, whole);
    const char *word = strstr(from, before) + strlen(before);
    return ul_copy_span(&test_arena, word, strcspn(word, " ,"));
}

Test(reports, a_ratio_is_a_strength_as_a_factor) {
    write_study("study.csv", 400, 1);
    expect_same_estimates(call("sweep " STUDY " --treatment-ratio 1,2 --outcome-ratio 1/3,3"),
                          call("sweep " STUDY " --c-gamma 0,%.17g --c-delta %.17g,%.17g", log(2.0),
                               -log(3.0), log(3.0)),
                          1e-12);
    expect_close(number(call("fit " STUDY
                             " --u-support 0,1,4 --u-prior 1,1,0 --treatment-ratio 2 --c-delta 1"),
                        "c_gamma"),
                 log(2.0), 1e-15);
    const unlurk_result *wide = call("tip " STUDY " --u-support 0,2"),
                        *bound = call("bound " STUDY);
    const double factor = number(bound, "worst_case/factor/treatment");
    expect_close(factor, exp(number(bound, "worst_case/significance")), 1e-14);
    expect_close(number(wide, "worst_case/factor/outcome"), factor, 1e-9);
    expect_close(
        number(call("fit " STUDY " --u-support 0,2 --treatment-ratio %.17g --outcome-ratio %.17g",
                    factor, factor),
               "bound_conf_low"),
        0.0, 1e-9);
    cr_expect(isnan(number(call("bound " SCORE), "worst_case/factor/outcome")));

    expect_refusal("--c-delta", "bound " SCORE " --treatment-ratio 2 --outcome-ratio 2");
    expect_refusal(
        "--c-gamma",
        "fit study.csv --outcome y --treatment dose --treatment-ratio 2 --outcome-ratio 2");
    expect_refusal("--c-delta",
                   "fit " STUDY " --outcome-family probit --treatment-ratio 2 --outcome-ratio 2");
    expect_refusal("leave one out", "fit " STUDY AT_ONE " --outcome-ratio 2");
    expect_refusal("a factor is positive", "bound " STUDY " --treatment-ratio 0 --outcome-ratio 2");
    expect_refusal("cannot read '1/0'", "bound " STUDY " --treatment-ratio 1/0 --outcome-ratio 2");
}

Test(reports, the_strengths_on_the_screen_can_be_typed_back) {
    static const char *const STUDIES[][3] = {{STUDY, "outcome-ratio", "conf_low"},
                                             {STUDY " --event 0", "outcome-ratio", "conf_high"},
                                             {SCORE, "c-delta", "conf_low"}};
    write_study("study.csv", 900, 1);
    for (size_t i = 0; i < UL_COUNT(STUDIES); i++) {
        unlurk_result *tip = call("tip %s --u-support 0:1:3", STUDIES[i][0]);
        const char *screen = rendered(tip, UNLURK_FORMAT_TEXT),
                   *outcome = strstr(strstr(screen, "odds of z by "), " and ");
        const double error = number(tip, "ordinary/std_error");
        const unlurk_result *worst = call("bound %s --treatment-ratio %s --%s %s", STUDIES[i][0],
                                          word_after(screen, "Worst case", "odds of z by "),
                                          STUDIES[i][1], word_after(outcome, "", " by ")),
                            *law = call("fit %s --u-support 0:1:3 --treatment-ratio %s --%s %s",
                                        STUDIES[i][0], word_after(screen, "Working law", "need "),
                                        STUDIES[i][1], word_after(screen, "Working law", " and "));
        cr_expect_lt(fabs(number(worst, "points/0/bound_%s", STUDIES[i][2])), 0.2 * error);
        cr_expect_lt(fabs(number(law, "%s", STUDIES[i][2])), 0.2 * error);
    }
}

static size_t longest_line(const char *lines) {
    size_t longest = 0;
    for (; *lines; lines += strcspn(lines, "\n") + 1)
        longest = ul_larger(longest, ul_characters((ul_span){lines, strcspn(lines, "\n")}));
    return longest;
}

Test(reports, nothing_is_wider_than_the_terminal) {
    static const char *const CALLS[] = {
        ("tip " STUDY " --u-support 0,1 --benchmark x1 --labels "
         "x1=Größe_des_Haushalts_im_Jahr_vor_der_ersten_Befragung_in_Personen"),
        ("sweep " STUDY
         " --c-gamma 0,1 --c-delta 1 --c-interaction 0,1 --band --draws 500 --bootstrap 10"),
        ("bound " STUDY AT_ONE " --bootstrap 10"),
        ("fit " STUDY AT_ONE " --check"),
        "describe study.csv",
        "backends",
        "simulate worst-u --n 200 --replicates 2",
        ("tsiv data/tsiv/binary_primary.csv data/tsiv/binary_auxiliary.csv --outcome y --treatment "
         "a --instrument z --bootstrap 4")};
    write_study("study.csv", 300, 1);
    for (size_t i = 0; i < UL_COUNT(CALLS); i++) {
        unlurk_result *result = call("%s", CALLS[i]);
        for (size_t columns = 44; columns <= 110; columns += 3)
            cr_expect_leq(longest_line(screen_of(result, columns)), columns, "%s",
                          screen_of(result, columns));
    }
    for (size_t i = 0; unlurk_command_at(i); i++)
        cr_expect_leq(
            longest_line(shell("COLUMNS=60 \"$UNLURK\" %s --help", unlurk_command_at(i)).out), 60,
            "%s", unlurk_command_at(i));
    const finished seen =
        shell("script -qec 'stty cols 61; \"$UNLURK\" fit " STUDY ",x1 --na 1" AT_ONE
              " --level 2' /dev/null </dev/null | tr -d '\\r'");
    cr_expect(strstr(seen.out, "unlurk: --level") && longest_line(seen.out) <= 61, "%s", seen.out);
    expect_in_order(shell("\"$UNLURK\" bound --help").out, "--covariates", "Reading a file:");
}

static const char *paragraphs_of(const char *line) {
    cr_assert_eq(write_report(call("%s", line), "out"), UNLURK_OK);
    return read_text("out/methods.txt");
}

Test(reports, the_paragraphs_tell_of_the_analysis_that_was_run) {
    write_study("study.csv", 500, 1);
    write_study("other.csv", 500, 2);
    const char *plain = paragraphs_of("bound " STUDY),
               *full = paragraphs_of("analyze other.csv " STUDY QUICK
                                     " --weights w --cluster site --matched-only");
    expect_in_order(plain,
                    "Methods\nWe estimated the effect of z on y in 500 observations by logistic",
                    "\n\nResults\nThe odds ratio");
    expect_in_order(plain, "(Lee 2011)", "References\nLee (2011).");
    static const char *const PARTS[] = {
        "for the treatment", "weighted by w",        "clustered by site",
        "2 imputations",     "matched observations", "Zhang and Tchetgen Tchetgen (2022)"};
    for (size_t i = 0; i < UL_COUNT(PARTS); i++) {
        cr_expect(!strstr(plain, PARTS[i]), "%s", PARTS[i]);
        expect_holds(full, PARTS[i]);
    }
    cr_expect(!strstr(paragraphs_of("bound --estimate 2 --std-error 0.1 --scale risk-ratio"),
                      "We estimated"));
    expect_holds(paragraphs_of("bound data/cohort.csv --outcome died --time time --treatment z"),
                 "by Cox regression");
    expect_holds(paragraphs_of("sweep " STUDY " --treatment-ratio 1,2 --outcome-ratio 1,2"),
                 "odds of z by 2 and the odds of y by 2");
    expect_holds(paragraphs_of("mnar data/mnar/all_binary.csv --outcome y --treatment a "
                               "--covariates x1 --route low-rank --bootstrap 0"),
                 "Li (2025)");
}

Test(reports, labels_give_words_for_columns) {
    write_study("study.csv", 500, 1);
    unlurk_result *result = call(
        "bound " STUDY
        ",x1^2 --benchmark x1 --labels 'y=death, of any cause,z=`smoking (0=no, 1=yes)`,x1=age'");
    cr_assert_eq(write_report(result, "out"), UNLURK_OK);
    cr_expect_str_eq(text(result, "outcome/name"), "y");
    expect_holds(rendered(result, UNLURK_FORMAT_TEXT),
                 "of death, of any cause for smoking (0=no, 1=yes) is");
    expect_holds(read_text("out/methods.txt"), "adjusting for age, x2 and age^2");
    expect_holds(read_text("out/contour.svg"), ">age<");
    expect_holds(read_text("out/table.tex"), "\nage &");
    cr_expect_eq(warnings_with(result, "--labels"), 0);
    cr_expect_eq(warnings_with(call("bound " STUDY " --labels x=age"), "names 'x'"), 1);
    expect_refusal("NAME=TEXT", "bound " STUDY " --labels age");
}

Test(reports, a_files_own_labels_are_the_default) {
    need_shared_data();
    const unlurk_result *result = call("bound shared/mroz.dta --outcome lfp --treatment wc "
                                       "--covariates age,k5 --labels k5=infants");
    cr_expect_str_eq(text(result, "labels/age"), "Age in years");
    cr_expect_str_eq(text(result, "labels/k5"), "infants");
    cr_expect(!has(result, "labels/inc"));
}

Test(reports, a_folder_never_mixes_two_analyses_and_loses_nothing_else) {
    write_study("study.csv", 200, 1);
    shell("mkdir out; echo mine >out/forest.svg; echo mine >out/bounds.csv");
    cr_assert_eq(write_report(call("analyze " STUDY QUICK), "out"), UNLURK_OK);
    cr_assert_eq(write_report(call("sweep " STUDY AT_ONE), "out"), UNLURK_OK);
    cr_expect_str_eq(shell("ls out | tr '\\n' ' '").out,
                     "bounds.csv diagonal.pdf diagonal.svg forest.svg grid.csv methods.txt "
                     "report.html reproduce.sh result.json table.tex ");
    shell("cp study.csv out/grid.csv");
    cr_assert_eq(write_report(call("bound out/grid.csv --outcome y --treatment z"), "out"),
                 UNLURK_OK);
    cr_expect_eq(shell("cmp study.csv out/grid.csv").status, 0);
}

Test(reports, a_file_with_one_of_our_names_is_set_aside_unless_a_report_is_there) {
    write_study("study.csv", 200, 1);
    shell("mkdir out; echo mine >out/table.tex; echo older >out/table.tex~");
    for (int run = 0; run < 2; run++)
        cr_assert_eq(write_report(call("bound " STUDY), "out"), UNLURK_OK);
    cr_expect_str_eq(shell("cat out/*~").out, "older\nmine\n");
}

Test(reports, a_number_that_could_be_misread_says_what_it_is) {
    write_study("study.csv", 600, 1);
    const char *const CASES[][2] = {
        {"bound study.csv --outcome visits --outcome-family poisson --treatment z --exposure w",
         "over its own follow-up"},
        {"bound study.csv --outcome y --treatment dose", "for one unit of dose"},
        {"fit " STUDY " --treatment-ratio 1 --outcome-ratio 12", "can lie outside them"},
        {"fit study.csv --outcome score --treatment z --u-support 0:2:5 --c-gamma 0.2 --c-delta "
         "0.2",
         "Divide it by 2"},
        {"bound --estimate 1 --conf-low 0.8 --conf-high 1.25 --scale risk-ratio",
         "no effect for confounding"}};
    for (size_t k = 0; k < UL_COUNT(CASES); k++)
        expect_holds(rendered(call("%s", CASES[k][0]), UNLURK_FORMAT_TEXT), CASES[k][1]);
}

Test(reports, a_closed_pipe_or_stream_does_not_lose_it) {
    write_study("study.csv", 200, 1);
    const finished piped = shell(
        "mkfifo pipe; : <pipe & exec >pipe; wait; \"$UNLURK\" analyze " STUDY QUICK " -o one");
    cr_expect_eq(piped.status, 0, "%s", piped.err);
    cr_expect_eq(shell("\"$UNLURK\" analyze " STUDY QUICK " -o two >&-").status, 1);
    cr_expect_eq(
        shell("cmp one/report.html two/report.html && cmp one/result.json two/result.json").status,
        0);
}

Test(reports, a_full_disk_is_named_and_the_result_is_still_printed) {
    write_study("study.csv", 200, 1);
    for (int large = 0; large < 2; large++) {
        const finished ran = shell(
            "rm -rf out; mkdir out; ln -s /dev/full out/%s; \"$UNLURK\" bound " STUDY " -o out",
            large ? "report.html" : "reproduce.sh");
        cr_expect(ran.status == 1 && strstr(ran.err, "the disk is full") &&
                      strstr(ran.out, "Worst case"),
                  "%s", ran.err);
        cr_expect_str_eq(shell("ls out | wc -l").out, "1\n");
    }
}

Test(reports, a_message_names_options_as_its_reader_types_them) {
    static const char MESSAGE[] = "try --exact, --route low-rank, --alpha 0.5 or --u-support 0,1 "
                                  "in `bound`; add x.1^2 to --covariates, not a--seed or --nothing";
    static const char *const WORDS[][2] = {
        {"shell", MESSAGE},
        {"r", "try exact = TRUE, route = \"low-rank\", alpha = 0.5 or u_support = \"0,1\" in "
              "unlurk_bound(); add I(x.1^2) to the formula's covariates, not a--seed or --nothing"},
        {"python", "try exact=True, route=\"low-rank\", alpha=0.5 or u_support=\"0,1\" in bound(); "
                   "add x.1^2 to covariates, not a--seed or --nothing"}};
    unlurk_context context = ul_plain_context();
    for (size_t i = 0; i < UL_COUNT(WORDS); i++) {
        cr_assert_eq(unlurk_context_set_language(&context, WORDS[i][0]), UNLURK_OK);
        ul_set_error(&context, "%s", MESSAGE);
        ul_set_error(&context, "%s", context.error); /* as when a hint is added */
        cr_expect_str_eq(unlurk_last_error(&context), WORDS[i][1]);
    }
    cr_expect_eq(unlurk_context_set_language(&context, "stata"), UNLURK_ERR_ARGUMENT);
}

/* Every character of the scripts that a name is likely to hold, and every sign of LaTeX's own. */
Test(reports, the_tables_compile_whatever_the_names_hold) {
    if (shell("command -v pdflatex").status != 0)
        cr_skip_test("there is no pdflatex; `scripts/setup latex` installs it");
    static const unsigned RANGES[][2] = {{0xA1, 0x180},    {0x384, 0x3CF},   {0x410, 0x420},
                                         {0x2010, 0x2027}, {0x2190, 0x2194}, {0x2248, 0x2266},
                                         {0x5E74, 0x5E76}};
    write_study("study.csv", 300, 1);
    FILE *all = fopen("all.tex", "w");
    fputs("\\documentclass{article}\\begin{document}\n", all);
    for (size_t r = 0; r < UL_COUNT(RANGES); r++) {
        for (unsigned first = RANGES[r][0]; first < RANGES[r][1]; first += 60) {
            UL_TEXT(name);
            for (unsigned code = first; code < RANGES[r][1] && code < first + 60; code++)
                ul_append_character(&name, code);
            cr_assert_eq(
                write_report(
                    call("bound " SCORE
                         " --benchmark x1,x2 --labels 'z=%s,x1=%s,x2=[*\\end{table}~^_&%%$#<>|\"]'",
                         name.data, name.data),
                    "out"),
                UNLURK_OK);
            fprintf(all, "%s\\clearpage\n", read_text("out/table.tex"));
        }
    }
    static const char *const OTHERS[] = {("analyze " STUDY QUICK " --labels x1=age≥65,x2=β"),
                                         ("sweep " STUDY " --c-gamma 0:1:7 --c-delta 0:1:7"),
                                         "negcontrol data/negcontrol/polytomous.csv --outcome y "
                                         "--treatment a --nc-exposure z --nc-outcome w"};
    for (size_t i = 0; i < UL_COUNT(OTHERS); i++) {
        cr_assert_eq(write_report(call("%s", OTHERS[i]), "out"), UNLURK_OK);
        fprintf(all, "%s\\clearpage\n", read_text("out/table.tex"));
    }
    fputs("\\end{document}\n", all);
    fclose(all);
    expect_holds(read_text("all.tex"), "age$\\geq$65");
    const finished ran = shell("pdflatex -halt-on-error -interaction=nonstopmode all.tex >log; "
                               "status=$?; tail -n 20 log; exit $status");
    cr_expect_eq(ran.status, 0, "%s", ran.out);
}
