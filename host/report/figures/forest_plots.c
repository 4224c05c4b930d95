/* The results that are drawn as forest plots. */
#include "host/core/rounding.h"
#include "host/report/figures/figures.h"
#include "host/report/figures/forest.h"

enum { MOST_COLUMNS_SHOWN = 200 };
static const double WIDEST_IN_ARMS = 8.0; /* of the headline's interval */

static ul_forest_row row_of(const char *name, const json_t *effect, const char *low,
                            const char *high) {
    return (ul_forest_row){.name = name,
                           .estimate = ul_number_at(effect, "estimate"),
                           .low = ul_number_at(effect, low),
                           .high = ul_number_at(effect, high),
                           .marker = {"circle", UL_WHITE},
                           .stroke = UL_THIN_STROKE(UL_ESTIMATE)};
}

static void add_estimator(ul_forest *forest, const char *name, const json_t *effect,
                          bool is_headline, bool is_corrected) {
    ul_forest_row row = row_of(name, effect, "conf_low", "conf_high");
    if (json_is_string(ul_find(effect, "robust_set"))) {
        const bool is_whole = ul_text_at_is(effect, "robust_set", "whole_line");
        row.low = is_whole ? -INFINITY : ul_number_at(effect, "robust_low");
        row.high = is_whole ? INFINITY : ul_number_at(effect, "robust_high");
        row.is_outside = ul_text_at_is(effect, "robust_set", "two_rays");
        row.stroke.width *= 2.0;
        row.stroke_words = ul_find(effect, "bias")
                               ? "A set that holds however weak the controls are"
                               : "A set that holds however weak the instrument is";
    }
    if (is_headline) {
        row.marker = (ul_marker){"square", UL_BLUE};
        row.marker_words = "The headline estimate";
    } else if (!is_corrected) {
        row.marker = (ul_marker){"diamond", UL_GREY};
    }
    ul_add_forest_row(forest, row);
}

/* Slopes have other units, and are left out. */
static void describe_estimators(const json_t *result, ul_plot *plot) {
    const json_t *headline = ul_headline_of(result);
    const char *ratio = ul_correction_scale(result).ratio;
    const ul_label title = ul_label_of(
        "%s of %s on %s%s, with %s %s",
        ratio ? ul_label_of("Effect, as %s %s,", *ratio == 'o' ? "an" : "a", ratio).text : "Effect",
        ul_short_name(ul_role_name(result, "treatment").text, 28).text,
        ul_short_name(ul_role_name(result, "outcome").text, 28).text,
        ul_find(result, "modifiers/0") ? " at modifiers of 0" : "",
        ul_percent(ul_number_at(result, "level")).text,
        json_is_string(ul_find(headline, "robust_set")) ? "sets" : "intervals");
    ul_forest forest = {
        .heading = ul_find(result, "estimates/1")
                       ? "What is the effect once it is corrected, by each estimator?"
                       : "What is the effect once it is corrected?",
        .title = title.text,
        .is_log = ratio,
        .widest = WIDEST_IN_ARMS *
                  (ul_number_at(headline, "conf_high") - ul_number_at(headline, "estimate"))};
    UL_EACH_AT (entry, result, "estimates")
        if (!ul_find(entry, "modifier"))
            add_estimator(&forest, ul_capitalised(ul_text_at(entry, "description")).text, entry,
                          entry == headline, !ul_text_at_is(entry, "estimator", "complete-case"));
    if (ul_find(headline, "confounded"))
        add_estimator(&forest, "Uncorrected", ul_at(headline, "confounded"), false, false);
    ul_draw_forest(&forest, plot);
}

static void describe_fit(const json_t *result, ul_plot *plot) {
    const ul_sides sides = ul_law_sides(result);
    const ul_scale scale = ul_law_scale(result, NAN);
    const ul_label heading = ul_label_of(
                       "What is the effect under a confounder of %s?",
                       ul_pair_text(
                           &sides,
                           ul_adverse_strength(&sides.treatment, ul_number_at(result, "c_gamma")),
                           ul_adverse_strength(&sides.outcome, ul_number_at(result, "c_delta")),
                           false)
                           .text),
                   title = ul_label_of("%s, with %s intervals", ul_effect_title(result, scale).text,
                                       ul_percent(ul_number_at(result, "level")).text);
    ul_forest forest = {
        .heading = heading.text, .title = title.text, .is_log = scale.ratio, .widest = INFINITY};
    ul_add_forest_row(&forest, row_of("Working law", result, "conf_low", "conf_high"));
    if (ul_find(result, "boot_conf_low")) {
        ul_forest_row row = row_of("By the bootstrap", result, "boot_conf_low", "boot_conf_high");
        row.stroke = UL_THIN_STROKE(UL_RESAMPLED);
        ul_add_forest_row(&forest, row);
    }
    ul_draw_forest(&forest, plot);
}

static void add_summary(ul_forest *forest, const char *name, const json_t *summary) {
    const double mean = ul_number_at(summary, "mean"), deviation = ul_number_at(summary, "sd");
    ul_add_forest_row(forest, (ul_forest_row){.name = ul_capitalised(name).text,
                                              .estimate = mean,
                                              .low = mean - deviation,
                                              .high = mean + deviation,
                                              .marker = {"circle", UL_WHITE},
                                              .stroke = UL_THIN_STROKE(UL_ESTIMATE)});
}

static void describe_simulation(const json_t *result, ul_plot *plot) {
    const ul_label heading =
        ul_label_of("How near the truth are the estimates on %s?", ul_text_at(result, "design"));
    ul_forest forest = {.heading = heading.text,
                        .title = "Mean and standard deviation; the line is the truth",
                        .line = ul_number_at(result, "truth"),
                        .widest = INFINITY};
    if (!ul_find(result, "estimates"))
        add_summary(&forest, "working law", result);
    UL_EACH_AT (summary, ul_find(result, "estimates"), "")
        add_summary(&forest, ul_text_at(summary, "description"), summary);
    ul_draw_forest(&forest, plot);
}

static void describe_missing(const json_t *result, ul_plot *plot) {
    const bool is_cut = json_array_size(ul_at(result, "columns")) > MOST_COLUMNS_SHOWN;
    const ul_label heading =
        ul_label_of("How much is missing from each of the first %d columns?", MOST_COLUMNS_SHOWN);
    ul_forest forest = {.heading = is_cut ? heading.text : "How much is missing from each column?",
                        .title = "Per cent of the rows",
                        .widest = INFINITY};
    UL_EACH_AT (column, result, "columns") {
        const double percent =
            100.0 * ul_number_at(column, "missing") / ul_number_at(result, "rows");
        if (column_index < MOST_COLUMNS_SHOWN)
            ul_add_forest_row(
                &forest, (ul_forest_row){.name = ul_short_name(ul_text_at(column, "name"), 40).text,
                                         .estimate = percent,
                                         .high = percent,
                                         .marker = {"circle", UL_WHITE},
                                         .stroke = UL_THIN_STROKE(UL_ESTIMATE)});
    }
    ul_draw_forest(&forest, plot);
}

const ul_figure ul_estimators_figure = {"forest", describe_estimators, NULL};
const ul_figure ul_fit_figure = {"forest", describe_fit, NULL};
const ul_figure ul_simulation_figure = {"forest", describe_simulation, NULL};
const ul_figure ul_missing_figure = {"missing", describe_missing, NULL};
