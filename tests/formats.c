/* Workbooks, and the files of Stata, SPSS and SAS. */
#include "tests/support/studies.h"
#include "tests/support/tables.h"

#include <readstat.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

SUITE(formats);

enum { DTA, SAV, POR, SAS7BDAT, XPT, FORMATS, ROWS = 400 };

static ssize_t write_piece(const void *bytes, size_t length, void *file) {
    return (ssize_t)fwrite(bytes, 1, length, file);
}

/* Columns X (3 times the row, missing in row 1, and 99 in row 2), SMOKER (1 or 2, labelled) and
 * TOWN. */
static void write_stat_file(const char *path, int format) {
    static readstat_error_t (*const BEGIN[])(readstat_writer_t *, void *, long) = {
        readstat_begin_writing_dta, readstat_begin_writing_sav, readstat_begin_writing_por,
        readstat_begin_writing_sas7bdat, readstat_begin_writing_xport};
    readstat_writer_t *writer = readstat_writer_init();
    readstat_set_data_writer(writer, write_piece);
    readstat_variable_t *x = readstat_add_variable(writer, "X", READSTAT_TYPE_DOUBLE, 8);
    readstat_variable_t *smoker = readstat_add_variable(writer, "SMOKER", READSTAT_TYPE_DOUBLE, 8);
    readstat_variable_t *town = readstat_add_variable(writer, "TOWN", READSTAT_TYPE_STRING, 8);
    if (format <= POR) {
        readstat_label_set_t *labels = readstat_add_label_set(
            writer, format == DTA ? READSTAT_TYPE_INT32 : READSTAT_TYPE_DOUBLE, "SMOKER");
        for (int value = 1; value <= 2; value++) {
            if (format == DTA)
                readstat_label_int32_value(labels, value, value == 1 ? "yes" : "no");
            else
                readstat_label_double_value(labels, value, value == 1 ? "yes" : "no");
        }
        readstat_variable_set_label_set(smoker, labels);
    }
    if (format == SAV || format == POR)
        readstat_variable_add_missing_double_value(x, 99.0);
    FILE *file = fopen(path, "wb");
    cr_assert_eq(BEGIN[format](writer, file, ROWS), READSTAT_OK);
    for (int row = 0; row < ROWS; row++) {
        cr_assert_eq(readstat_begin_row(writer), READSTAT_OK);
        if (row == 1)
            readstat_insert_missing_value(writer, x);
        else if (row == 2 && format != SAV && format != POR)
            readstat_insert_tagged_missing_value(writer, x, format == DTA ? 'a' : 'A');
        else
            readstat_insert_double_value(writer, x, row == 2 ? 99.0 : 3.0 * row);
        readstat_insert_double_value(writer, smoker, 1 + row % 2);
        readstat_insert_string_value(writer, town, row % 3 ? "Gulu" : "Lira");
        cr_assert_eq(readstat_end_row(writer), READSTAT_OK);
    }
    cr_assert_eq(readstat_end_writing(writer), READSTAT_OK);
    readstat_writer_free(writer);
    fclose(file);
}

Test(formats, stat_files_keep_values_labels_and_declared_missing_values) {
    for (int format = 0; format < FORMATS; format++) {
        write_stat_file("in", format);
        ul_table table = read_table("in", NULL, NULL);
        cr_expect_eq(table.rows, ROWS);
        table.rows = 4;
        cr_expect_str_eq(table_summary(&table), "X=0|_|_|9;SMOKER=1|2|1|2;TOWN=Lira|Gulu|Gulu|Lira",
                         "format %d: %s", format, table_summary(&table));
        const char *options = "--outcome x --treatment smoker --covariates town --c-gamma 0 "
                              "--c-delta 0 --u-support 0,1";
        const unlurk_result *fit = call("fit in %s", options);
        cr_expect_str_eq(text(fit, "treatment/one"), format <= POR ? "no" : "2");
        if (format <= POR)
            expect_close(number(call("fit in %s --treated yes", options), "estimate"),
                         -number(fit, "estimate"), 1e-9);
        expect_holds(shell("gzip <in | \"$UNLURK\" describe -").out, "400 rows");
    }
}

