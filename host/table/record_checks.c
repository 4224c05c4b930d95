#include "host/table/record_checks.h"
#include "host/core/number.h"

bool ul_has_swallowed_rows(const ul_record *record, char delimiter, size_t columns) {
    size_t delimiters = 0, whole_lines = 0, lines = 0;
    for (const char *at = record->start; at <= record->end; at++) {
        delimiters += at < record->end && *at == delimiter;
        if (at < record->end && *at != '\n' && (*at != '\r' || at[1] == '\n'))
            continue;
        lines += delimiters > 0;
        whole_lines += delimiters + 1 >= columns;
        delimiters = 0;
    }
    return columns > 1 && lines > 1 && whole_lines == lines;
}

ul_caption ul_record_caption(const ul_builder *builder, const ul_record *record, char delimiter) {
    ul_caption caption = UL_NO_CAPTION;
    const char *at = record->start;
    for (size_t j = 0; at && j < builder->table->column_count; j++) {
        const ul_column_draft *draft = &builder->drafts[j];
        const ul_span field = ul_next_field(&at, record->end, delimiter);
        double number = 0.0;
        /* A gap says something only in the first column, where ids are. */
        const bool is_gap = field.length == 0 || ul_means_missing_among_numbers(field);
        if ((is_gap && j > 0) || ul_parse_number(field, draft->decimal_mark, &number))
            continue;
        const ul_caption own = is_gap ? UL_GAP_CAPTION : ul_caption_of(field, draft->holds_numbers);
        caption = own > caption ? own : caption;
    }
    return caption;
}

bool ul_is_own_record(const ul_builder *builder, const ul_record *record, char delimiter,
                      size_t deciding, size_t row) {
    if (deciding == SIZE_MAX)
        return ul_is_own_row(builder, row);
    ul_span field = {0};
    const char *at = record->start;
    for (size_t j = 0; j <= deciding; j++)
        field = at ? ul_next_field(&at, record->end, delimiter) : (ul_span){0};
    double number = NAN;
    return ul_read_cell(builder, deciding, field, false, &number)
               ? ul_is_own_cluster(builder, number, (ul_span){0})
               : ul_is_own_cluster(builder, NAN, field);
}
