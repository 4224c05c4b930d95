/* Files as people save them, which could give a wrong number with no warning. */
#include "tests/support/studies.h"
#include "tests/support/tables.h"

#include <stdio.h>

SUITE(misreads);

#define BOUND "bound in.csv --outcome y --treatment z --covariates x"

enum { ROWS = 40 };

/* Columns id, y, z and x, where y sums to 450, z to 20 and x to 1980. */
static void write_rows(const char *above, const char *below) {
    UL_TEXT(rows);
    ul_print(&rows, "%s", above);
    for (int i = 0; i < ROWS; i++)
        ul_print(&rows, "%d,%g,%d,%d\n", i + 1, 1.5 + 0.5 * (i * 7 % ROWS), i % 2,
                 30 + i * 11 % ROWS);
    ul_print(&rows, "%s", below);
    write_text("in.csv", ul_text_of(&rows));
}

/* The same with other cells in x: `usual` is a format for a number, and every fifth is `other`. */
static void write_x(const char *usual, const char *other) {
    write_rows("id,y,z,x\n", "");
    shell("awk -F, -v OFS=, 'NR > 1 { $4 = NR %% 5 ? sprintf(\"%s\", $4) : \"%s\" } 1' in.csv "
          ">x.csv && mv x.csv in.csv",
          usual, other);
}

Test(misreads, summaries_at_the_end_are_left_out_whatever_their_label) {
    static const char *const ENDS[][2] = {
        {"Total,450,20,1980\n", "line 42 holds"},
        {"41,450,20,1980\n", "line 42 holds"},
        {",11.3,0.5,49.5\n", "line 42 holds"},
        {"Ümumi,450,20,49.5\n\nOrta,11.25,0.5,49.5\n", "lines 42 to 44 hold"},
        {"lo,1.5,0,30\nhi,21,1,69\nσ,5.85,0.51,11.69\nn,40,40,40\n", "lines 42 to 45 hold"},
        {"Weighted mean,12,0.4,47\n", "line 42 holds"}};
    write_rows("id,y,z,x\n", "");
    const unlurk_result *clean = call(BOUND);
    cr_expect_eq(warnings_with(clean, "totals"), 0);
    for (size_t i = 0; i < UL_COUNT(ENDS); i++) {
        write_rows("id,y,z,x\n", ENDS[i][0]);
        const unlurk_result *read = call(BOUND);
        cr_expect_eq(warnings_with(read, ENDS[i][1]), 1, "%s", ENDS[i][0]);
        cr_expect_eq(number(read, "ordinary/estimate"), number(clean, "ordinary/estimate"));
    }
    cr_expect_eq(number(call("describe in.csv --summary-rows 0"), "rows"), ROWS + 1);
    cr_expect_eq(number(call("describe in.csv --summary-rows 3"), "rows"), ROWS - 2);
}

Test(misreads, no_last_row_of_data_is_taken_for_a_summary) {
    for (uint64_t seed = 1; seed <= 150; seed++) {
        write_study("study.csv", 10 + seed, seed);
        cr_expect_eq(read_table("study.csv", NULL, NULL).rows, 10 + seed);
    }
    write_rows("id,y,z,x\n", "41,21,1,69\n42,1.5,0,30\n43,11,1,50\n");
    cr_expect_eq(number(call(BOUND), "n"), ROWS + 3);
}

Test(misreads, a_last_group_is_data_whatever_its_name) {
    static const char *const ENDS[] = {"Minnesota,3,1,41\n", "Average,3,1,41\nAverage,9,0,52\n",
                                       "Summers,3,1,41\n"};
    for (size_t i = 0; i < UL_COUNT(ENDS); i++) {
        write_rows("group,y,z,x\nAverage,5,0,33\n", ENDS[i]);
        shell("sed -i 's/^[0-9]/g&/' in.csv");
        cr_expect_eq(number(call(BOUND), "n"), ROWS + 2 + (i == 1), "%s", ENDS[i]);
    }
}

Test(misreads, the_longer_of_two_tables_side_by_side_keeps_its_rows) {
    write_rows("id,y,z,x\n", "");
    shell("awk -v OFS=, '{ print NR == 1 ? \"name,size\" : NR <= 31 ? \"n\" NR \",\" NR * NR : "
          "\",\", $0 }' "
          "in.csv >both.csv && mv both.csv in.csv");
    cr_expect_eq(number(call(BOUND), "n"), ROWS);
    cr_expect_eq(number(call("describe in.csv"), "rows"), ROWS);
}

Test(misreads, all_of_a_columns_codes_are_named_at_once) {
    write_rows("id,y,z,x\n",
               "41,3,1,-99\n42,4,0,999\n43,5,1,-98\n44,5,0,998\n45,3,0,-99\n46,4,1,999\n");
    cr_expect_eq(warnings_with(call(BOUND), "add --na -99,-98,999,998"), 1, "%s",
                 text(call(BOUND), "warnings/0"));
    cr_expect_eq(number(call(BOUND " --na -99,-98,998,999"), "n"), ROWS);
}

