#include "tests/support/tables.h"
#include "host/table/formats.h"

#include <zip.h>

ul_table read_table(const char *path, const char *option, const char *value) {
    unlurk_context ctx = ul_plain_context();
    ctx.threads = ctx.team = 3;
    unlurk_options *options = NULL;
    unlurk_options_create(&ctx, &options);
    cr_assert(!option || unlurk_options_set(&ctx, options, option, value) == UNLURK_OK);
    json_t *readings = json_array();
    ul_table table;
    const unlurk_status status =
        ul_read_file(&ctx, &test_arena, path, options, &(ul_wanted){0}, readings, &table);
    json_decref(readings);
    unlurk_options_free(options);
    cr_assert_eq(status, UNLURK_OK, "%s\n%.600s", ctx.error, read_text(path));
    return table;
}

const char *table_summary(const ul_table *table) {
    UL_TEXT(summary);
    for (const ul_column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        if (!*column->name)
            continue;
        ul_print(&summary, "%s%s=", summary.length ? ";" : "", column->name);
        for (size_t i = 0; i < table->rows; i++) {
            const double value = column->values[i];
            ul_print(&summary, "%s%s", i ? "|" : "",
                     isnan(value)      ? "_"
                     : column->is_text ? column->levels[(size_t)value]
                                       : ul_exact(value).text);
        }
    }
    return ul_copy_text(&test_arena, ul_text_of(&summary));
}

static void add_part(zip_t *zip, const char *name, const char *content) {
    const zip_int64_t index =
        zip_file_add(zip, name, zip_source_buffer(zip, content, strlen(content), 0), 0);
    cr_assert_geq(index, 0);
    zip_set_file_compression(zip, (zip_uint64_t)index, ZIP_CM_DEFLATE, 6);
}

void write_workbook(const char *path, const char *first, const char *second) {
    zip_t *zip = zip_open(path, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    add_part(zip, "_rels/.rels",
             "<Relationships><Relationship Type='x/officeDocument' "
             "Target='/xl/../xl/my%20book.xml'/></Relationships>");
    add_part(
        zip, "xl/my book.xml",
        ul_format(
            &test_arena,
            "<workbook xmlns:r='r'><sheets><sheet name='first' r:id='one'/>%s</sheets></workbook>",
            second ? "<sheet name='second' r:id='two'/>" : ""));
    add_part(zip, "xl/_rels/my book.xml.rels",
             "<Relationships><Relationship Id='two' Target='/xl/2.xml'/><Relationship Id='one' "
             "Target='1.xml'/>"
             "<Relationship Id='s' Type='x/sharedStrings' Target='strings.xml'/><Relationship "
             "Id='t' Type='x/styles' Target='styles.xml'/></Relationships>");
    add_part(zip, "xl/strings.xml",
             "<sst><si><t>a</t></si><si><t>b</t><rPh><t>no</t></rPh></si><si><r><t>x "
             "</t></r><r><t>y</t></r></si></sst>");
    add_part(zip, "xl/styles.xml",
             "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='dd/mm/yyyy'/><numFmt "
             "numFmtId='165' formatCode='[Red]0 \"days\"'/></numFmts>"
             "<cellStyleXfs><xf numFmtId='14'/></cellStyleXfs><cellXfs><xf numFmtId='165'/><xf "
             "numFmtId='164'/><xf numFmtId='57'/></cellXfs></styleSheet>");
    add_part(zip, "xl/1.xml",
             ul_format(&test_arena, "<worksheet><sheetData>%s</sheetData></worksheet>", first));
    add_part(zip, "xl/2.xml",
             ul_format(&test_arena, "<worksheet><sheetData>%s</sheetData></worksheet>",
                       second ? second : ""));
    cr_assert_eq(zip_close(zip), 0);
}
