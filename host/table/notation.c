/* Works out from its first rows how each column writes its numbers. */
#include "host/core/json.h"
#include "host/core/number.h"
#include "host/table/dialect.h"

/* Enough to see a sparse column, and little beside the cost of reading a large file. */
enum { SAMPLE_BYTES = 1 << 18 };

typedef struct {
    size_t point, comma; /* cells that only one of the marks can read */
    ul_span doubtful;    /* the first, like 1,234, that they read differently */
    size_t doubtful_line, doubtful_count;
    size_t hundreds; /* whole numbers of three digits, or doubtful ones that end in 0 */
    size_t numbers, whole, words, percents, bare, quoted; /* the last two: plain numbers */
    bool has_leading_zero;
} evidence;

static void weigh_cell(ul_span cell, size_t line, bool is_quoted, evidence *found) {
    double with_point = 0.0, with_comma = 0.0;
    const bool point = ul_parse_number(cell, '.', &with_point),
               comma = ul_parse_number(cell, ',', &with_comma);
    found->point += point && !comma;
    found->comma += comma && !point;
    if (!point && !comma) {
        found->words += cell.length > 0 && !ul_means_missing_among_numbers(cell);
        return;
    }
    const char last = cell.start[cell.length - 1];
    const bool is_doubtful = point && comma && with_point != with_comma,
               is_whole = point && comma && !is_doubtful && with_point != 0.0;
    double plain = 0.0;
    found->percents += last == '%';
    found->bare += !is_quoted && last != '%';
    found->quoted += is_quoted && ul_parse_plain_number(cell, &plain);
    found->has_leading_zero |=
        cell.length > 1 && *cell.start == '0' && cell.start[1] >= '0' && cell.start[1] <= '9';
    found->whole += is_whole;
    found->hundreds += is_whole ? fabs(with_point) >= 100.0 : is_doubtful && last == '0';
    found->numbers++;
    found->doubtful_count += is_doubtful;
    if (is_doubtful && !found->doubtful.start) {
        found->doubtful = cell;
        found->doubtful_line = line;
    }
}

static void gather_evidence(size_t columns, ul_splitter splitter, evidence *by_column) {
    const char *const start = splitter.at;
    for (ul_record record;
         splitter.at - start < SAMPLE_BYTES && ul_next_record(&splitter, &record) == UL_RECORD;) {
        const char *at = record.start;
        for (size_t j = 0; at && j < columns; j++) {
            const ul_span cell = ul_next_field(&at, record.end, splitter.delimiter);
            weigh_cell(cell, record.line, ul_was_quoted(cell, record.start), &by_column[j]);
        }
    }
}

/* Like 704 and 2.440: true decimals would be written to three places throughout, or not at all. */
static bool looks_grouped(const evidence *own, char delimiter) {
    return delimiter != ',' && own->point + own->comma == 0 && own->whole > 0 &&
           own->hundreds > 0 && own->doubtful_count > 1;
}

/* In a file that quotes everything, quotes say nothing of a column that is used as numbers. */
static void note_types(ul_builder *builder, size_t j, const evidence *own, bool quotes_all) {
    ul_column_draft *draft = &builder->drafts[j];
    const bool is_strings = own->quoted > 0 && own->bare == 0;
    draft->holds_numbers = own->numbers >= 4 * own->words && own->numbers > 0;
    draft->in_percent =
        2 * own->percents > own->whole + own->point + own->comma + own->doubtful_count;
    builder->table->columns[j].was_text = is_strings && (!quotes_all || own->has_leading_zero);
    draft->keeps_spelling |=
        builder->table->columns[j].was_text || (is_strings && !draft->holds_numbers);
}

/* A column whose numbers all read either way, in a file that gives no hint. */
static unlurk_status settle_doubt(const ul_builder *builder, size_t column, const evidence *own,
                                  char delimiter) {
    const bool has_comma = memchr(own->doubtful.start, ',', own->doubtful.length);
    const char *source = builder->table->source, *name = builder->table->columns[column].name;
    const int length = (int)own->doubtful.length;
    if (delimiter != ';' && !has_comma && !looks_grouped(own, delimiter)) {
        if (delimiter == '\t')
            ul_warn(builder->ctx,
                    "'%.*s' in column '%s' is read with a decimal point; if the point marks "
                    "thousands, set --decimal comma",
                    length, own->doubtful.start, name);
        return UNLURK_OK;
    }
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

unlurk_status ul_choose_notations(ul_builder *builder, bool from_sheet, ul_splitter splitter) {
    const size_t columns = builder->table->column_count;
    const char *given = ul_option_text(builder->options, UL_OPT_DECIMAL);
    evidence file = {0};
    UL_TEMPORARY(builder->ctx, by_column, columns, evidence);
    gather_evidence(columns, splitter, by_column);
    for (size_t j = 0; j < columns; j++) {
        file.point += by_column[j].point;
        file.comma += by_column[j].comma;
        file.bare += by_column[j].bare;
    }
    /* A sheet's true numbers always have points, whatever its text cells have. */
    const bool commas = !from_sheet && (given ? *given == 'c' || *given == ','
                                              : file.comma > file.point ||
                                                    (file.point == 0 && splitter.delimiter == ';'));
    bool any_commas = false;
    for (size_t j = 0; j < columns; j++) {
        const evidence *own = &by_column[j];
        note_types(builder, j, own, file.bare == 0 && !from_sheet);
        if (given && !from_sheet)
            by_column[j] = (evidence){0};
        builder->drafts[j].decimal_mark =
            (own->point == own->comma ? commas : own->comma > own->point) ? ',' : '.';
        if (!builder->drafts[j].wanted)
            continue;
        const bool doubtful = own->doubtful.start && own->point + own->comma + file.comma == 0 &&
                              (file.point == 0 || looks_grouped(own, splitter.delimiter));
        if (doubtful)
            builder->drafts[j].decimal_mark = '.';
        any_commas = any_commas || builder->drafts[j].decimal_mark == ',';
        if (doubtful)
            UL_TRY(settle_doubt(builder, j, own, splitter.delimiter));
    }
    if (!from_sheet)
        ul_put_text(builder->ctx, builder->reading, "decimal", any_commas ? "comma" : "point");
    return UNLURK_OK;
}