Test(misreads, the_header_is_found_among_groups_labels_and_units) {
    static const struct {
        const char *lines;
        double header, labels;
    } HEADS[] = {{"id,y,z,x\nWho,\"How much, in all?\",Took part,Age\n{a},{b},{c},{d}\n", 1, 2},
                 {"id,y,z,x\n,kg,,years\n", 1, 1},
                 {"Who,Results,Results,Before\nid,y,z,x\n", 2, 0},
                 {"id,Results,,x\n,y,z,\n,kg,yes/no,years\n", 2, 1}};
    for (size_t i = 0; i < UL_COUNT(HEADS); i++) {
        write_rows(HEADS[i].lines, "");
        const unlurk_result *read = call(BOUND);
        cr_expect(number(read, "n") == ROWS &&
                      number(read, "files/0/header_line") == HEADS[i].header &&
                      number(read, "files/0/label_rows") == HEADS[i].labels,
                  "%s", HEADS[i].lines);
        cr_expect_eq(warnings_with(read, "--label-rows 0"), HEADS[i].labels > 0);
        if (i < 3)
            cr_expect_str_eq(text(call("describe in.csv"), "columns/3/name"), "x");
    }
    expect_refusal("line 3: 'kg'", BOUND " --label-rows 0");
}

Test(misreads, quoted_numbers_keep_their_spelling_as_levels) {
    write_x("\\\"1.1\\\"", "\\\"1.10\\\"");
    cr_expect_eq(number(call("bound in.csv --outcome y --treatment z --cluster x"), "n_clusters"),
                 2);
    write_x("\\\"%d\\\"", "\\\"038\\\"");
    cr_expect_eq(warnings_with(call(BOUND), "factor(x)"), 1);
    write_rows("id,y,z,x\n", "");
    shell("sed -i 's/[^,]*/\"&\"/g' in.csv");
    cr_expect_eq(warnings_with(call(BOUND), "factor(x)"), 0);
}

Test(misreads, codes_for_missing_values_are_named) {
    static const char *const CODES[] = {"-99", "9999", "-666666666", "999.9", "-9"};
    for (size_t i = 0; i < UL_COUNT(CODES); i++) {
        write_x("%d", CODES[i]);
        cr_expect_eq(warnings_with(call(BOUND), ul_format(&test_arena, "add --na %s", CODES[i])), 1,
                     "%s", CODES[i]);
        cr_expect_eq(number(call(BOUND " --na %s", CODES[i]), "n"), 32);
    }
    write_x("%d", "-99.900002");
    cr_expect_eq(number(call(BOUND " --na -99.9"), "n"), 32);
    write_x("%d", "77");
    cr_expect_eq(warnings_with(call(BOUND), "--na"), 0);
    write_x("%d", "2500000");
    cr_expect_eq(warnings_with(call(BOUND), "--na"), 0);
}

Test(misreads, mixed_notations_stop_the_run) {
    write_x("<%d", "7");
    expect_refusal("line 2: '<30' stands among the numbers of column 'x'; it is a limit", BOUND);
    write_x("%d%%", "0.5");
    expect_refusal(
        "line 5: '0.5' stands among the numbers of column 'x'; some cells have a per cent", BOUND);
    write_x("%d", "50%");
    expect_refusal("line 5: '50%'", BOUND);
    write_x("%d.440", "704");
    shell("tr , '\\t' <in.csv >in.tsv");
    expect_refusal("line 2: '30.440' in column 'x' could have decimals or thousands",
                   "bound in.tsv --outcome y --treatment z --covariates x");
    cr_expect_eq(number(call("describe in.tsv --decimal comma"), "columns/3/min"), 704);
}

Test(misreads, swallowed_rows_and_foreign_text_are_warned_of) {
    write_rows("id,y,z,x\n\"big,1,0,31\n7,2,1,32\ntall\",3,0,33\n", "");
    cr_expect_eq(warnings_with(call(BOUND), "lines 2 to 4: one quoted field"), 1);
    write_rows("id,y,z,x\n\"one,\ntwo\",3,0,33\n", "");
    cr_expect_eq(warnings_with(call(BOUND), "quoted"), 0);
    static const char *const NAMES[][3] = {{"北京", "gbk", "1"},
                                           {"Москва", "windows-1251", "1"},
                                           {"Wrocław", "windows-1250", "1"},
                                           {"Besançon été", "windows-1252", ""}};
    for (size_t i = 0; i < UL_COUNT(NAMES); i++) {
        write_x(NAMES[i][0], "a");
        shell("iconv -f UTF-8 -t %s in.csv >other.csv", NAMES[i][1]);
        cr_expect_eq(warnings_with(call("describe other.csv"), "--encoding"), strlen(NAMES[i][2]),
                     "%s", NAMES[i][1]);
        cr_expect_eq(
            warnings_with(call("describe other.csv --encoding %s", NAMES[i][1]), "--encoding"), 0);
    }
}

Test(misreads, gzip_is_read_to_its_end_or_refused) {
    write_rows("id,y,z,x\n", "");
#define HALVES(BETWEEN)                                                                            \
    "(head -n 20 in.csv | gzip; printf '" BETWEEN "'; tail -n +21 in.csv | gzip) >in.gz"
    shell(HALVES("\\0"));
    cr_expect_eq(number(call("describe in.gz"), "rows"), ROWS);
    shell(HALVES("x"));
    expect_refusal("damaged", "describe in.gz");
}

Test(misreads, messages_name_the_cause) {
    write_bytes("a.rds", "X\n\0\0\0\3\0\4", 8);
    expect_refusal("an R data file", "describe a.rds");
    write_text("a.ods", "PK\3\4 mimetypeapplication/vnd.oasis.opendocument.spreadsheet");
    expect_refusal("OpenDocument", "describe a.ods");
    write_text("in.csv", "y,z,x,w\n1,0,1,\n2,1,2,\n3,1,,\n5,0,4,\n4,1,3,1\n7,1,5,2\n");
    expect_refusal("dropped for missing values: 4 in w and 1 in x", BOUND ",w");
    write_rows("id,y,z,\"age at\r\n  entry\"\n", "");
    cr_expect_eq(
        number(call("bound in.csv --outcome y --treatment z --covariates '`age at entry`'"), "n"),
        ROWS);
}
