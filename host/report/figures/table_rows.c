#include "host/report/figures/table_rows.h"

#include "host/core/rounding.h"
#include "host/strength/side.h"

ul_scale ul_row_scale(const json_t *row) {
    const char *effect = ul_text_at(row, "effect");
    return (ul_scale){strncmp(effect, "log ", strlen("log ")) == 0 ? effect + strlen("log ") : NULL,
                      strstr(effect, "risks"), ul_number_at(row, "std_error"), false};
}

bool ul_is_among_ratios(const json_t *result, const json_t *row) {
    const json_t *like = ul_is_fitted(row) ? row : NULL;
    for (int is_any = 0; is_any < 2 && !like; is_any++)
        UL_EACH_AT (other, result, "rows")
            if (!like && ul_is_fitted(other) &&
                (is_any || ul_text_at_is(other, "outcome", ul_text_at(row, "outcome"))))
                like = other;
    return ul_row_scale(like).ratio;
}

static ul_label labelled(const json_t *result, const char *name) {
    enum { LONGEST = 60 };
    return result ? ul_name_for(result, name) : ul_short_name(name, LONGEST);
}

ul_label ul_outcome_name(const json_t *result, const json_t *row) {
    return ul_with_level(labelled(result, ul_text_at(row, "outcome")), ul_text_at(row, "event"));
}

ul_label ul_group_name(const json_t *result, const json_t *row) {
    const ul_label group = labelled(NULL, ul_text_at(row, "group"));
    return *ul_text_at(row, "by")
               ? ul_label_of("%s = %s", labelled(result, ul_text_at(row, "by")).text, group.text)
               : group;
}

ul_label ul_row_name(const json_t *result, const json_t *row) {
    const ul_label outcome = result ? ul_outcome_name(result, row)
                                    : labelled(NULL, ul_text_at(row, "outcome")),
                   group = ul_group_name(result, row);
    return *group.text ? ul_label_of("%s (%s)", outcome.text, group.text) : outcome;
}

ul_label ul_row_strength(const json_t *row, const char *key) {
    const double strength = ul_number_at(row, key);
    if (!(strength > 0.0))
        return (ul_label){"-"};
    return isnan(ul_number_at(row, "factor"))
               ? ul_label_of("%.2g SD", strength)
               : ul_label_of("%s", ul_side_text((ul_side){true, 1.0, 1.0}, strength, false).text);
}
