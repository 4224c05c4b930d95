/* Phrases that several renderers share. */
#include "host/report/words.h"

const char *ul_words(void (*write)(const json_t *, ul_text *), const json_t *result,
                     ul_text *room) {
    ul_text_free(room);
    write(result, room);
    return ul_text_of(room);
}

void ul_list_texts(const json_t *texts, const char *if_none, ul_text *out) {
    const size_t count = json_array_size(texts);
    for (size_t i = 0; i < count; i++)
        ul_print(out, "%s%s", ul_list_joint(i, count), json_string_value(json_array_get(texts, i)));
    ul_print(out, "%s", count ? "" : if_none);
}

void ul_values_words(const json_t *result, ul_text *out) {
    const json_t *support = ul_at(result, "law/support"), *prior = ul_at(result, "law/prior");
    const size_t points = json_array_size(support);
    bool equal = true;
    for (size_t k = 1; k < points; k++)
        equal = equal && json_equal(json_array_get(prior, k), json_array_get(prior, 0));
    ul_print(out, "%zu %s likely values from %g to %g", points, equal ? "equally" : "unequally",
             json_number_value(json_array_get(support, 0)),
             json_number_value(json_array_get(support, points - 1)));
}

void ul_penalty_words(const json_t *result, ul_text *out) {
    if (ul_number_at(result, "law/parametric") == 1.0)
        ul_print(out, "alpha = inf (parametric)");
    else
        ul_print(out, "alpha = %g", ul_number_at(result, "law/alpha"));
}

void ul_law_words(const json_t *result, ul_text *out) {
    ul_print(out, "taken to have ");
    ul_values_words(result, out);
    ul_print(out, "; ");
    ul_penalty_words(result, out);
}
