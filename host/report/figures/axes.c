#include "host/report/figures/axes.h"

#include "host/core/rounding.h"

ul_label ul_tick_text(const char *number) {
    return ul_label_of("%s%s", *number == '-' ? "−" : "", number + (*number == '-'));
}

ul_label ul_strength_title(const ul_named_side *side) {
    return ul_label_of("Confounder's %s %s", side->form.is_factor ? "factor on" : "shift in",
                       ul_quantity_words(side).text);
}

void ul_strength_axis(ul_plot *plot, const char *which, const ul_named_side *side) {
    json_t *axis = ul_plot_axis(plot, which, ul_strength_title(side).text);
    const double low = *which == 'y' ? plot->low.y : plot->low.x,
                 high = *which == 'y' ? plot->high.y : plot->high.x;
    /* The round strengths below 0 are those above it, turned over. */
    const ul_steps steps =
        ul_round_strengths(side->form, fmax(0.0, fmax(low, -high)), fmax(high, -low));
    for (size_t k = 0; k < 2 * steps.count; k++) {
        const double at = k < steps.count ? -steps.strengths[steps.count - 1 - k]
                                          : steps.strengths[k - steps.count];
        if (at >= low && at <= high && (k >= steps.count || at < 0.0))
            ul_plot_tick(plot, axis, at, ul_tick_text(ul_adverse_text(side, at, true).text).text);
    }
}

void ul_number_axis(ul_plot *plot, const char *which, bool is_log, const char *title) {
    json_t *axis = ul_plot_axis(plot, which, title);
    const double low = *which == 'y' ? plot->low.y : plot->low.x,
                 high = *which == 'y' ? plot->high.y : plot->high.x;
    const ul_steps steps = ul_round_strengths((ul_side){is_log, 1.0, 1.0}, low, high);
    ul_put(plot->ctx, axis, "is_log", json_boolean(is_log));
    for (size_t k = 0; k < steps.count; k++) {
        const double at = steps.strengths[k];
        ul_plot_tick(
            plot, axis, at,
            is_log && fabs(at) > log(1e6)
                ? ul_ratio_text(at).text
                : ul_tick_text(ul_label_of("%.9g", is_log ? exp(at) : at + 0.0).text).text);
    }
}

ul_label ul_effect_title(const json_t *result, ul_scale scale) {
    return ul_label_of("%s%s %s%s", ul_capitalised(ul_scale_name(scale)).text,
                       scale.ratio && !strstr(scale.ratio, " of ") ? " of" : ":",
                       ul_role_name(result, "outcome").text,
                       ul_has_dose(result) ? ", per unit of dose" : "");
}

void ul_pad_range(double *low, double *high) {
    const double margin = *high > *low ? 0.06 * (*high - *low) : fmax(1.0, fabs(*low));
    *low -= margin;
    *high += margin;
}