static const char ROWS_XML[] =
    "<row r='1'><c r='B1' t='inlineStr'><is><t>A title</t></is></c></row>"
    "<row r='3'><c r='B3' t='s'><v>0</v></c><c t='s'><v>1</v></c><c t='str'><v>when</v></c><c "
    "t='inlineStr'><is><t>ok</t></is></c></row>"
    "<row r='4'><c r='B4'><v>1.234</v></c><c t='s'><v>2</v></c><c s='1'><v>45292</v></c><c "
    "t='b'><v>1</v></c></row>"
    "<row r='6'><c r='B6' t='e'><v>#N/A</v></c><c r='E6' t='b'><v>0</v></c></row>"
    "<row><c r='B7'><f>1+1</f><v>2</v></c><c t='inlineStr'><is><t>\"q\", "
    "&lt;r&gt;</t></is></c></row>";

Test(formats, a_workbook_is_read_by_sheet) {
    write_workbook("in.xlsx", ROWS_XML,
                   "<row><c "
                   "t='s'><v>0</v></c></row><row><c><v>7</v></c></row><row><c><v>8</v></c></"
                   "row><row><c><f>A1</f></c></row>");
    const ul_table first = read_table("in.xlsx", NULL, NULL);
    cr_expect_str_eq(table_summary(&first),
                     "a=1.234|_|2;b=x y|_|\"q\", <r>;when=2024-01-01|_|_;ok=TRUE|FALSE|_");
    cr_expect_eq(warnings_with(call("describe in.xlsx"), "--sheet chooses another"), 1);
    cr_expect_eq(number(call("describe in.xlsx --sheet 2"), "rows"), 3);
    expect_refusal("row 4: column 'a' has a formula with no saved value",
                   "fit in.xlsx --sheet SECOND --outcome a --treatment a" AT_ONE);
    expect_refusal("its sheets are first and second", "describe in.xlsx --sheet third");
}

Test(formats, cut_off_files_are_refused_wherever_they_are_cut) {
    for (int format = 0; format < FORMATS + 3; format++) {
        write_study("study.csv", 300, 1);
        for (int tenths = 1; tenths < 10; tenths += 2) {
            if (format < FORMATS)
                write_stat_file("in", format);
            else if (format == FORMATS)
                write_workbook("in", ROWS_XML, NULL);
            else
                shell("%s <study.csv >in", format == FORMATS + 1 ? "gzip" : "iconv -t UTF-16");
            struct stat whole;
            cr_assert(stat("in", &whole) == 0 &&
                      truncate("in", whole.st_size * tenths / 10 | 1) == 0);
            const finished ran = capped("\"$UNLURK\" describe in");
            cr_expect(ran.status == 2 && strstr(ran.err, "cut"),
                      "format %d at %d tenths: status %d, %s", format, tenths, ran.status, ran.err);
            unlink("in");
        }
    }
}

Test(formats, a_workbooks_cells_mean_what_its_specification_says) {
#define TEXT(words) "<c t='str'><v>" words "</v></c>"
    write_workbook(
        "in.xlsx",
        "<row>" TEXT("b") TEXT("e") TEXT("d") TEXT("m") TEXT("id")
            TEXT("n") "</row>"
                      "<row><c t='b'><v>false</v></c>" TEXT(
                          "caf_x00E9__x000D_") "<c s='2'><v>45292</v></c>" TEXT("NA")
                          TEXT("038") "<c><v>1</v></c></row>"
                                      "<row><c t='b'><v>true</v></c>" TEXT(
                                          "_x005F_x0041_") "<c/><c/>" TEXT("38")
                                          TEXT("NA") "</row>"
                                                     "<row><c t='b'><v>0</v></c><c/><c/>" TEXT(
                                                         "EU") "</row>"
                                                               "<mergeCell ref='D2:D3'/>",
        NULL);
    const ul_table table = read_table("in.xlsx", NULL, NULL);
    cr_expect_str_eq(
        table_summary(&table),
        "b=FALSE|TRUE|FALSE;e=café|_x0041_|_;d=2024-01-01|_|_;m=NA|NA|EU;id=038|38|_;n=1|_|_", "%s",
        table_summary(&table));
}

