/* A table's forest plot: each interval, and beside it what would overturn it. */
#include "host/report/figures/figures.h"
#include "host/report/figures/forest.h"
#include "host/report/figures/table_rows.h"

#include <gsl/gsl_statistics_double.h>
#include <stdio.h>

enum { MOST_ROWS_SHOWN = 500 };
static const double WIDEST_ARM = 4.0; /* in median arms */

typedef struct {
    const json_t *first; /* that has a fit */
    size_t count;
    bool has_one_outcome, has_one_scale, has_one_null, has_joint, has_benchmarks;
} shown_rows;

static shown_rows survey(const json_t *result, bool of_ratios) {
    shown_rows found = {.has_one_outcome = true, .has_one_scale = true, .has_one_null = true};
    UL_EACH_AT (row, result, "rows") {
        if (ul_is_among_ratios(result, row) != of_ratios)
            continue;
        found.count++;
        if (!ul_is_fitted(row))
            continue;
        found.first = found.first ? found.first : row;
        found.has_one_outcome &= ul_text_at_is(row, "outcome", ul_text_at(found.first, "outcome"));
        found.has_one_scale &= ul_text_at_is(row, "effect", ul_text_at(found.first, "effect"));
        found.has_one_null &= ul_number_at(row, "null") == ul_number_at(found.first, "null");
        found.has_joint |= !isnan(ul_number_at(row, "joint_significance"));
        found.has_benchmarks |= !isnan(ul_number_at(row, "benchmark/strength"));
    }
    return found;
}

/* Outcomes in different units share an axis in their residual standard deviations. */
static double unit_of(const shown_rows *all, const json_t *row) {
    const ul_scale scale = ul_row_scale(row);
    if (scale.ratio || (all->has_one_scale && (scale.in_points || all->has_one_outcome)))
        return scale.in_points ? 0.01 : 1.0;
    return isnan(ul_number_at(row, "sigma")) ? 1.0 : ul_number_at(row, "sigma");
}

static ul_label title_of(const json_t *result, const shown_rows *all) {
    const ul_scale scale = ul_row_scale(all->first);
    if (all->has_one_scale && all->has_one_outcome)
        return ul_label_of("%s: %s", ul_capitalised(ul_scale_name(scale)).text,
                           ul_name_for(result, ul_text_at(all->first, "outcome")).text);
    if (scale.ratio || (all->has_one_scale && scale.in_points))
        return ul_capitalised(all->has_one_scale ? ul_scale_name(scale)
                                                 : "ratio, each on its own scale");
    return ul_label_of("Difference, in residual standard deviations%s",
                       all->has_one_scale ? "" : " or else in its own units");
}

static ul_forest_row row_of(const shown_rows *all, const json_t *row) {
    const bool holds =
        ul_number_at(row, all->has_joint ? "joint_significance" : "significance") > 0.0;
    const double unit = unit_of(all, row);
    const char *const keys[] = {"significance",
                                all->has_joint ? "joint_significance" : "benchmark/strength",
                                "benchmark/strength"};
    ul_forest_row made = {
        .estimate = ul_number_at(row, "estimate") / unit,
        .low = ul_number_at(row, "conf_low") / unit,
        .high = ul_number_at(row, "conf_high") / unit,
        .marker = {ul_is_control(row) ? "diamond" : "square", holds ? UL_BLUE : UL_WHITE},
        .stroke = UL_THIN_STROKE(UL_ESTIMATE),
        .marker_words =
            ul_is_control(row)
                ? "A negative control; * marks a result that its confounding could overturn"
            : !holds         ? NULL
            : all->has_joint ? "Significant even among all the rows at once"
                             : "Significant"};
    for (size_t k = 0; ul_is_fitted(row) && k < UL_COUNT(keys); k++)
        snprintf(made.notes[k].text, sizeof made.notes[k].text, "%.20s%s",
                 ul_row_strength(row, keys[k]).text,
                 k == 0 && ul_yields_to_controls(row) ? "*" : "");
    return made;
}

/* A group's name stands for its row, under that of its outcome. */
static ul_label name_of(const json_t *result, const shown_rows *all, const json_t *row) {
    const ul_label group = ul_group_name(result, row);
    if (*group.text && (all->has_one_outcome || *ul_text_at(row, "by")))
        return group;
    return ul_label_of("%s%s", ul_row_name(result, row).text,
                       !*group.text && *ul_text_at(result, "rows/1/by") ? ": all" : "");
}

static void describe(const json_t *result, bool of_ratios, ul_plot *plot) {
    const shown_rows all = survey(result, of_ratios);
    const ul_label title = title_of(result, &all),
                   heading = ul_label_of(
                       "What factor of hidden confounding would overturn each result%s?",
                       all.count > MOST_ROWS_SHOWN
                           ? ul_label_of(", in the first %d of %zu", MOST_ROWS_SHOWN, all.count)
                                 .text
                           : "");
    const bool shares_null = all.has_one_null && (of_ratios || all.has_one_outcome);
    ul_forest forest = {
        heading.text, title.text, of_ratios,
        .line = shares_null ? ul_number_at(all.first, "null") / unit_of(&all, all.first) : 0.0,
        .note_headings = {"needed", all.has_joint ? "jointly" : NULL}};
    double arms[MOST_ROWS_SHOWN];
    size_t shown = 0, fitted = 0;
    forest.note_headings[1 + all.has_joint] = all.has_benchmarks ? "covariate" : NULL;
    UL_EACH_AT (row, result, "rows") {
        if (ul_is_among_ratios(result, row) != of_ratios || shown++ >= MOST_ROWS_SHOWN)
            continue;
        const ul_label name = name_of(result, &all, row);
        ul_forest_row own = row_of(&all, row);
        own.name = name.text;
        own.opens_block = *ul_text_at(result, "rows/1/by") && !*ul_text_at(row, "by");
        ul_add_forest_row(&forest, own);
        if (ul_is_fitted(row))
            arms[fitted++] = own.high - own.estimate;
    }
    forest.widest = fitted ? WIDEST_ARM * gsl_stats_median(arms, 1, fitted) : 1.0;
    ul_draw_forest(&forest, plot);
}

static bool has_ratios(const json_t *result) {
    return survey(result, true).first;
}

static bool has_both(const json_t *result) {
    return has_ratios(result) && survey(result, false).first;
}

static void describe_first(const json_t *result, ul_plot *plot) {
    describe(result, has_ratios(result), plot);
}

static void describe_differences(const json_t *result, ul_plot *plot) {
    describe(result, false, plot);
}

const ul_figure ul_table_figure = {"forest", describe_first, NULL};
const ul_figure ul_table_differences_figure = {"differences", describe_differences, has_both};
