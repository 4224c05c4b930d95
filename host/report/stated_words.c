/* A confounder that the user states, in words and as a table. */
#include "host/core/rounding.h"
#include "host/report/sensitivity_words.h"
#include "host/report/tables.h"

enum { MOST_IN_PRINT = 60 };

/* That of the coefficient, if there is one. */
static ul_scale corrected_scale(const json_t *result) {
    return isnan(ul_number_at(result, "worst_case/coefficient/estimate"))
               ? ul_headline_scale(result)
               : ul_coefficient_scale(result);
}

static ul_label number_text(const json_t *number, bool is_share) {
    return is_share ? ul_label_of("%.6g%%", 100.0 * json_number_value(number))
                    : ul_label_of("%.6g", json_number_value(number));
}

/* A number, or a law. */
static ul_label value_text(const json_t *value, bool is_share) {
    const size_t count = json_array_size(value);
    if (count < 2)
        return number_text(count ? json_array_get(value, 0) : value, is_share);
    return ul_label_of(
        "%s to %s%s", number_text(json_array_get(value, 0), is_share).text,
        number_text(json_array_get(value, count - 1), is_share).text,
        count == 3
            ? ul_label_of(" (most likely %s)", number_text(json_array_get(value, 1), is_share).text)
                  .text
            : "");
}

void ul_stated_words(const json_t *result, ul_voice voice, ul_text *out) {
    const json_t *simulated = ul_at(result, "simulated"),
                 *own = json_is_object(simulated) ? simulated : ul_at(result, "stated/0");
    const ul_sides sides = ul_worst_sides(result);
    const ul_scale scale = corrected_scale(result);
    const bool is_normal = isnan(ul_number_at(result, "stated/0/u_treated"));
    if (!own || (own != simulated && ul_at(result, "stated/1")))
        return;
    if (is_normal)
        ul_print(out, "Were a normal confounder %s SD higher in the treated, and did each SD ",
                 value_text(ul_at(own, "u_difference"), false).text);
    else
        ul_print(out, "Were a confounder in %s of the treated and %s of the rest, and did it ",
                 value_text(ul_at(own, "u_treated"), true).text,
                 value_text(ul_at(own, "u_untreated"), true).text);
    ul_print(out, "%s %s by %s, the %s would be %s", scale.ratio ? "multiply" : "shift",
             scale.ratio ? ul_quantity_words(&sides.outcome).text
                         : ul_label_of("the mean of %s", sides.outcome.name.text).text,
             value_text(ul_at(own, "u_effect"), false).text,
             scale.ratio ? scale.ratio : "difference",
             ul_value_text(result, scale, own,
                           own == simulated       ? "simulation interval"
                           : voice == UL_IN_PRINT ? "CI"
                                                  : "interval")
                 .text);
    if (own == simulated)
        ul_print(out, ", over %zu draws", ul_count_at(own, "draws"));
    ul_print(out, ".");
}

static ul_text_table make_stated(const json_t *result) {
    const ul_scale scale = corrected_scale(result);
    const bool is_normal = isnan(ul_number_at(result, "stated/0/u_treated"));
    if (!ul_at(result, "stated/1") || json_is_object(ul_at(result, "simulated")))
        return (ul_text_table){0};
    ul_text_table table = {.keys = 3U - is_normal};
    ul_table_column(&table, 'r', is_normal ? "SD higher" : "in the treated");
    if (!is_normal)
        ul_table_column(&table, 'r', "in the rest");
    ul_table_column(&table, 'r', "its effect");
    ul_table_column(&table, 'r', scale.in_points ? "percentage points" : ul_scale_name(scale));
    ul_table_column(
        &table, 'r',
        ul_label_of("%s interval", ul_percent(ul_number_at(result, "level")).text).text);
    UL_EACH_AT (one, result, "stated") {
        if (one_index == MOST_IN_PRINT)
            break;
        ul_cell(&table, "%s",
                number_text(ul_at(one, is_normal ? "u_difference" : "u_treated"), !is_normal).text);
        if (!is_normal)
            ul_cell(&table, "%s", number_text(ul_at(one, "u_untreated"), true).text);
        ul_cell(&table, "%s", number_text(ul_at(one, "u_effect"), false).text);
        ul_cell(&table, "%s", ul_on_scale(scale, ul_number_at(one, "estimate")).text);
        ul_cell(&table, "%s", ul_range_text(scale, one, "conf_low", "conf_high").text);
    }
    return table;
}

static void stated_caption(const json_t *result, ul_text *out) {
    const size_t count = json_array_size(ul_at(result, "stated"));
    ul_print(
        out, "The %s, corrected for each stated confounder. Its effect is on the same scale%s.",
        ul_effect_name(result, corrected_scale(result)).text,
        isnan(ul_number_at(result, "stated/0/u_treated")) ? ", for one standard deviation" : "");
    if (count > MOST_IN_PRINT)
        ul_print(out, " These are the first %d of %zu.", MOST_IN_PRINT, count);
}

const ul_table_kind ul_stated_table = {make_stated, stated_caption, NULL};
