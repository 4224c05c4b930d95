/* Delimited text, in the forms that people save it. */
#include "host/core/number.h"
#include "tests/support/studies.h"
#include "tests/support/tables.h"

#include <stdio.h>

SUITE(delimited);

static void expect_table(const char *content, const char *option, const char *value,
                         const char *wanted) {
    write_text("in.csv", content);
    const ul_table table = read_table("in.csv", option, value);
    cr_expect_str_eq(table_summary(&table), wanted, "%s\nwas read as %s", content,
                     table_summary(&table));
}

Test(delimited, every_form_gives_the_same_table) {
    static const char *const FORMS[] = {
        "a,b,c\n1.5,x y,1234\n-2,é,\n",
        "a;b;c\n1,5;x y;1234\n-2;é;NA",
        "a\tb\tc\r\n1.5\tx y\t1234\r\n-2\té\t.\r\n",
        "a|b|c\r1.5|x y|1234\r-2|é|#N/A\r",
        "\xEF\xBB\xBFsep=;\na;b;c\n1,5;x y;1.234,0\n-2;é;n/a\n",
        "a,b,c\n\"1.5\",\"x y\",\"1,234\"\n\"-2\",\"é\",\"\"\n",
        "a,b,c\n\"1,5\",x y,1 234\n−2,é,NULL\n",
        "a,b,c\n1.5,x y,1234\n-2,\xE9,NaN\n",
        " a , b ,c\n 1.5 , \"x y\" ,\t1234\n-2,é\xC2\xA0, \n",
        "Table 1: results\nSaved 1 May, 2024\n\na,b,c\n1.5,x y,1234\n-2,é,\n",
        "Results,,,,\n,,,,\n,a,b,,c\n,1.5,x y,,1234\n,,,,\n,-2,é,,\n\n\n",
        "\"\",\"a\",\"b\",\"c\"\n\"1\",1.5,\"x y\",1234\n\"2\",-2,\"é\",NA\n",
        "\"a\" \"b\" \"c\"\n\"1\" 1.5 \"x y\" 1234\n\"2\" -2 \"é\" NA\n",
        "a,b,c\n15e-1,x y,\"$1,234.00\",\n(2),é,-,\n",
        "# a note, and more\n# another\na,b,c,\n1.50,x y,+1234\n-2.,é,.a\n\x1A",
    };
    for (size_t i = 0; i < UL_COUNT(FORMS); i++)
        expect_table(FORMS[i], NULL, NULL, "a=1.5|-2;b=x y|é;c=1234|_");
    expect_table("a,\"b\nc\"\n1,\"say \"\"hi\"\",\nthere\"\n2,5'11\"\n", NULL, NULL,
                 "a=1|2;b c=say \"hi\",\nthere|5'11\"");
}

Test(delimited, wide_encodings_gzip_and_standard_input) {
    static const char *const MAKERS[] = {"iconv -f UTF-8 -t UTF-16", "iconv -f UTF-8 -t UTF-16LE",
                                         "iconv -f UTF-8 -t UTF-16BE", "gzip",
                                         "iconv -f UTF-8 -t UTF-16 | gzip"};
    write_text("plain.csv", "a\tb\n1\té\n2\tЖ\n");
    for (size_t i = 0; i < UL_COUNT(MAKERS); i++) {
        shell("(%s) <plain.csv >in", MAKERS[i]);
        const ul_table table = read_table("in", NULL, NULL);
        cr_expect_str_eq(table_summary(&table), "a=1|2;b=é|Ж");
        expect_holds(shell("cat in | \"$UNLURK\" describe -").out, "2 levels: é, Ж");
    }
}

Test(delimited, each_guess_can_be_overridden) {
    expect_table("a;b,c\n1;2,3\n", "delimiter", "comma", "a;b=1;2;c=3");
    expect_table("a,b\n1.234,2\n", "decimal", "comma", "a=1234;b=2");
    expect_table("a,b\n\xE8,2\n", "encoding", "windows-1250", "a=č;b=2");
    expect_table("p,q\na,b\n1,2\n", "skip", "1", "a=1;b=2");
    expect_table("a,b\n1,2,\n1,4,\n", "row-names", "yes", "a=2|4;b=_|_");
    expect_table("a,b\n-99.0,refused\n1,2\n", "na", "-99, refused", "a=_|1;b=_|2");
    expect_table("a,b\nNA,\nZA,2\n", "no-default-na", NULL, "a=NA|ZA;b=_|2");
}