/* Y, X with a label of -9 and a format, ARM as labelled strings, and CODE as strings. */
static void write_survey(const char *path, int format, uint8_t version, const char *x_format) {
    static const char *const CODES[] = {"1.1", "1.10", "01.1"};
    readstat_writer_t *writer = readstat_writer_init();
    readstat_set_data_writer(writer, write_piece);
    readstat_writer_set_file_format_version(writer, version);
    readstat_variable_t *y = readstat_add_variable(writer, "Y", READSTAT_TYPE_DOUBLE, 8),
                        *x = readstat_add_variable(writer, "X", READSTAT_TYPE_DOUBLE, 8),
                        *arm = readstat_add_variable(writer, "ARM", READSTAT_TYPE_STRING, 8),
                        *code = readstat_add_variable(writer, "CODE", READSTAT_TYPE_STRING, 8);
    readstat_label_set_t *gaps = readstat_add_label_set(writer, READSTAT_TYPE_DOUBLE, "GAPS"),
                         *arms = readstat_add_label_set(writer, READSTAT_TYPE_STRING, "ARMS");
    readstat_label_double_value(gaps, -9.0, "Refused");
    readstat_label_string_value(arms, "A", "Drug");
    readstat_variable_set_label_set(x, gaps);
    readstat_variable_set_label_set(arm, arms);
    readstat_variable_set_format(x, x_format);
    FILE *file = fopen(path, "wb");
    cr_assert_eq((format == SAV ? readstat_begin_writing_sav
                                : readstat_begin_writing_xport)(writer, file, ROWS),
                 READSTAT_OK);
    for (int row = 0; row < ROWS; row++) {
        readstat_begin_row(writer);
        readstat_insert_double_value(writer, y, sin(row));
        readstat_insert_double_value(writer, x, row % 23 - 9.0);
        readstat_insert_string_value(writer, arm, row % 2 ? "A" : "B");
        readstat_insert_string_value(writer, code, CODES[row % 3]);
        readstat_end_row(writer);
    }
    cr_assert_eq(readstat_end_writing(writer), READSTAT_OK);
    readstat_writer_free(writer);
    fclose(file);
}

Test(formats, strings_labels_and_dates_of_a_survey) {
    write_survey("in", SAV, 2, "F8.2");
    const unlurk_result *read =
        call("bound in --outcome y --treatment arm --treated drug --covariates x --cluster code");
    cr_expect_str_eq(text(read, "treatment/one"), "A");
    cr_expect(number(read, "n_clusters") == 3 && number(read, "n") == ROWS);
    cr_expect_eq(warnings_with(read, "-9 ('Refused')"), 1);
    write_survey("in", SAV, 2, "MOYR8");
    expect_refusal("holds dates",
                   "bound in --outcome y --treatment arm --treated A --covariates x");
}

Test(formats, a_transport_files_second_member_is_no_rows) {
    write_survey("one", XPT, 5, "BEST12");
    shell("(cat one; tail -c +241 one) >two");
    const unlurk_result *read = call("describe two");
    cr_expect(number(read, "rows") == ROWS && warnings_with(read, "member") == 1);
}

Test(formats, long_strings_of_stata_119) {
    const ul_table table = read_table("data/long_strings.dta", NULL, NULL);
    cr_expect_str_eq(table_summary(&table), "x=1|2|3;s=first|second|first");
}
