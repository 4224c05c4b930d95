#include "host/report/tables.h"

#include "host/report/words.h"

const char *ul_caption_of_table(const ul_table_kind *kind, const json_t *result, ul_text *room) {
    return kind->caption ? ul_words(kind->caption, result, room) : kind->fixed_caption;
}

void ul_tables_text(const ul_table_kind *const *kinds, const json_t *result, ul_text *out) {
    for (; *kinds; kinds++) {
        UL_TEXT(caption);
        ul_text_table table = (*kinds)->make(result);
        if (!*table.alignment)
            continue;
        ul_append(out, "\n", out->length > 0);
        ul_paragraph(out, "", "%s", ul_caption_of_table(*kinds, result, &caption));
        ul_append(out, "\n", 1);
        ul_write_table(&table, out);
    }
}

void ul_strength_columns(ul_text_table *table, const ul_sides *sides) {
    ul_table_column(table, 'r',
                    sides->treatment.form.is_factor ? "treatment factor" : "treatment shift");
    ul_table_column(table, 'r', sides->outcome.form.is_factor ? "outcome factor" : "outcome shift");
}

void ul_strength_cells(ul_text_table *table, const ul_sides *sides, double on_treatment,
                       double on_outcome) {
    ul_cell(table, "%s",
            isnan(on_treatment) ? "-"
                                : ul_adverse_text(&sides->treatment, on_treatment, true).text);
    ul_cell(table, "%s",
            isnan(on_outcome) ? "-" : ul_adverse_text(&sides->outcome, on_outcome, true).text);
}

void ul_point_cells(ul_text_table *table, const ul_sides *sides, const json_t *point) {
    ul_strength_cells(table, sides,
                      ul_adverse_strength(&sides->treatment, ul_number_at(point, "c_gamma")),
                      ul_adverse_strength(&sides->outcome, ul_number_at(point, "c_delta")));
}

void ul_strength_caption(const ul_sides *sides, ul_text *out) {
    ul_print(out, " A strength is a %s %s and a %s %s.",
             sides->treatment.form.is_factor ? "factor on" : "shift in",
             ul_quantity_words(&sides->treatment).text,
             sides->outcome.form.is_factor ? "factor on" : "shift in",
             ul_quantity_words(&sides->outcome).text);
}