Test(delimited, faults_name_their_line_and_cause) {
    static const char *const CASES[][2] = {
        {"", "is empty"},
        {"\n \n", "is empty"},
        {"y,z\n", "no rows"},
        {"1,2\n3,4\n", "starts with numbers"},
        {"y,z,w\n1,0,1\n1,0\n0,1,1\n", "line 3 has 2 fields but the header has 3"},
        {"y,z\n1,0\n1,0,7\n0,1\n", "line 3 has 3 fields"},
        {"y,z,w\n1,0,\"a\nb\"\n2,0,c\noops,1,d\n3,1,e\n",
         "line 5: 'oops' stands among the numbers of column 'y'"},
        {"y,z\n1.5,0\n2.5-,1\n3.5-,0\n", "line 3: '2.5-' stands among the numbers"},
        {"y,z\n1,0\n\"2,0\n", "line 3: a quote is never closed"},
        {"y;z\n1,234;0\n2,500;1\n", "--decimal"},
        {"y,z,y\n1,0,1\n", "two columns named 'y'"},
        {"\xD0\xCF\x11\xE0", "save it as .xlsx"}};
    for (size_t i = 0; i < UL_COUNT(CASES); i++) {
        write_text("in.csv", CASES[i][0]);
        expect_refusal(CASES[i][1], "fit in.csv --outcome y --treatment z" AT_ONE);
    }
    write_bytes("in.csv", "y,z\n1,0\n\0\0\0\n", 12);
    expect_refusal("line 3: a zero byte", "describe in.csv");
}

Test(delimited, describe_says_how_the_file_was_read) {
    write_text("in.csv",
               "Title\nage;town;when;dirty\n1,5;Bé;2020-01-02;1\nNA;A;2021-03-04;x\n7;A;;3\n");
    unlurk_result *seen = call("describe in.csv");
    expect_holds(rendered(seen, UNLURK_FORMAT_TEXT),
                 "UTF-8, delimiter semicolon, decimal comma, header on line 2");
    cr_expect_str_eq(rendered(seen, UNLURK_FORMAT_CSV),
                     "name,type,missing,min,max,level_count\nage,number,1,1.5,7,0\ntown,text,0,,,"
                     "2\nwhen,date,1,,,2\ndirty,mixed,0,,,3\n");
    cr_expect_eq(warnings_with(seen, "line 4: 'x'"), 1);
}

/* Each batch is parsed while the next is read, into the other of two buffers. */
Test(delimited, words_and_numbers_survive_many_buffers_and_a_long_gap) {
    shell("awk 'BEGIN { print \"n,word\"; for (i = 0; i < 400000; i++) { printf "
          "\"%%d.5,word%%d\\n\", i, i %% 7; "
          "if (i == 250000) for (k = 0; k < 5000000; k++) print \"\" } }' >long.csv");
    cr_expect_str_eq(
        rendered(call("describe long.csv --threads 3"), UNLURK_FORMAT_CSV),
        "name,type,missing,min,max,level_count\nn,number,0,0.5,399999.5,0\nword,text,0,,,7\n");
}

Test(delimited, numbers_are_read_exactly_as_strtod_reads_them) {
    ul_generator random = {1, UL_STREAM_SIMULATION, 0, 0};
    size_t wrong = 0;
    for (int i = 0; i < 200000; i++) {
        char digits[64];
        double read = NAN;
        const double value = ul_normal(&random) * pow(10.0, i % 7 ? i % 23 - 11 : i % 601 - 300);
        snprintf(digits, sizeof digits, "%.*g", 1 + i % 21, value);
        wrong += !ul_parse_plain_number(ul_span_of(digits), &read) || read != strtod(digits, NULL);
    }
    cr_expect_eq(wrong, 0);
    double tie = 0.0;
    cr_expect(ul_parse_plain_number(ul_span_of("9007199254740993"), &tie) &&
              tie == 9007199254740992.0);
    cr_expect_not(ul_parse_plain_number(ul_span_of("1e999"), &tie));
}

typedef struct {
    char delimiter;
    const char *ending, *missing, *padding;
    bool decimal_comma, quote_all, row_names, title, empty_rows;
} dialect;

