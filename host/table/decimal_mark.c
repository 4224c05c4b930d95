#include "host/table/decimal_mark.h"
#include "host/core/json.h"
#include "host/core/number.h"

/* Enough to see a sparse column, and little beside the cost of reading a large file. */
enum { SAMPLE_BYTES = 1 << 18 };

typedef struct {
    size_t point, comma; /* cells that only one of the marks can read */
    ul_span doubtful;    /* the first, like 1,234, that they read differently */
    size_t doubtful_line;
} evidence;

static void weigh_cell(ul_span cell, size_t line, evidence *found) {
    double with_point = 0.0, with_comma = 0.0;
    const bool point = ul_parse_number(cell, '.', &with_point),
               comma = ul_parse_number(cell, ',', &with_comma);
    found->point += point && !comma;
    found->comma += comma && !point;
    if (point && comma && with_point != with_comma && !found->doubtful.start) {
        found->doubtful = cell;
        found->doubtful_line = line;
    }
}

static void gather_evidence(size_t columns, ul_splitter splitter, evidence *by_column) {
    const char *const start = splitter.at;
    for (ul_record record;
         splitter.at - start < SAMPLE_BYTES && ul_next_record(&splitter, &record) == UL_RECORD;) {
        const char *at = record.start;
        for (size_t j = 0; at && j < columns; j++)
            weigh_cell(ul_next_field(&at, record.end, splitter.delimiter), record.line,
                       &by_column[j]);
    }
}

/* A column whose numbers all read either way, in a file that gives no hint. */
static unlurk_status settle_doubt(const ul_builder *builder, size_t column, const evidence *own,
                                  char delimiter) {
    const bool has_comma = memchr(own->doubtful.start, ',', own->doubtful.length);
    const char *source = builder->table->source, *name = builder->table->columns[column].name;
    const int length = (int)own->doubtful.length;
    if (delimiter != ';' && !has_comma)
        return UNLURK_OK;
    if (delimiter == ',' || builder->wanted->count == 0) {
        ul_warn(builder->ctx,
                "'%.*s' in column '%s' is read with a decimal point and a comma for thousands; "
                "if that is wrong, set --decimal comma",
                length, own->doubtful.start, name);
        return UNLURK_OK;
    }
    return UL_BAD_DATA(builder->ctx,
                       "%s, line %zu: '%.*s' in column '%s' could have decimals or thousands; set "
                       "--decimal point or --decimal comma",
                       source, own->doubtful_line, length, own->doubtful.start, name);
}

unlurk_status ul_choose_decimal_marks(ul_builder *builder, bool from_sheet, ul_splitter splitter) {
    const size_t columns = builder->table->column_count;
    const char *given = ul_option_text(builder->options, UL_OPT_DECIMAL);
    UL_SCRATCH(scratch);
    evidence *by_column = NULL, file = {0};
    UL_NEW(builder->ctx, &scratch, by_column, columns);
    if (!given || from_sheet)
        gather_evidence(columns, splitter, by_column);
    for (size_t j = 0; j < columns; j++) {
        file.point += by_column[j].point;
        file.comma += by_column[j].comma;
    }
    /* A sheet's true numbers always have points, whatever its text cells have. */
    const bool commas = !from_sheet && (given ? *given == 'c' || *given == ','
                                              : file.comma > file.point ||
                                                    (file.point == 0 && splitter.delimiter == ';'));
    bool any_commas = false;
    for (size_t j = 0; j < columns; j++) {
        const evidence *own = &by_column[j];
        if (!builder->drafts[j].wanted)
            continue;
        const bool doubtful =
            own->doubtful.start && own->point + own->comma + file.point + file.comma == 0;
        const bool comma =
            !doubtful && (own->point == own->comma ? commas : own->comma > own->point);
        builder->drafts[j].decimal_mark = comma ? ',' : '.';
        any_commas = any_commas || comma;
        if (doubtful)
            UL_TRY(settle_doubt(builder, j, own, splitter.delimiter));
    }
    if (!from_sheet)
        ul_put_text(builder->ctx, builder->reading, "decimal", any_commas ? "comma" : "point");
    return UNLURK_OK;
}
