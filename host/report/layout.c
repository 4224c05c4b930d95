#include "host/report/layout.h"

#include "host/report/figures/names.h"

enum { LEAST_WIDTH = 40, USUAL_WIDTH = 80, GAP = 2, LEAST_WRAPPED = 24 };

static size_t width_of(const ul_text *out) {
    return out->columns ? ul_larger(out->columns, LEAST_WIDTH) : USUAL_WIDTH;
}

void ul_cell(ul_text_table *table, const char *format, ...) {
    const size_t start = table->cells.length;
    va_list arguments;
    va_start(arguments, format);
    ul_vprint(&table->cells, format, arguments);
    va_end(arguments);
    ul_append(&table->cells, "", 1);
    if (!table->cells.failed)
        ul_make_printable(table->cells.data + start);
}

void ul_table_column(ul_text_table *table, char alignment, const char *heading) {
    table->alignment[strnlen(table->alignment, UL_MOST_TABLE_COLUMNS - 1)] = alignment;
    ul_cell(table, "%s", heading);
}

ul_text_table ul_start_table(const char *alignment, const char *const *headings) {
    ul_text_table table = {0};
    for (size_t i = 0; i < strlen(alignment); i++)
        ul_table_column(&table, alignment[i], headings[i]);
    return table;
}

void ul_number_cell(ul_text_table *table, const json_t *entry, const char *key, double scale) {
    ul_cell(table, "%s", ul_rounded(ul_number_at(entry, key), scale).text);
}

void ul_interval_cell(ul_text_table *table, const json_t *point, const char *low, const char *high,
                      double scale) {
    if (isnan(ul_number_at(point, low)))
        ul_cell(table, "-");
    else
        ul_cell(table, "%s to %s", ul_rounded(ul_number_at(point, low), scale).text,
                ul_rounded(ul_number_at(point, high), scale).text);
}

/* From column `indent`, where the line now stands. A word that is too long for a line is broken. */
static void wrap(ul_text *out, size_t indent, const char *text) {
    const size_t room = width_of(out) - indent;
    size_t used = 0;
    for (const char *word = text; *word; word += strspn(word, " ")) {
        ul_span piece = {word, strcspn(word, " ")};
        while (ul_characters(piece) > room || (word[piece.length] & 0xC0) == 0x80)
            piece.length = ul_smaller(piece.length - 1, 4 * room);
        if (used > 0 && used + 1 + ul_characters(piece) > room) {
            ul_print(out, "\n%*s", (int)indent, "");
            used = 0;
        }
        ul_print(out, "%s%.*s", used ? " " : "", (int)piece.length, word);
        used += ul_characters(piece) + (used > 0);
        word += piece.length;
    }
    ul_append(out, "\n", 1);
}

void ul_measure_table(const ul_text_table *table, size_t widths[UL_MOST_TABLE_COLUMNS]) {
    const size_t columns = strlen(table->alignment);
    const char *cell = ul_text_of(&table->cells), *const end = cell + table->cells.length;
    memset(widths, 0, UL_MOST_TABLE_COLUMNS * sizeof *widths);
    for (size_t index = 0; cell < end; cell += strlen(cell) + 1, index++)
        widths[index % columns] =
            ul_larger(widths[index % columns], ul_characters(ul_span_of(cell)));
}

typedef struct {
    const ul_text_table *table;
    size_t columns, keys, widths[UL_MOST_TABLE_COLUMNS];
    bool wraps; /* its last column */
} table_plan;

static size_t span_of(const table_plan *plan, size_t first, size_t end) {
    size_t total = 0;
    for (size_t column = first; column < end; column++)
        total += GAP + plan->widths[column];
    return total;
}

static table_plan plan_table(const ul_text_table *table, size_t width) {
    table_plan plan = {table, strlen(table->alignment), ul_larger(table->keys, 1), {0}, false};
    ul_measure_table(table, plan.widths);
    if (span_of(&plan, 0, plan.columns) <= width)
        return plan;
    const size_t last = plan.columns - 1;
    for (size_t column = 0; column < last; column++)
        if (table->alignment[column] == 'l')
            plan.widths[column] = ul_smaller(plan.widths[column], width / (plan.keys + 2));
    if (table->alignment[last] == 'l' && plan.widths[last] > LEAST_WRAPPED) {
        plan.wraps = true;
        plan.widths[last] = LEAST_WRAPPED;
    }
    for (size_t column = plan.keys; column < plan.columns; column++)
        while (plan.keys > 1 &&
               span_of(&plan, 0, plan.keys) + span_of(&plan, column, column + 1) > width)
            plan.keys--;
    return plan;
}

/* The keys, and then the columns from `first` to before `end`. */
static void write_part(const table_plan *plan, size_t first, size_t end, ul_text *out) {
    const char *cell = ul_text_of(&plan->table->cells), *const last =
                                                            cell + plan->table->cells.length;
    size_t owed = 0; /* Spaces wait for something to follow them. */
    for (size_t index = 0; cell < last; cell += strlen(cell) + 1, index++) {
        const size_t column = index % plan->columns;
        if (column >= plan->keys && (column < first || column >= end))
            continue;
        if (plan->wraps && column + 1 == plan->columns) {
            ul_print(out, "%*s", *cell ? (int)(owed + GAP) : 0, "");
            wrap(out, span_of(plan, 0, plan->keys) + span_of(plan, first, column) + GAP, cell);
            owed = 0;
            continue;
        }
        const ul_label shown = ul_short_name(cell, plan->widths[column]);
        const size_t padding = plan->widths[column] - ul_characters(ul_span_of(shown.text));
        const bool is_right = plan->table->alignment[column] == 'r';
        owed += GAP + (is_right ? padding : 0);
        if (*cell)
            ul_print(out, "%*s%s", (int)owed, "", shown.text);
        owed = (*cell ? 0 : owed) + (is_right ? 0 : padding);
        if (column + 1 == end) {
            ul_append(out, "\n", 1);
            owed = 0;
        }
    }
}

void ul_write_table(ul_text_table *table, ul_text *out) {
    const table_plan plan = plan_table(table, width_of(out));
    for (size_t first = plan.keys, end = 0; first < plan.columns; first = end) {
        end = first + 1;
        while (end < plan.columns &&
               span_of(&plan, 0, plan.keys) + span_of(&plan, first, end + 1) <= width_of(out))
            end++;
        ul_append(out, "\n", first > plan.keys);
        write_part(&plan, first, end, out);
    }
    out->failed |= table->cells.failed;
    ul_text_free(&table->cells);
}

void ul_paragraph(ul_text *out, const char *lead, const char *format, ...) {
    UL_TEXT(text);
    va_list arguments;
    va_start(arguments, format);
    ul_vprint(&text, format, arguments);
    va_end(arguments);
    out->failed |= text.failed;
    if (text.failed)
        return;
    ul_make_printable(text.data);
    ul_print(out, "%s", lead);
    wrap(out, strlen(lead), text.data);
}