static dialect random_dialect(ul_generator *random) {
    static const char *const ENDINGS[] = {"\n", "\r\n", "\r"}, *const MISSING[] = {"", "NA", ".",
                                                                                   "N/A"};
    dialect form = {.delimiter = ",;\t|"[ul_pick(random, 4)]};
    form.ending = ENDINGS[ul_pick(random, 3)];
    form.missing = MISSING[ul_pick(random, 4)];
    const size_t bits = ul_pick(random, 64);
    form.padding = bits & 1 ? " " : "";
    form.decimal_comma = bits & 2;
    form.quote_all = bits & 4;
    form.row_names = bits & 8;
    form.title = bits & 16;
    form.empty_rows = bits & 32;
    return form;
}

static void write_field(ul_text *file, const dialect *form, const char *field, bool first) {
    const bool quoted = form->quote_all || strchr(field, form->delimiter) || strpbrk(field, "\"\n");
    ul_print(file, "%.*s%s%s", !first, &form->delimiter, form->padding, quoted ? "\"" : "");
    for (const char *at = field; *at; at++)
        ul_append(file, *at == '"' ? "\"\"" : at, *at == '"' ? 2 : 1);
    ul_print(file, "%s%s", quoted ? "\"" : "", form->padding);
}

/* Even columns are numbers, and odd ones text. Only the first is never missing. */
static void add_random_cell(ul_generator *random, const dialect *form, size_t column, ul_text *file,
                            ul_text *wanted) {
    static const char *const WORDS[] = {"north",      "São Tomé", "a,b;c|d",
                                        "two\nlines", "6\" nail", "x\ty"};
    const bool missing = column > 0 && ul_pick(random, 6) == 0;
    ul_digits number = ul_exact(round(ul_normal(random) * 1e5) / 16);
    const char *cell = missing      ? form->missing
                       : column % 2 ? WORDS[ul_pick(random, UL_COUNT(WORDS))]
                                    : number.text;
    ul_print(wanted, "%s", missing ? "_" : cell);
    if (form->decimal_comma && strchr(number.text, '.'))
        *strchr(number.text, '.') = ',';
    write_field(file, form, cell, column == 0 && !form->row_names);
}

static const char *write_random_table(ul_generator *random, size_t rows) {
    const dialect form = random_dialect(random);
    const size_t columns = 3 + ul_pick(random, 4);
    ul_text by_column[6] = {{0}};
    UL_TEXT(file);
    UL_TEXT(wanted);
    ul_print(&file, "%s%s", form.title ? "Survey of households" : "",
             form.title ? form.ending : "");
    for (size_t j = 0; j < columns; j++)
        write_field(&file, &form, ul_format(&test_arena, "größe %zu", j), j == 0);
    for (size_t i = 0; i < rows; i++) {
        ul_print(&file, "%s%s", form.ending, form.empty_rows && i % 5 == 1 ? form.ending : "");
        if (form.row_names)
            ul_print(&file, "\"r%zu\"", i);
        for (size_t j = 0; j < columns; j++) {
            ul_print(&by_column[j], "%s", i ? "|" : "");
            add_random_cell(random, &form, j, &file, &by_column[j]);
        }
    }
    for (size_t j = 0; j < columns; j++) {
        ul_print(&wanted, "%sgröße %zu=%s", j ? ";" : "", j, by_column[j].data);
        ul_text_free(&by_column[j]);
    }
    write_text("in.csv", file.data);
    return ul_copy_text(&test_arena, wanted.data);
}

Test(delimited, random_tables_in_random_dialects_read_back_equal) {
    static const char *const ENCODINGS[] = {"UTF-16", "WINDOWS-1252"};
    for (uint64_t seed = 0; seed < 300; seed++) {
        ul_generator random = {seed, UL_STREAM_SIMULATION, 0, 0};
        /* A few are longer than the reader's buffer, so that records straddle its end. */
        const char *wanted =
            write_random_table(&random, seed < 3 ? 70000 : 10 + ul_pick(&random, 30));
        if (seed % 10 < 2)
            shell("iconv -f UTF-8 -t %s in.csv >other && mv other in.csv", ENCODINGS[seed % 10]);
        const ul_table table = read_table("in.csv", NULL, NULL);
        cr_assert(strcmp(table_summary(&table), wanted) == 0,
                  "seed %d:\n%.500s\nwas read as\n%.500s", (int)seed, read_text("in.csv"),
                  table_summary(&table));
    }
}
